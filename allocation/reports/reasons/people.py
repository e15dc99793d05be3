"""Why a candidate did not get a choice, in words fit to pass on to them. They name nobody else."""

from functools import cache, lru_cache
from math import inf
from typing import NamedTuple

from allocation.engine.check import Rule
from allocation.engine.explain.choices import Barrier, Gap
from allocation.engine.explain.roll import Miss
from allocation.engine.explain.standing import Standing
from allocation.reports.reasons.committees import Setting
from allocation.reports.rules import SHARES, quota_phrase

REASONS_KEPT = 50_000


class ChoiceReason(NamedTuple):
    """`rank` is None for a committee that they are pinned to without having chosen it."""

    committee: str
    rank: int | None
    kind: Barrier
    text: str
    lottery: bool


class ChoiceWriter:
    """Words the gaps of one standing. Many people share each one, so recent ones are kept."""

    def __init__(self, standing: Standing, setting: Setting) -> None:
        self.standing, self.setting = standing, setting
        self.committees = standing.index.problem.committees
        self.reason = lru_cache(REASONS_KEPT)(self._reason)
        self._bound = cache(self._bound_as_written)
        self._worst_rank = cache(self._worst_rank_seated)

    def _reason(self, gap: Gap) -> ChoiceReason:
        committee = self.committees[gap.committee].id
        text = self._text(gap, self.setting.name(committee))
        if gap.lottery:
            text += " The lottery decided: those with an equal claim to a seat drew earlier numbers."
        return ChoiceReason(committee, gap.rank, gap.barrier, text, gap.lottery)

    def _text(self, gap: Gap, name: str) -> str:
        if gap.other is not None:
            return self._text_with_other(gap, name, gap.other)
        if gap.miss:
            return self._quota(name, gap.committee, gap.miss)
        words = self.setting.words
        size = words.count_candidates(len(self.standing.members[gap.committee]))
        match gap.barrier:
            case Barrier.BARRED:
                return f"This {words.candidate} is barred from {name}."
            case Barrier.NOT_OPENED:
                return f"{name} has not opened yet."
            case Barrier.NOT_FORMED:
                return f"{name} did not form."
            case Barrier.FULL if gap.rank and not gap.lottery and self._worst_rank(gap.committee) < gap.rank:
                return f"{name} is full, with {size} who ranked it higher."
            case Barrier.FULL:
                return f"{name} is full, with {size}."
            case Barrier.PUBLISHED:
                return f"{name} has a free seat, but it is published, so its members no longer change."
            case Barrier.NOT_FILLED:
                return f"{name} has {size} so far; its other seats are left for the fill step, at the close."
        return f"{name} has a free seat that this {words.candidate} could take."

    def _text_with_other(self, gap: Gap, name: str, d: int) -> str:
        other, person = self.setting.name(self.committees[d].id), f"this {self.setting.words.candidate}"
        if gap.miss:
            return f"{name} has a free seat, but without {person} {other} would break its {self._bound(d, gap.miss)}."
        if gap.barrier is Barrier.PLACE_PINNED:
            return f"Joining {name} would take the place that a pin holds for {other}."
        if gap.barrier is Barrier.PLACE_PUBLISHED:
            return f"Joining {name} would mean leaving {other}, which is published."
        if not self.standing.moves:
            algorithm = self.setting.algorithm
            return f"{name} has a free seat, but {person} has a place in {other} and {algorithm} moves nobody."
        return f"{name} has a free seat that {person} could take by leaving {other}."

    def _quota(self, name: str, c: int, miss: Miss) -> str:
        bound = self._bound(c, miss)
        if miss.group is None or miss.rule is Rule.MAX:
            return f"{name} has reached its {bound}."
        roll = self.standing.roll(c)
        now = f"{name} is held by its {bound}: that group has {roll.counts[miss.group]:,} of its {roll.size:,} members"
        return (
            f"{now}, so one more would be too many."
            if miss.rule is Rule.MAX_SHARE
            else f"{now}, and needs the next seat."
        )

    def _bound_as_written(self, c: int, miss: Miss) -> str:
        index, committee = self.standing.index, self.committees[c]
        if miss.group is None:
            return quota_phrase(miss.rule, None, getattr(committee, miss.rule))
        quota = next(quota for quota in committee.quotas if quota.group == index.groups[miss.group])
        slack = " (with slack)" if index.problem.slack and miss.rule in SHARES else ""
        return quota_phrase(miss.rule, quota.group, getattr(quota, miss.rule)) + slack

    def _worst_rank_seated(self, c: int) -> float:
        return max(self.standing.index.rank(a, c) or inf for a in self.standing.members[c])
