"""Finds the rankings of a form that has one for each period: in columns of their own, or in rows."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from copy import copy
from dataclasses import replace

from allocation.files.inputs import fold
from allocation.files.log import Log
from allocation.files.options import Role
from allocation.files.read.catalogue import Catalogue
from allocation.files.read.headers import roster_kind
from allocation.files.read.periods import is_period_header, period_in, period_key
from allocation.files.read.questions import is_fallback
from allocation.files.read.roster.choice_columns import find_choices
from allocation.files.read.roster.grid import course_label
from allocation.files.read.roster.lists import Splitter
from allocation.files.read.roster.plan import Plan

_OF_CHOICES = (Role.CHOICES, Role.RATING)


def find_period_columns(plan: Plan, catalogue: Catalogue, log: Log) -> None:
    """Fill `plan.periods`, and give their columns roles, if several periods have choices and nothing else has."""
    headers = plan.frame.headers
    labels: dict[str, str] = {}
    parts: dict[str, dict[int, str]] = defaultdict(dict)
    for column in (*plan.free(), *plan.choice_columns()):
        label, rest = _split(headers[column], catalogue)
        key = label and period_key(label)
        labels.setdefault(key, label)
        parts[key][column] = rest
    if len(parts.keys() - {""}) < 2:
        return
    plans = {key: _of_columns(plan, own, catalogue, log) for key, own in parts.items()}
    found = {labels[key]: own for key, own in plans.items() if _holds_choices(own, catalogue)}
    general = found.pop("", None)
    if len(found) < 2 or (general and not all(is_fallback(headers[c]) for c in general.choice_columns())):
        return
    if log.decide("periods", "each") == "each":
        plan.periods = found
        for own in found.values():
            plan.roles |= {column: own.roles[column] for column in own.choice_columns()}


def find_period_of_rows(plan: Plan, catalogue: Catalogue, log: Log) -> None:
    """Set `plan.period_column` if people have several rows, and their ranking starts again in each period."""
    frame, ids, listed = plan.frame, plan.id_columns(), plan.choice_columns()
    columns = [c for c in plan.free() if is_period_header(frame.headers[c]) and len(frame.sample(c, 2)) > 1]
    if plan.periods or not (columns and ids and listed):
        return
    ranks = plan.columns(Role.RANK)

    def count(*more: int) -> int:
        return len({tuple(fold(row[c]) for c in (*ids, *more)) for _, row in frame.rows})

    # Without ranks, a row for each course is a plain list, whatever the courses' times.
    ranked = ranks or len(listed) > 1 or not all(map(catalogue.matches, frame.sample(listed[0])))
    restarts = ranked and count(*ranks) < count(*ranks, columns[0]) == len(frame.rows)
    if count() < count(columns[0]) and log.decide("periods", "each" if restarts else "one") == "each":
        plan.period_column = columns[0]
        plan.give(columns[:1], Role.IGNORE, "It is the period of the row's choices.")


def _split(header: str, catalogue: Catalogue) -> tuple[str, str]:
    """The period and the rest. A course's own name may hold a day, and a bare "P1" is mostly a first preference."""
    label, rest = period_in(header)
    if not label:
        return "", header
    question, course = course_label(header, catalogue)
    if catalogue.matches(course):
        label, rest = period_in(question)
        return label, f"{rest or 'Choose'} [{course}]" if label else header
    bare = not rest and len(label) == 2 and label[1].isdecimal()
    if bare and not any(is_period_header(name) for row in catalogue.committees for name, _ in row.groups):
        return "", header
    return label, rest or "Choice"


def _of_columns(plan: Plan, headers: Mapping[int, str], catalogue: Catalogue, log: Log) -> Plan:
    """The plan of a roster that has only these columns, under these headers."""
    frame = copy(plan.frame)
    frame.headers = [headers.get(column, header) for column, header in enumerate(frame.headers)]
    kinds = [roster_kind(headers[c]) if c in headers else kind for c, kind in enumerate(plan.kinds)]
    roles = dict.fromkeys(range(len(kinds)) - headers.keys(), Role.IGNORE) | _within(plan.roles, headers)
    own = replace(plan, export=replace(plan.export, frame=frame), kinds=kinds, roles=roles, notes={}, partial=True)
    find_choices(own, catalogue, log.silent())
    own.roles = {column: role if role in _OF_CHOICES else Role.IGNORE for column, role in own.roles.items()}
    return own


def _within(roles: Mapping[int, Role], columns: Collection[int]) -> dict[int, Role]:
    return {column: role for column, role in roles.items() if column in columns}


def _holds_choices(plan: Plan, catalogue: Catalogue) -> bool:
    listed = plan.columns(Role.CHOICES)
    if plan.columns(Role.RATING) or any(fold(plan.frame.keys[c]) == "choices" for c in listed):
        return True
    return Splitter(catalogue).share_known(cell for c in listed for cell in plan.frame.sample(c, 30)) >= 0.3
