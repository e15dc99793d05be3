"""Why a candidate did not get a choice, in words fit to pass on to them. They name nobody else."""

from typing import NamedTuple

from allocation.engine.check import Rule
from allocation.engine.explain.choices import Barrier, Gap
from allocation.engine.explain.roll import Miss
from allocation.engine.explain.standing import Standing
from allocation.reports.reasons_committees import Setting
from allocation.reports.rules import label, quota_phrase


class ChoiceReason(NamedTuple):
    """`rank` is None for a committee that they are pinned to without having chosen it."""

    committee: str
    rank: int | None
    kind: Barrier
    text: str
    lottery: bool


def choice_reason(gap: Gap, standing: Standing, setting: Setting) -> ChoiceReason:
    text = _text(gap, standing, setting)
    if gap.lottery:
        text += " The lottery decided: those with an equal claim to a seat drew earlier numbers."
    committee = standing.index.problem.committees[gap.committee].id
    return ChoiceReason(committee, gap.rank, gap.barrier, text, gap.lottery)


def _text(gap: Gap, standing: Standing, setting: Setting) -> str:
    committees, words = standing.index.problem.committees, setting.words
    name = setting.name(committees[gap.committee].id)
    other = "" if gap.other is None else setting.name(committees[gap.other].id)
    size = words.count_candidates(len(standing.members[gap.committee]))
    match gap.barrier:
        case Barrier.BARRED:
            return f"The {words.candidate} is barred from {name}."
        case Barrier.NOT_OPENED:
            return f"{name} has not opened yet."
        case Barrier.NOT_FORMED:
            return f"{name} did not form."
        case Barrier.PUBLISHED:
            return f"{name} is published with {size}, so its members no longer change."
        case Barrier.PLACE_PUBLISHED:
            return f"Joining {name} would mean leaving {other}, which is published."
        case Barrier.PLACE_PINNED:
            return f"Joining {name} would take the place that a pin holds for {other}."
        case Barrier.FULL:
            return f"{name} is full, with {size}."
        case Barrier.NOT_FILLED:
            return f"{name} has {size} so far; its other seats are given out when the round is filled at the close."
        case Barrier.QUOTA if gap.miss:
            return _quota(name, gap.committee, gap.miss, standing)
        case Barrier.NEEDED if gap.miss and gap.other is not None:
            bound = _bound(gap.other, gap.miss, standing)
            return f"{name} has a free seat, but without this {words.candidate} {other} would break its {bound}."
    text = f"{name} has a free seat that this {words.candidate} could take"
    if other and not standing.moves:
        return f"{text}, but {setting.algorithm} moves nobody who is already placed."
    return f"{text} by leaving {other}." if other else f"{text}."


def _quota(name: str, c: int, miss: Miss, standing: Standing) -> str:
    assert miss.group is not None
    count, size = standing.roll(c).counts[miss.group], len(standing.members[c])
    bound = _bound(c, miss, standing)
    if miss.rule is Rule.MAX:
        return f"{name} has reached its {bound}."
    if miss.rule is Rule.MAX_SHARE:
        return f"{name} is held by its {bound}: that group has {count:,} of its {size:,} members."
    group = label(standing.index.groups[miss.group])
    return f"{name} is held by its {bound}: with {count:,} of {size:,} now, its next seat is kept for {group}."


def _bound(c: int, miss: Miss, standing: Standing) -> str:
    """The bound as it is written, which any slack then widens."""
    problem = standing.index.problem
    committee = problem.committees[c]
    if miss.group is None:
        return quota_phrase(miss.rule, None, getattr(committee, miss.rule))
    group = standing.index.groups[miss.group]
    quota = next(quota for quota in committee.quotas if quota.group == group)
    slack = ", even with slack" if problem.slack and miss.rule in (Rule.MIN_SHARE, Rule.MAX_SHARE) else ""
    return quota_phrase(miss.rule, group, getattr(quota, miss.rule)) + slack
