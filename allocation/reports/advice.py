"""Warnings before a run, from counts alone: what can never form, and which shares a slack makes void."""

from collections.abc import Collection, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from allocation.engine.counting import Crowded, Headcount, Scan, Shortage
from allocation.engine.explain.obstacles import NoSize, SharesTooHigh, families_by_attribute, obstacles, overpinned
from allocation.engine.index import Index
from allocation.engine.model import Committee, Group, Objective, Problem
from allocation.engine.primitives import Limit, Shape
from allocation.reports.applicants import NOBODY, Demand
from allocation.reports.attributes import mention
from allocation.reports.reasons.obstacles import NO_SEATS, groups_text, obstacles_text, overpinned_text
from allocation.reports.words import Words
from allocation.run_settings import RunSettings


class Concern(StrEnum):
    NO_SEATS = "no_seats"
    PINS = "pins"
    SHARES_ABOVE_ALL = "shares_above_all"
    MINIMUMS_ABOVE_CAPACITY = "minimums_above_capacity"
    NO_SIZE = "no_size"
    TOO_FEW = "too_few"
    VOID_SHARE = "void_share"


class Advice(NamedTuple):
    """`text` speaks of the committee as "it", and names no person. `formed` says that the committee has members now."""

    committee: str
    kind: Concern
    text: str
    formed: bool = False

    @property
    def never_forms(self) -> bool:
        return self.kind is not Concern.VOID_SHARE and not self.formed


_CONCERNS = {
    SharesTooHigh: Concern.SHARES_ABOVE_ALL,
    Crowded: Concern.MINIMUMS_ABOVE_CAPACITY,
    NoSize: Concern.NO_SIZE,
    Shortage: Concern.TOO_FEW,
}


def advise(
    committees: Sequence[Committee],
    demand: Mapping[str, Demand],
    settings: RunSettings,
    *,
    overlapping: Collection[str],
    words: Words,
    pinned: Mapping[str, Demand] | None = None,
) -> list[Advice]:
    """For each committee in turn, a proof that it cannot form if counts give one, and any shares that slack voids.

    `overlapping` are the attributes of which someone has several values, so that their minimums do not add up.
    `pinned` counts those of the demand whom pins hold.
    In a round that places everyone, people may join what they did not choose, so its applicants prove nothing.
    No warning does not mean that it will form: committees compete for people.
    """
    slack = settings.slack
    index = Index(Problem(Objective.DIVERSE, (), tuple(committees), slack=slack))
    found = []
    for committee, shape in zip(committees, index.shapes, strict=True):
        supply = _supply(demand.get(committee.id, NOBODY), shape)
        held = _supply(pinned[committee.id], shape) if pinned and committee.id in pinned else None
        if settings.waive_absent_groups:
            shape = shape._replace(limits=tuple(limit for limit in shape.limits if supply.by_group[limit.group]))
        if proof := _why_never(shape, None if settings.place_everyone else supply, held, overlapping, words):
            found.append(Advice(committee.id, *proof))
        if slack and (text := _void_shares(committee, {one.name: one for one in shape.limits}, slack)):
            found.append(Advice(committee.id, Concern.VOID_SHARE, text))
    return found


def _supply(demand: Demand, shape: Shape) -> Headcount:
    return Headcount(demand.applicants, {limit.group: demand.by_group.get(limit.name, 0) for limit in shape.limits})


def _why_never(
    shape: Shape, supply: Headcount | None, pinned: Headcount | None, overlapping: Collection[str], words: Words
) -> tuple[Concern, str] | None:
    """The plainest proof that the committee cannot form. Without a `supply`, anybody may join."""
    if pinned and (excess := overpinned(shape, pinned)):
        broken = "quota" if excess.group else "capacity"
        return Concern.PINS, f"Its pins break its {broken}: {overpinned_text(excess, words)}."
    if shape.max_size == 0:
        return Concern.NO_SEATS, NO_SEATS
    proofs = obstacles(shape, supply or Headcount(0, {}), overlapping)
    if proofs and (supply or isinstance(proofs[0], SharesTooHigh | Crowded)):
        return _CONCERNS[type(proofs[0])], obstacles_text(proofs, words, "applied")
    for family in families_by_attribute(shape, overlapping):
        if supply and pinned and not any(Scan(shape, [family], supply, pinned).sizes()):
            return Concern.PINS, (
                f"Its pins break its quotas on {mention(family[0].name.attribute)}: no choice of its applicants "
                f"that includes the {words.count_candidates(pinned.total)} pinned to it meets them "
                "at a size that it may have."
            )
    return None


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
