"""Which columns of a roster hold the choices, and what to say when none seems to."""

import re
from collections.abc import Sequence

from allocation.files.catalogue import Catalogue
from allocation.files.frame import Frame
from allocation.files.headers import Kind
from allocation.files.inputs import fold
from allocation.files.log import Log, closest, listing
from allocation.files.options import Role
from allocation.files.questions import (
    asks_for_ranking,
    is_about_choices,
    is_about_unwanted,
    is_fallback,
    is_numbered_series,
    rank_in,
    without_rank,
)
from allocation.files.roster.grid import course_label, find_grid
from allocation.files.roster.lists import Splitter
from allocation.files.roster.plan import CANONICAL, PERSONAL, Plan
from allocation.files.roster.products import Product
from allocation.files.roster.ratings import Form, parse_rating
from allocation.files.vocabulary import words

_OF_THE_PERSON = r"^(?:\w+ )?(?:class|rank)$|\b(?:diet\w*|meal|pronouns?|language|preferred name|contact)\b"
_SAMPLE = 30


def find_choices(plan: Plan, catalogue: Catalogue, log: Log) -> None:
    """Give the roles CHOICES, RATING and RANK to free columns."""
    splitter = Splitter(catalogue)
    if not plan.columns(Role.CHOICES) and plan.export.product is not Product.MOODLE:
        _find_shape(plan, splitter, log)
    listed = plan.columns(Role.CHOICES)
    cells = (cell for column in listed for cell in plan.frame.sample(column, _SAMPLE))
    if listed and all(len(splitter.split(cell)[0]) < 2 for cell in cells):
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
    if grid and (ranking or not any(known(c) for c in headed)):
        plan.give(grid, Role.RATING)
    elif headed:
        plan.give(headed, Role.CHOICES)
    elif not plan.columns(Role.RATING):
        _take_column_of_courses(plan, [c for c in free if known(c) >= 0.5], splitter, log)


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
    ranks = [c for c in plan.free() if plan.kinds[c] in (Kind.RANK, Kind.CHOICES) and _holds_ranks(frame, c)]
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
        if kinds[c] is not Kind.ATTRIBUTE
        and (kinds[c] is Kind.CHOICES or is_about_choices(frame.headers[c]) or rank_in(frame.headers[c]))
    ]
    known = {c: splitter.share_known(frame.sample(c, _SAMPLE)) for c in worded}
    courses = [c for c in worded if kinds[c] is Kind.COURSE and known[c] >= 0.5]
    plain = [c for c in worded if kinds[c] is Kind.CHOICES or (rank_in(frame.headers[c]) and known[c] >= 0.3)]
    if len(plain) == 1 and _holds_ranks(frame, plain[0]) and (courses or not known[plain[0]]):
        # The column holds the rank of a row per choice.
        beside = courses[:1] or [c for c in free if splitter.share_known(frame.sample(c, _SAMPLE)) == 1]
        if len(beside) == 1:
            return beside
    plain = [c for c in plain if known[c] or not (frame.values(c) and _holds_ranks(frame, c))] or plain
    patterns = {without_rank(frame.headers[c]) for c in plain}
    if plain:
        alike = [c for c in worded if rank_in(frame.headers[c]) and without_rank(frame.headers[c]) in patterns]
        return sorted({*plain, *alike})
    # "Course code" and "Course name" side by side say the same thing twice.
    asked = [c for c in worded if kinds[c] not in (Kind.COURSE, Kind.RANK)]
    likely = [c for c in asked if known[c] >= 0.5] or courses[:1]
    return likely or [c for c in asked if known[c] and kinds[c] is not Kind.PRIVATE]


def _holds_ranks(frame: Frame, column: int) -> bool:
    ratings = [parse_rating(text) for text in frame.sample(column, _SAMPLE)]
    return 2 * sum(rating is not None and rating.form is not Form.NO for rating in ratings) >= max(1, len(ratings))


def _take_column_of_courses(plan: Plan, columns: list[int], splitter: Splitter, log: Log) -> None:
    frame = plan.frame
    # A year of study, or a Canvas section, matches a course by chance.
    columns = [c for c in columns if not all(len(text) < 3 and text.isdecimal() for text in frame.sample(c))]
    if plan.export.product is Product.CANVAS:
        columns = [c for c in columns if words(frame.headers[c]) != "section"]
    unnamed = [c for c in columns if plan.kinds[c] is not Kind.ATTRIBUTE]
    columns = unnamed or [c for c in columns if splitter.share_known(frame.sample(c)) == 1]
    if len(columns) == 1 or is_numbered_series([frame.headers[c] for c in columns]):
        plan.give(columns, Role.CHOICES, "It holds the names of courses.")
        taken = listing([frame.keys[c] for c in columns])
        message = f"No header says where the choices are. They are read from {taken}, where courses are named."
        log.warn(message, frame.line, frame.keys[columns[0]], by_role=True)


def question_leftovers(plan: Plan, columns: Sequence[int], catalogue: Catalogue, log: Log) -> None:
    """Choices that went unrecognised must never turn silently into "open to all"."""
    frame, splitter = plan.frame, Splitter(catalogue)
    columns = [c for c in columns if plan.kinds[c] not in PERSONAL]
    if plan.columns(Role.CHOICES) or plan.columns(Role.RATING):
        for column in columns:
            header, sample = frame.headers[column], frame.sample(column, _SAMPLE)
            if plan.kinds[column] not in (None, Kind.CHOICES, Kind.COURSE) or _holds_ranks(frame, column) or not sample:
                continue
            if splitter.share_known(sample) >= 0.5 or (rank_in(header) and not is_about_unwanted(header)):
                message = "This column may hold choices too, but is not read as such."
                log.warn(message, frame.line, frame.keys[column], by_role=True)
        return
    doubtful = [frame.keys[c] for c in columns if _may_hold_choices(plan, c, splitter)]
    # A survey is there to ask something, unless there is only one committee to join.
    surveyed = plan.export.product.is_form and len(catalogue.committees) > 1
    if log.decide("no_choices", "" if doubtful or surveyed else "open"):
        if not log.options.answer("no_choices"):
            log.warn("No column holds choices, so everyone may join everything.", frame.line)
        return
    hint = f"{listing(doubtful)} may hold them" if doubtful else "a form usually asks for them"
    log.error(
        f"No column could be read as the choices, though {hint}. Check that the courses are spelt as on their list, "
        "say which column holds the choices, or confirm that everyone may join everything.",
        frame.line,
        doubtful[0] if doubtful else "",
        option="no_choices",
        by_role=True,
    )


def _may_hold_choices(plan: Plan, column: int, splitter: Splitter) -> bool:
    header, sample, catalogue = plan.frame.headers[column], plan.frame.sample(column, _SAMPLE), splitter.catalogue
    if plan.kinds[column] is Kind.ATTRIBUTE:
        sectioned = plan.export.product is Product.CANVAS or _holds_ranks(plan.frame, column)
        return not sectioned and splitter.share_known(sample) >= 0.5
    question, label = course_label(header, catalogue)
    worded = is_about_choices(header) or rank_in(header)
    if (
        (worded and not re.search(_OF_THE_PERSON, words(header)))
        or catalogue.matches(label)
        or splitter.share_known(sample)
    ):
        return True
    if plan.kinds[column] in (Kind.TIME, Kind.PRIVATE):
        return False
    ratings = [parse_rating(text) for text in sample]
    if any(rating and rating.form is Form.ORDINAL for rating in ratings) and not re.search("year", " ".join(sample)):
        return True
    names = [words(text) for text in catalogue.spellings[:1000] if len(text) > 2]
    texts = [words(text) for text in (label, *sample[:5])]
    mentioned = any(f" {name} " in f" {text} " for name in names for text in texts)
    gridded = bool(question) and _holds_ranks(plan.frame, column)
    return mentioned or gridded or any(closest(text, names, 0.8) for text in texts)
