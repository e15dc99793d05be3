"""What each column of a roster is. The user's word comes first, then the quotas, the headers and the values."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from allocation.files.catalogue import Catalogue
from allocation.files.frame import Frame
from allocation.files.headers import ABOUT_CHOICES, ATTRIBUTE_MARK, Kind, is_about_unwanted, rank_in, roster_kind, words
from allocation.files.inputs import fold
from allocation.files.log import Log, closest, listing
from allocation.files.options import Role
from allocation.files.quotas import value_key
from allocation.files.roster.grid import course_label, find_grid
from allocation.files.roster.identity import IDENTIFYING, identity_roles
from allocation.files.roster.lists import Splitter
from allocation.files.roster.privacy import reason_to_omit
from allocation.files.roster.products import Export, Product
from allocation.files.roster.ratings import Form, parse_rating

FALLBACK = re.compile(r"\b(?:back ?up|reserve|alternat\w+|fall ?back|last)\b")

_CANONICAL = ("id", "name", "email", "places", "choices")
_HOW_MANY = re.compile(r"how many (?:\w+ )?(?:courses|electives|modules|committees|places) .*\b(?:want|like|need|take)")
_OF_THE_PERSON = re.compile(r"^(?:\w+ )?(?:class|rank)$|\b(?:diet\w*|meal|pronouns?|language|preferred name|contact)\b")
_PERSONAL = (*IDENTIFYING, Kind.FIRST_NAME, Kind.LAST_NAME)
_SAMPLE = 30


@dataclass
class Plan:
    """How a roster is read. `names` has the name of each column as an attribute."""

    export: Export
    kinds: list[Kind | None]
    names: list[str]
    roles: dict[int, Role] = field(default_factory=dict)
    notes: dict[int, str] = field(default_factory=dict)

    @property
    def frame(self) -> Frame:
        return self.export.frame

    def columns(self, role: Role) -> list[int]:
        return [column for column, given in self.roles.items() if given is role]

    def free(self) -> list[int]:
        return [column for column in range(len(self.kinds)) if column not in self.roles]

    def give(self, columns: Collection[int], role: Role, note: str = "") -> None:
        self.roles.update(dict.fromkeys(columns, role))
        self.notes.update(dict.fromkeys(columns, note))


def plan_roster(export: Export, catalogue: Catalogue, quota_attributes: Collection[str], log: Log) -> Plan:
    """A role for every column. `quota_attributes` are those that quotas name, as `value_key` spells them."""
    frame = export.frame
    plan = Plan(export, [roster_kind(header) for header in frame.headers], list(map(_attribute_name, frame.keys)))
    chosen = frame.chosen_roles(log)
    plan.roles.update(chosen)
    for column in plan.free():
        header, code = frame.headers[column], export.codes.get(column, "")
        if code and value_key(code) in quota_attributes and value_key(header) not in quota_attributes:
            plan.names[column] = code
        named = value_key(plan.names[column]) in quota_attributes and fold(header) not in _CANONICAL
        if named or fold(header).startswith(ATTRIBUTE_MARK):
            plan.give([column], Role.ATTRIBUTE, "A quota names it." if named else "")
        elif column in export.own:
            plan.give([column], Role.IGNORE, f"{export.product} adds it.")
        elif column in export.rated:
            plan.give([column], Role.RATING)

    # A course may be called "Login" or "Mobile apps", so the grid claims its columns before other headers are believed.
    _find_choices(plan, catalogue, log)
    plan.roles.update(identity_roles(export, plan.kinds, chosen, plan.free(), log))
    if not plan.columns(Role.PLACES):
        asked = [c for c in plan.free() if plan.kinds[c] is Kind.PLACES or _HOW_MANY.match(words(frame.headers[c]))]
        plan.give(asked[:1], Role.PLACES)
    undecided = plan.free()
    for column in undecided:
        repeats = plan.kinds[column] in _PERSONAL and plan.kinds[column] is not Kind.OTHER_NUMBER
        spare = repeats or (plan.kinds[column] in (Kind.PLACES, Kind.CHOICES) and not frame.values(column))
        reason = "It is not needed." if spare else reason_to_omit(frame, column, plan.kinds[column])
        plan.give([column], Role.IGNORE if reason else Role.ATTRIBUTE, reason)
    if catalogue.committees:
        _question_leftovers(plan, undecided, catalogue, log)
    return plan


def _attribute_name(key: str) -> str:
    return (key[len(ATTRIBUTE_MARK) :].strip() or key) if fold(key).startswith(ATTRIBUTE_MARK) else key


def _find_choices(plan: Plan, catalogue: Catalogue, log: Log) -> None:
    frame, kinds, splitter = plan.frame, plan.kinds, Splitter(catalogue)

    def known(column: int) -> float:
        return splitter.share_known(frame.sample(column, _SAMPLE))

    if not plan.columns(Role.CHOICES) and plan.export.product is not Product.MOODLE:
        canonical = [c for c in plan.free() if fold(frame.headers[c]) == "choices"]
        free = [c for c in plan.free() if kinds[c] not in _PERSONAL and not is_about_unwanted(frame.headers[c])]
        if canonical:
            plan.give(canonical, Role.CHOICES)
        else:
            rated = [c for c in plan.free() if fold(frame.headers[c]) not in _CANONICAL]
            grid = find_grid(frame, rated, catalogue)
            free = [c for c in free if c not in grid]
            headed = _headed_choices(plan, free, splitter)
            if grid and not any(known(c) for c in headed):
                plan.give(grid, Role.RATING)
            elif headed:
                plan.give(headed, Role.CHOICES)
            elif not plan.columns(Role.RATING):
                _take_column_of_courses(plan, [c for c in free if known(c) >= 0.5], splitter, log)

    if listed := plan.columns(Role.CHOICES):
        # The columns under a merged header, and later ranks that are worded differently.
        for column in plan.free():
            follows = column - 1 in listed and not frame.headers[column]
            later = FALLBACK.search(words(frame.headers[column])) and not is_about_unwanted(frame.headers[column])
            if (follows or (later and kinds[column] not in _PERSONAL)) and known(column) >= 0.5:
                listed.append(column)
        plan.give(listed, Role.CHOICES)
    if len(listed) == 1 and not plan.columns(Role.RANK):
        cells = frame.sample(listed[0], _SAMPLE)
        one_each = all(len(splitter.split(cell)[0]) < 2 for cell in cells)
        ranks = [c for c in plan.free() if kinds[c] in (Kind.RANK, Kind.CHOICES) and _holds_ranks(frame, c)]
        # Beside a list of choices, "score" or "priority" describes the person.
        if (
            one_each
            and ranks
            and (fold(frame.headers[listed[0]]) != "choices" or words(frame.headers[ranks[0]]) == "rank")
        ):
            plan.give(ranks[:1], Role.RANK)


def _headed_choices(plan: Plan, free: Sequence[int], splitter: Splitter) -> list[int]:
    """Columns whose header says that they hold choices, where the values do not say otherwise."""
    frame, kinds = plan.frame, plan.kinds
    worded = [
        c
        for c in free
        if kinds[c] is not Kind.ATTRIBUTE
        and (kinds[c] is Kind.CHOICES or ABOUT_CHOICES.search(words(frame.headers[c])) or rank_in(frame.headers[c]))
    ]
    known = {c: splitter.share_known(frame.sample(c, _SAMPLE)) for c in worded}
    courses = [c for c in worded if kinds[c] is Kind.COURSE and known[c] >= 0.5]
    plain = [c for c in worded if kinds[c] is Kind.CHOICES or (rank_in(frame.headers[c]) and known[c] >= 0.5)]
    if courses and len(plain) == 1 and _holds_ranks(frame, plain[0]):
        return courses[:1]
    plain = [c for c in plain if known[c] or not (frame.values(c) and _holds_ranks(frame, c))] or plain
    patterns = {_pattern(frame.headers[c]) for c in plain}
    if plain:
        return [
            c for c in worded if c in plain or (rank_in(frame.headers[c]) and _pattern(frame.headers[c]) in patterns)
        ]
    # "Course code" and "Course name" side by side say the same thing twice.
    asked = [c for c in worded if kinds[c] not in (Kind.COURSE, Kind.RANK)]
    likely = [c for c in asked if known[c] >= 0.5] or courses[:1]
    return likely or [c for c in asked if known[c] and kinds[c] is not Kind.PRIVATE]


def _pattern(header: str) -> str:
    """A header without its rank."""
    return " ".join(word for word in words(header).split() if not word.isdecimal() and not rank_in(word))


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
    if len(columns) == 1:
        plan.give(columns, Role.CHOICES, "It holds the names of courses.")
        message = "No header says where the choices are. This column names courses, so it is read as the choices."
        log.warn(message, frame.line, frame.keys[columns[0]], by_role=True)


def _question_leftovers(plan: Plan, columns: Sequence[int], catalogue: Catalogue, log: Log) -> None:
    """Choices that went unrecognised must never turn silently into "open to all"."""
    frame, splitter = plan.frame, Splitter(catalogue)
    columns = [c for c in columns if plan.kinds[c] not in _PERSONAL]
    if plan.columns(Role.CHOICES) or plan.columns(Role.RATING):
        for column in columns:
            sample = frame.sample(column, _SAMPLE)
            if plan.kinds[column] is None and not _holds_ranks(frame, column) and splitter.share_known(sample) >= 0.5:
                message = "This column names courses too, but is not read as choices."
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
    worded = ABOUT_CHOICES.search(words(header)) or rank_in(header)
    if (
        (worded and not _OF_THE_PERSON.search(words(header)))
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
