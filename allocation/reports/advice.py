"""Warnings before a run, from counts alone: what can never form, and which shares a slack makes void."""

from collections.abc import Collection, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from allocation.engine.explain.counting import Crowded, NoSize, SharesTooHigh, Shortage, Supply, obstacles
from allocation.engine.explain.roll import own_rules
from allocation.engine.index import Index, Limit
from allocation.engine.model import Committee, Group, Objective, Problem
from allocation.reports.reasons.obstacles import groups_text, obstacles_text
from allocation.reports.words import Words


class Demand(NamedTuple):
    """Those who may join one committee, in all and by group. A group that is left out has none."""

    applicants: int
    by_group: Mapping[Group, int]


class Concern(StrEnum):
    SHARES_ABOVE_ALL = "shares_above_all"
    MINIMUMS_ABOVE_CAPACITY = "minimums_above_capacity"
    NO_SIZE = "no_size"
    TOO_FEW = "too_few"
    VOID_SHARE = "void_share"


class Advice(NamedTuple):
    """`text` speaks of the committee as "it"."""

    committee: str
    kind: Concern
    text: str

    @property
    def never_forms(self) -> bool:
        return self.kind is not Concern.VOID_SHARE


_CONCERNS = {
    SharesTooHigh: Concern.SHARES_ABOVE_ALL,
    Crowded: Concern.MINIMUMS_ABOVE_CAPACITY,
    NoSize: Concern.NO_SIZE,
    Shortage: Concern.TOO_FEW,
}


def advise(
    committees: Sequence[Committee],
    demand: Mapping[str, Demand],
    *,
    overlapping: Collection[str],
    words: Words,
    slack: int = 0,
    waive_absent_groups: bool = False,
) -> list[Advice]:
    """For each committee in turn, a proof that it cannot form if counts give one, and any shares that slack voids.

    `overlapping` are the attributes of which someone has several values, so that their minimums do not add up.
    No warning does not mean that it will form: committees compete for people.
    """
    index = Index(Problem(Objective.DIVERSE, (), tuple(committees), slack=slack))
    found = []
    for c, committee in enumerate(committees):
        applicants, by_group = demand.get(committee.id, Demand(0, {}))
        rules = own_rules(index, c)
        counts = {limit.group: by_group.get(index.groups[limit.group], 0) for limit in rules.limits}
        if waive_absent_groups:
            rules = rules._replace(limits=tuple(limit for limit in rules.limits if counts[limit.group]))
        if proofs := obstacles(rules, Supply(applicants, counts), index.groups, overlapping):
            found.append(Advice(committee.id, _CONCERNS[type(proofs[0])], obstacles_text(proofs, words, "applied")))
        if slack and (text := _void_shares(committee, {index.groups[one.group]: one for one in rules.limits}, slack)):
            found.append(Advice(committee.id, Concern.VOID_SHARE, text))
    return found


def _void_shares(committee: Committee, limits: Mapping[Group, Limit], slack: int) -> str:
    applied = [(quota, limits[quota.group]) for quota in committee.quotas if quota.group in limits]
    voided = {
        "minimum": [quota.group for quota, limit in applied if not limit.low and quota.min_share],
        "maximum": [quota.group for quota, limit in applied if limit.high == limit.high_of and quota.max_share != 1],
    }
    shares = [f"its {side} share for {groups_text(groups)}" for side, groups in voided.items() if groups]
    if not shares:
        return ""
    return f"With a minimum size of {committee.min_size:,}, a slack of {slack:,} voids {', and '.join(shares)}."
