"""A generated Problem as tables, and the settings that give those their meaning."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from allocation.engine.model import Aim, Cap, Group, Problem, Quota
from allocation.files.inputs import CapRow, CommitteeRow, Inputs, Person, PinRow, QuotaRow

_COLUMNS = {"together": "team", "apart": "conflict", "priority": "tier"}
"""The roster column that is written for each of these settings."""


def from_problem(problem: Problem) -> Inputs:
    """The reverse of `to_problem`. Quotas that every committee has become `*` rows.

    So do the commonest caps. Teams, separations and priorities become the columns that `rules_of` names.
    """
    first, *others = problem.committees
    general = set(first.quotas).intersection(*(committee.quotas for committee in others))
    quotas = [quota_row(None, quota) for quota in sorted(general)]
    quotas += [quota_row(c.id, quota) for c in problem.committees for quota in c.quotas if quota not in general]
    attributes = dict.fromkeys(group.attribute for candidate in problem.candidates for group in candidate.groups)
    attributes |= dict.fromkeys(row.attribute for row in quotas)
    columns = _columns(problem)
    ties, values = defaultdict(list), defaultdict(list)
    for setting, column in columns.items():
        for person, value in _cells(problem, setting):
            ties[person].append(Group(column, value))
    for cap in problem.caps:
        for committee in cap.committees:
            values[committee].append(cap.group)
    return Inputs(
        attributes=(*attributes, *columns.values()),
        people=tuple(
            Person(c.id, "", "", (*c.groups, *ties.get(c.id, ())), c.choices, c.places) for c in problem.candidates
        ),
        committees=tuple(
            CommitteeRow(c.id, "", c.min_size, c.max_size, tuple(values[c.id])) for c in problem.committees
        ),
        quotas=tuple(quotas),
        pins=(
            *(PinRow(*pair, "pin") for pair in sorted(problem.pins)),
            *(PinRow(*pair, "bar") for pair in sorted(problem.bars)),
        ),
        caps=tuple(_cap_rows(problem.caps)),
    )


def rules_of(problem: Problem) -> dict[str, Any]:
    """The keywords under which `to_problem` reads the tables of `from_problem` as this problem. None is a default."""
    flags = {name: getattr(problem, name) for name in ("slack", "waive_absent_groups", "place_everyone")}
    aim = {} if problem.prefer is Aim.AVERAGE else {"prefer": problem.prefer.value}
    return {name: value for name, value in flags.items() if value} | _columns(problem) | aim


def quota_row(committee: str | None, quota: Quota) -> QuotaRow:
    max_share = None if quota.max_share == 1 else quota.max_share
    return QuotaRow(committee, *quota.group, quota.min or None, quota.max, quota.min_share or None, max_share)


def _columns(problem: Problem) -> dict[str, str]:
    columns = {setting: column for setting, column in _COLUMNS.items() if getattr(problem, setting)}
    taken = {group.attribute.casefold() for one in problem.candidates for group in one.groups} if columns else ()
    for setting in columns:
        while columns[setting] in taken:
            columns[setting] += " rule"
    return columns


def _cells(problem: Problem, setting: str) -> Iterator[tuple[str, str]]:
    """Ids, each with a value of the setting's column."""
    if setting == "priority":
        return ((person, str(number).removesuffix(".0")) for person, number in problem.priority.items())
    label = _COLUMNS[setting].capitalize()
    return ((person, f"{label} {n}") for n, people in enumerate(getattr(problem, setting), 1) for person in people)


def _cap_rows(caps: Sequence[Cap]) -> Iterator[CapRow]:
    for attribute in dict.fromkeys(cap.group.attribute for cap in caps):
        bounds = {cap.group.value: cap[2:] for cap in caps if cap.group.attribute == attribute}
        usual = Counter(bounds.values()).most_common(1)[0][0]
        yield CapRow(attribute, None, *usual)
        yield from (CapRow(attribute, value, *own) for value, own in bounds.items() if own != usual)
