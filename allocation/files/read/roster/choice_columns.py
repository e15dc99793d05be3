"""Which columns of a roster hold the choices."""

from collections.abc import Sequence

from allocation.files.inputs import fold
from allocation.files.log import Log, listing
from allocation.files.options import Role
from allocation.files.read.catalogue import Catalogue
from allocation.files.read.frame import Frame
from allocation.files.read.headers import HeaderKind
from allocation.files.read.questions import (
    asks_for_ranking,
    is_about_choices,
    is_about_unwanted,
    is_fallback,
    is_numbered_series,
    rank_in,
    without_rank,
)
from allocation.files.read.roster.grid import course_label, find_grid
from allocation.files.read.roster.lists import Splitter
from allocation.files.read.roster.own_words import could_be_a_scale
from allocation.files.read.roster.plan import CANONICAL, PERSONAL, Plan
from allocation.files.read.roster.ratings import holds_ranks
from allocation.files.read.roster.survey_tools import Product
from allocation.files.read.vocabulary import words

_SAMPLE = 30


def find_choices(plan: Plan, catalogue: Catalogue, log: Log) -> None:
    """Give the roles CHOICES, RATING and RANK to free columns."""
    splitter = Splitter(catalogue)
    if not plan.columns(Role.CHOICES) and plan.export.product is not Product.MOODLE:
        _find_shape(plan, splitter, log)
    listed = plan.columns(Role.CHOICES)
    cells = (cell for column in listed for cell in plan.frame.sample(column, _SAMPLE))
    if listed and all(len(splitter.split(cell)[0]) < 2 for cell in cells):
        _add_missing_ranks(plan, splitter, log)
        _add_later_ranks(plan, splitter)
        _add_rank_column(plan)


def _find_shape(plan: Plan, splitter: Splitter, log: Log) -> None:
    frame = plan.frame

    def known(column: int) -> float:
        return splitter.share_known(frame.sample(column, _SAMPLE))

    if canonical := [c for c in plan.free() if fold(frame.headers[c]) == "choices"]:
        plan.give(canonical, Role.CHOICES)
        return
    grid = find_grid(frame, [c for c in plan.free() if fold(frame.headers[c]) not in CANONICAL], splitter.catalogue)
    free = sorted(set(plan.free()) - set(grid))
    free = [c for c in free if plan.kinds[c] not in PERSONAL and not is_about_unwanted(frame.headers[c])]
    headed = _headed_choices(plan, free, splitter)
    # A form may have people tick courses, and then rank them.
    ranking = any(asks_for_ranking(course_label(frame.headers[c], splitter.catalogue)[0]) for c in grid)
    if grid and ((ranking and len(headed) == 1) or not any(known(c) for c in headed)):
        plan.give(grid, Role.RATING)
    elif headed:
        plan.give(headed, Role.CHOICES)
    elif not plan.columns(Role.RATING):
        _take_column_of_courses(plan, [c for c in free if known(c) >= 0.5], splitter, log)
    if not any(known(c) for c in plan.columns(Role.CHOICES)) and not plan.columns(Role.RATING):
        grid = find_grid(frame, free, splitter.catalogue, any_words=True)
        # Headers such as "Your choices [Art]" have passed for lists so far.
        lists = plan.columns(Role.CHOICES)
        if len(grid) > 1 and set(lists) <= set(grid) and could_be_a_scale(frame, grid) and not log.decide("no_choices"):
            plan.give(grid, Role.RATING)


def _add_missing_ranks(plan: Plan, splitter: Splitter, log: Log) -> None:
    """A column of courses that stands where the numbering skips a rank, as "Favourite" does before "2nd choice"."""
    frame = plan.frame
    ranks = {column: rank_in(frame.headers[column]) for column in plan.columns(Role.CHOICES)}
    for column, rank in ranks.items():
        start = max((c + 1 for c in ranks if c < column), default=0)
        if not rank or rank == 1 or rank - 1 in ranks.values() or (start and not ranks[start - 1]):
            continue
        for skipped in reversed(range(start, column)):
            header = frame.headers[skipped]
            if (
                skipped in plan.roles
                or plan.kinds[skipped] in (*PERSONAL, HeaderKind.ATTRIBUTE)
                or is_about_unwanted(header)
            ):
                continue
            if splitter.share_known(frame.sample(skipped, _SAMPLE)) >= 0.5:
                plan.give([skipped], Role.CHOICES)
                message = f"No header gives rank {rank - 1}, so this column of courses is read as choices."
                log.warn(message, frame.line, frame.keys[skipped], by_role=True)
                break


def _add_later_ranks(plan: Plan, splitter: Splitter) -> None:
    """The columns under a merged header, and those called "Backup" or the like."""
    for column in plan.free():
        header = plan.frame.headers[column]
        follows = not header and plan.roles.get(column - 1) is Role.CHOICES
        later = is_fallback(header) and plan.kinds[column] is None and not is_about_unwanted(header)
        if (follows or later) and splitter.share_known(plan.frame.sample(column, _SAMPLE)) >= 0.5:
            plan.give([column], Role.CHOICES)


def _add_rank_column(plan: Plan) -> None:
    frame, (listed, *others) = plan.frame, plan.columns(Role.CHOICES)
    ranks = [c for c in plan.free() if plan.kinds[c] in (HeaderKind.RANK, HeaderKind.CHOICES) and holds_ranks(frame, c)]
    if fold(frame.headers[listed]) == "choices":
        # In a canonical roster, "score" or "priority" describes the person.
        ranks = [c for c in ranks if words(frame.headers[c]) == "rank"]
    if not others and not plan.columns(Role.RANK):
        plan.give(ranks[:1], Role.RANK)


def _headed_choices(plan: Plan, free: Sequence[int], splitter: Splitter) -> list[int]:
    """Columns whose header says that they hold choices, where the values do not say otherwise."""
    frame, kinds = plan.frame, plan.kinds
    worded = [
        c
        for c in free
        if kinds[c] is not HeaderKind.ATTRIBUTE
        and (kinds[c] is HeaderKind.CHOICES or is_about_choices(frame.headers[c]) or rank_in(frame.headers[c]))
    ]
    known = {c: splitter.share_known(frame.sample(c, _SAMPLE)) for c in worded}
    courses = [c for c in worded if kinds[c] is HeaderKind.COURSE and known[c] >= 0.5]
    plain = [c for c in worded if kinds[c] is HeaderKind.CHOICES or (rank_in(frame.headers[c]) and known[c] >= 0.3)]
    if len(plain) == 1 and holds_ranks(frame, plain[0]) and (courses or not known[plain[0]]):
        # The column holds the rank of a row per choice.
        beside = courses[:1] or [c for c in free if splitter.share_known(frame.sample(c, _SAMPLE)) == 1]
        if len(beside) == 1:
            return beside
    plain = [c for c in plain if known[c] or not (frame.values(c) and holds_ranks(frame, c))] or plain
    patterns = {without_rank(frame.headers[c]) for c in plain}
    if plain:
        alike = [c for c in worded if rank_in(frame.headers[c]) and without_rank(frame.headers[c]) in patterns]
        return sorted({*plain, *alike})
    asked = [c for c in worded if kinds[c] not in (HeaderKind.COURSE, HeaderKind.RANK)]
    likely = [c for c in asked if known[c] >= 0.5] or _unrepeated(frame, courses, splitter)
    return likely or [c for c in asked if known[c] and kinds[c] is not HeaderKind.PRIVATE]


def _unrepeated(frame: Frame, columns: Sequence[int], splitter: Splitter) -> list[int]:
    """Without those that say the same thing twice, as "Course code" and "Course name" do."""
    firsts: dict[tuple[str | None, ...], int] = {}
    for column in columns:
        items = (item for _, row in frame.rows[:_SAMPLE] for item in splitter.split(row[column])[0])
        firsts.setdefault(tuple(item.committee for item in items), column)
    return list(firsts.values())


def _take_column_of_courses(plan: Plan, columns: list[int], splitter: Splitter, log: Log) -> None:
    frame = plan.frame
    # A year of study, or a Canvas section, matches a course by chance.
    columns = [c for c in columns if not all(len(text) < 3 and text.isdecimal() for text in frame.sample(c))]
    if plan.export.product is Product.CANVAS:
        columns = [c for c in columns if words(frame.headers[c]) != "section"]
    unnamed = [c for c in columns if plan.kinds[c] is not HeaderKind.ATTRIBUTE]
    columns = unnamed or [c for c in columns if not plan.saved and splitter.share_known(frame.sample(c)) == 1]
    if len(columns) != 1 and not is_numbered_series([frame.headers[c] for c in columns]):
        return
    taken, key = listing([frame.keys[c] for c in columns]), frame.keys[columns[0]]
    if not plan.saved:
        message = f"No header says where the choices are. They are read from {taken}, where courses are named."
        log.warn(message, frame.line, key, by_role=True)
    elif not log.decide("course_column"):
        # A file that is added need not hold choices at all, and a wrong guess would overwrite the saved ones.
        message = f"Courses are named in {taken}, but no header says that they are choices. Say whether they are."
        log.error(message, frame.line, key, option="course_column")
    if plan.saved and log.options.answer("course_column") == "attribute":
        plan.give(columns, Role.ATTRIBUTE)
    else:
        plan.give(columns, Role.CHOICES, "It holds the names of courses.")
