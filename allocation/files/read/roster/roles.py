"""What each column of a roster is. The user's word comes first, then the quotas, the headers and the values."""

import re
from collections import Counter
from collections.abc import Collection

from allocation.files.inputs import Inputs, fold, value_key
from allocation.files.log import Log
from allocation.files.options import Role
from allocation.files.read.catalogue import Catalogue
from allocation.files.read.frame import Frame
from allocation.files.read.headers import HeaderKind, attribute_name, is_marked, roster_kind
from allocation.files.read.roster.choice_columns import find_choices
from allocation.files.read.roster.identity import find_login, identity_roles
from allocation.files.read.roster.leftovers import question_leftovers
from allocation.files.read.roster.period_columns import find_period_columns, find_period_of_rows
from allocation.files.read.roster.plan import CANONICAL, PERSONAL, Plan
from allocation.files.read.roster.privacy import headed_by_a_person, reason_to_omit, serves_a_rule
from allocation.files.read.roster.survey_tools import Export
from allocation.files.vocabulary import words

_HOW_MANY = r"how many (?:\w+ )?(?:courses|electives|modules|committees|places) .*\b(?:want|like|need|take)"


def plan_roster(
    export: Export, catalogue: Catalogue, quota_attributes: Collection[str], log: Log, saved: Inputs | None = None
) -> Plan:
    """A role for every column. `quota_attributes` are those that quotas name, as `value_key` spells them."""
    frame = export.frame
    kinds = [roster_kind(header) for header in frame.headers]
    for column, kind in export.kinds.items():
        if kinds[column] in (None, HeaderKind.PRIVATE) and HeaderKind.EMAIL not in kinds[column + 1 :]:
            kinds[column] = kind
    _find_name_pair(frame, kinds, catalogue)
    plan = Plan(export, kinds, list(map(attribute_name, frame.keys)), saved=saved)
    spellings = {value_key(name): name for name in saved.attributes} if saved else {}
    known = {*quota_attributes, *spellings}
    chosen = frame.chosen_roles(log)
    plan.roles.update(chosen)
    for column in plan.columns(Role.LOGIN):
        kinds[column] = HeaderKind.LOGIN
    # Beside "attribute: login", a column called just "login" is not the attribute.
    reserved = {*CANONICAL, *(fold(attribute_name(key)) for key in frame.keys if attribute_name(key) != key)}
    for column in plan.free():
        header, code = frame.headers[column], export.codes.get(column, "")
        if code and value_key(code) in known and value_key(header) not in known:
            plan.names[column] = code
        name = value_key(plan.names[column])
        named = name in known and fold(header) not in reserved
        if named or is_marked(header):
            why = "A quota or a rule names it." if name in quota_attributes else "The round has this attribute."
            plan.give([column], Role.ATTRIBUTE, why if named else "")
        elif column in export.own:
            plan.give([column], Role.IGNORE, f"{export.product} adds it.")
        elif column in export.rated:
            plan.give([column], Role.RATING)

    plan.names = [spellings.get(value_key(name), name) for name in plan.names]

    # A course may be called "Login" or "Mobile apps", so the grid claims its columns before other headers are believed.
    find_period_columns(plan, catalogue, log)
    if not plan.periods:
        find_choices(plan, catalogue, log)
    plan.roles.update(identity_roles(export, plan.kinds, chosen, plan.free(), log))
    find_login(plan, chosen)
    if not plan.columns(Role.PLACES):
        asked = [
            c for c in plan.free() if plan.kinds[c] is HeaderKind.PLACES or re.match(_HOW_MANY, words(frame.headers[c]))
        ]
        plan.give(asked[:1], Role.PLACES)
    find_period_of_rows(plan, catalogue, log)
    if plan.columns(Role.RANK) and plan.columns(Role.ID) and plan.columns(Role.CHOICES):
        _settle_row_per_choice(plan, chosen)
    undecided = plan.free()
    personal_headers = headed_by_a_person(plan, undecided)
    for column in undecided:
        repeats = plan.kinds[column] in PERSONAL and plan.kinds[column] is not HeaderKind.OTHER_NUMBER
        expected = export.product or plan.kinds[column] in (HeaderKind.PLACES, HeaderKind.CHOICES)
        if expected and not frame.values(column):
            reason = "It is empty."
        elif repeats:
            reason = "Another column identifies the person."
        elif frame.headers[column] in personal_headers:
            reason = "Its header names someone on the roster."
        else:
            reason = reason_to_omit(frame, column, plan.kinds[column])
            reason = "" if reason and serves_a_rule(plan, column) else reason
        plan.give([column], Role.IGNORE if reason else Role.ATTRIBUTE, reason)
    if catalogue.committees:
        question_leftovers(plan, undecided, catalogue, log)
    return plan


def _find_name_pair(frame: Frame, kinds: list[HeaderKind | None], catalogue: Catalogue) -> None:
    """A bare "First" and "Last" are a person's names, unless they hold courses."""
    pair = {"first": HeaderKind.FIRST_NAME, "last": HeaderKind.LAST_NAME}
    headers = list(map(words, frame.headers))
    found = {headers.index(text): kind for text, kind in pair.items() if text in headers}
    cells = (text for column in found for text in frame.sample(column, 3))
    if len(found) == 2 and "second" not in headers and not any(map(catalogue.matches, cells)):
        for column, kind in found.items():
            kinds[column] = kind


def _settle_row_per_choice(plan: Plan, chosen: Collection[int]) -> None:
    person, course, rank = (plan.columns(role)[0] for role in (Role.ID, Role.CHOICES, Role.RANK))
    if (
        rank not in chosen
        and len(set(map(fold, plan.frame.values(person)))) == len(plan.frame.rows)
        and plan.frame.sample(rank)[1:]
    ):
        # With one row each there is nothing to rank, so a score describes the person.
        del plan.roles[rank]
        return

    def varying(column: int, within: int) -> int:
        pairs = {(fold(row[within]), fold(row[column])) for _, row in plan.frame.rows if row[column]}
        return sum(count > 1 for count in Counter(key for key, _ in pairs).values())

    # A title or a teacher is fixed for a course but not for a person. Just one person whose rows disagree is a slip.
    for column in plan.free():
        slips = 0 if plan.kinds[column] is HeaderKind.COURSE else 1
        if varying(column, person) > slips and not varying(column, course):
            plan.give([column], Role.IGNORE, "It describes the row's course.")
