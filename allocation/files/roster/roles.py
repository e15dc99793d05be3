"""What each column of a roster is. The user's word comes first, then the quotas, the headers and the values."""

import re
from collections import Counter
from collections.abc import Collection

from allocation.files.catalogue import Catalogue
from allocation.files.headers import ATTRIBUTE_MARK, Kind, roster_kind
from allocation.files.inputs import fold
from allocation.files.log import Log
from allocation.files.options import Role
from allocation.files.quotas import value_key
from allocation.files.roster.choice_columns import find_choices, question_leftovers
from allocation.files.roster.identity import identity_roles
from allocation.files.roster.plan import CANONICAL, PERSONAL, Plan
from allocation.files.roster.privacy import reason_to_omit
from allocation.files.roster.products import Export
from allocation.files.vocabulary import words

_HOW_MANY = r"how many (?:\w+ )?(?:courses|electives|modules|committees|places) .*\b(?:want|like|need|take)"


def plan_roster(export: Export, catalogue: Catalogue, quota_attributes: Collection[str], log: Log) -> Plan:
    """A role for every column. `quota_attributes` are those that quotas name, as `value_key` spells them."""
    frame = export.frame
    kinds = [roster_kind(header) for header in frame.headers]
    for column, kind in export.kinds.items():
        # An address that the form only asks for may be somebody else's.
        if kinds[column] in (None, Kind.PRIVATE) and Kind.EMAIL not in kinds[column + 1 :]:
            kinds[column] = kind
    plan = Plan(export, kinds, list(map(_attribute_name, frame.keys)))
    chosen = frame.chosen_roles(log)
    plan.roles.update(chosen)
    for column in plan.free():
        header, code = frame.headers[column], export.codes.get(column, "")
        if code and value_key(code) in quota_attributes and value_key(header) not in quota_attributes:
            plan.names[column] = code
        named = value_key(plan.names[column]) in quota_attributes and fold(header) not in CANONICAL
        if named or fold(header).startswith(ATTRIBUTE_MARK):
            plan.give([column], Role.ATTRIBUTE, "A quota names it." if named else "")
        elif column in export.own:
            plan.give([column], Role.IGNORE, f"{export.product} adds it.")
        elif column in export.rated:
            plan.give([column], Role.RATING)

    # A course may be called "Login" or "Mobile apps", so the grid claims its columns before other headers are believed.
    find_choices(plan, catalogue, log)
    plan.roles.update(identity_roles(export, plan.kinds, chosen, plan.free(), log))
    if not plan.columns(Role.PLACES):
        asked = [c for c in plan.free() if plan.kinds[c] is Kind.PLACES or re.match(_HOW_MANY, words(frame.headers[c]))]
        plan.give(asked[:1], Role.PLACES)
    if plan.columns(Role.RANK):
        plan.give(_about_the_course(plan), Role.IGNORE, "It describes the row's course.")
    undecided = plan.free()
    for column in undecided:
        repeats = plan.kinds[column] in PERSONAL and plan.kinds[column] is not Kind.OTHER_NUMBER
        expected = export.product or plan.kinds[column] in (Kind.PLACES, Kind.CHOICES)
        spare = repeats or (expected and not frame.values(column))
        reason = "It is not needed." if spare else reason_to_omit(frame, column, plan.kinds[column])
        plan.give([column], Role.IGNORE if reason else Role.ATTRIBUTE, reason)
    if catalogue.committees:
        question_leftovers(plan, undecided, catalogue, log)
    return plan


def _about_the_course(plan: Plan) -> list[int]:
    """In a row per choice, columns such as the title or the teacher: fixed for a course, but not for a person."""
    if not (plan.columns(Role.ID) and plan.columns(Role.CHOICES)):
        return []
    person, course = plan.columns(Role.ID)[0], plan.columns(Role.CHOICES)[0]

    def varying(column: int, within: int) -> int:
        pairs = {(fold(row[within]), fold(row[column])) for _, row in plan.frame.rows if row[column]}
        return sum(count > 1 for count in Counter(key for key, _ in pairs).values())

    # One person whose rows disagree may be a slip, which should be an error.
    return [
        column
        for column in plan.free()
        if not varying(column, course) and varying(column, person) > (plan.kinds[column] is not Kind.COURSE)
    ]


def _attribute_name(key: str) -> str:
    return (key[len(ATTRIBUTE_MARK) :].strip() or key) if fold(key).startswith(ATTRIBUTE_MARK) else key
