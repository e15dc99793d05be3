"""From a row to a person's choices and places, where a round has sections or periods."""

from collections.abc import Callable, Collection
from functools import cache

from allocation.files.log import Log, listing
from allocation.files.options import Role
from allocation.files.read.roster.choices import ChoiceReader, Choices, choose_shape, dense
from allocation.files.read.roster.plan import Plan
from allocation.files.read.roster.timetabling import Timetable
from allocation.files.values import quote


def choice_reader(plan: Plan, timetable: Timetable, log: Log) -> ChoiceReader:
    """Each period's ranks start at 1."""
    if plan.periods:
        return _columns_per_period(plan, timetable, log)
    shape = choose_shape(plan, timetable, log)
    if plan.period_column is not None:
        return _rows_per_period(plan, plan.period_column, shape, timetable, log)
    if log.options.answer("periods") == "each":
        _use_listed_periods(timetable, log)

    def read(line: int, row: list[str]) -> Choices | None:
        choices = shape.read(line, row)
        return choices and timetable.tied(choices)

    return shape._replace(read=read) if timetable.may_have_sections() else shape


def offer_periods(plan: Plan, timetable: Timetable, log: Log) -> None:
    """One ranking of courses that run in several periods may be for one place, or for a whole day."""
    if timetable.attribute or plan.columns(Role.PLACES) or plan.saved:
        return
    if (attribute := timetable.period_of_sections) and not log.options.answer("periods"):
        log.decide("periods", "one")
        log.warn(
            f"Everyone has one place. Say so if they should have one in each {quote(attribute)}.", option="periods"
        )


def _columns_per_period(plan: Plan, timetable: Timetable, log: Log) -> ChoiceReader:
    dated = _dating(plan.periods, timetable, log)
    shapes = {period: choose_shape(own, timetable, log) for period, own in plan.periods.items()}
    keys = {period: plan.frame.keys[min(own.choice_columns())] for period, own in plan.periods.items()}
    for period, own in plan.periods.items():
        plan.notes |= {column: f"{period}. {own.notes.get(column, '')}".strip() for column in own.choice_columns()}

    def read(line: int, row: list[str]) -> Choices:
        choices: Choices = {}
        for period, shape in shapes.items():
            choices |= dense(dated(shape.read(line, row), period, line, keys[period]))
        return dense(choices)

    return ChoiceReader(f"{next(iter(shapes.values())).layout}, for each period", read)


def _rows_per_period(plan: Plan, column: int, shape: ChoiceReader, timetable: Timetable, log: Log) -> ChoiceReader:
    dated, key = _dating(plan.frame.values(column), timetable, log), plan.frame.keys[column]

    def read(line: int, row: list[str]) -> Choices:
        choices = shape.read(line, row)
        if row[column] in timetable.periods:
            return dated(choices, row[column], line, key)
        if choices:
            log.error("These choices have no period. Fill it in, or delete the row.", line, key)
        return {}

    return ChoiceReader(f"{shape.layout}, for each period", read, row_per_choice=True)


def _dating(
    periods: Collection[str], timetable: Timetable, log: Log
) -> Callable[[Choices | None, str, int, str], Choices]:
    """What turns one period's choices into the committees that run then."""
    timetable.use_periods(periods)
    message = f"There is a ranking for each of {listing(periods)}, so nobody gets two places in one of them."
    log.warn(message, log.header_line, option="periods")
    in_period, warned = cache(timetable.in_period), set()

    def dated(choices: Choices | None, period: str, line: int, column: str) -> Choices:
        found: Choices = {}
        for id, rank in dict.fromkeys(timetable.ids, 1).items() if choices is None else choices.items():
            found = dict.fromkeys(in_period(id, period), rank) | found
            if in_period(id, period) or choices is None or (id, period) in warned:
                continue
            fact = f"{quote(timetable.label(id))} does not run in {quote(period)}."
            if log.decide("unknown_choices"):
                warned.add((id, period))
                log.warn(f"{fact} Every choice of it then is dropped.", line, column, option="unknown_choices")
            else:
                advice = "Correct it, add it to the list, or have such choices dropped."
                log.error(f"{fact} {advice}", line, column, option="unknown_choices")
        return found

    return dated


def _use_listed_periods(timetable: Timetable, log: Log) -> None:
    timed = {name: values for name, values in timetable.timed().items() if len(values) > 1}
    log.decide("periods")
    if timed:
        timetable.use_listed_periods(next(iter(timed)))
    elif timetable.committees:
        message = 'Nobody can have a place in each period, as neither file names periods. Give the courses a "period".'
        log.error(message, log.header_line, option="periods")
