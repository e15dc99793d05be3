"""How each group stands in a committee against its quota as written."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

from allocation.engine.model import Group
from allocation.engine.primitives import Limit
from allocation.reports.stored import CommitteeFigures, QuotaFigures


class Standing(StrEnum):
    NO_QUOTA = "No quota"
    WITHIN = "Within quota"
    AT_MIN = "At its minimum"
    AT_MAX = "At its maximum"
    BELOW = "Below its minimum"
    ABOVE = "Above its maximum"

    @property
    def outside(self) -> bool:
        return self in (Standing.BELOW, Standing.ABOVE)


class GroupSeats(NamedTuple):
    """One group in one committee. `least` and `most` are what its quota allows at the committee's size."""

    group: int
    members: int
    applicants: int
    quota: QuotaFigures | None
    least: int
    most: int
    standing: Standing


def seats(committee: CommitteeFigures, quotas: Sequence[QuotaFigures], groups: Sequence[int]) -> Iterator[GroupSeats]:
    """The seats of each of `groups`.

    A maximum binds only where it is reached and an applicant of the group is left out: it holds nobody back otherwise.
    """
    size = committee["size"]
    members_of = dict(zip(committee["groups"], committee["group_members"], strict=True))
    applicants_of = dict(zip(committee["groups"], committee["group_applicants"], strict=True))
    quota_of = {quotas[q]["group"]: quotas[q] for q in committee["quotas"]}
    for group in groups:
        members, applicants, quota = members_of.get(group, 0), applicants_of.get(group, 0), quota_of.get(group)
        if quota is None:
            yield GroupSeats(group, members, applicants, None, 0, size, Standing.NO_QUOTA)
            continue
        (low, low_of), (high, high_of) = quota["min_share"], quota["max_share"]
        limit = Limit(group, Group("", ""), quota["min"], quota["max"], low, low_of, high, high_of)
        least, most = limit.least(size), limit.most(size)
        capped = most < size or quota["max"] == size
        if members < least:
            standing = Standing.BELOW
        elif members > most:
            standing = Standing.ABOVE
        elif members == most and capped and applicants > members:
            standing = Standing.AT_MAX
        elif members == least > 0:
            standing = Standing.AT_MIN
        else:
            standing = Standing.WITHIN
        yield GroupSeats(group, members, applicants, quota, least, most, standing)


def quota_seats(committee: CommitteeFigures, quotas: Sequence[QuotaFigures]) -> Iterator[GroupSeats]:
    """The seats of every group that has a quota in the committee."""
    return seats(committee, quotas, [quotas[q]["group"] for q in committee["quotas"]])
