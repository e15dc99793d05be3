"""A generated Problem as tables."""

from allocation.engine.model import Problem, Quota
from allocation.files.inputs import CommitteeRow, Inputs, Person, PinRow, QuotaRow


def from_problem(problem: Problem) -> Inputs:
    """The reverse of `to_problem`. Quotas that every committee has become `*` rows."""
    first, *others = problem.committees
    general = set(first.quotas).intersection(*(committee.quotas for committee in others))
    quotas = [quota_row(None, quota) for quota in sorted(general)]
    quotas += [quota_row(c.id, quota) for c in problem.committees for quota in c.quotas if quota not in general]
    attributes = dict.fromkeys(group.attribute for candidate in problem.candidates for group in candidate.groups)
    attributes |= dict.fromkeys(row.attribute for row in quotas)
    return Inputs(
        attributes=tuple(attributes),
        people=tuple(Person(c.id, "", "", c.groups, c.choices, c.places) for c in problem.candidates),
        committees=tuple(CommitteeRow(c.id, "", c.min_size, c.max_size) for c in problem.committees),
        quotas=tuple(quotas),
        pins=(
            *(PinRow(*pair, "pin") for pair in sorted(problem.pins)),
            *(PinRow(*pair, "bar") for pair in sorted(problem.bars)),
        ),
    )


def quota_row(committee: str | None, quota: Quota) -> QuotaRow:
    max_share = None if quota.max_share == 1 else quota.max_share
    return QuotaRow(committee, *quota.group, quota.min or None, quota.max, quota.min_share or None, max_share)
