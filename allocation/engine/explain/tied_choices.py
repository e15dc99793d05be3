"""Why a candidate did not get a choice, in a round with caps, teams, separations or priorities."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any

from allocation.engine.explain.choices import Barrier, Choice, Gaps, Who, Why
from allocation.engine.primitives import APART, Miss
from allocation.engine.seating import JOIN, Seating
from allocation.engine.ties import TiedSeating

# One sentence covers neighbouring choices that have the very same reason.
_BARRED, _TEAM_CHOICE, _TEAM_PLACES = Why(Barrier.BARRED), Why(Barrier.TEAM_CHOICE), Why(Barrier.TEAM_PLACES)


def gaps_of(seating: Seating, *args: Any, **options: Any) -> Gaps:
    index = seating.index
    return (TiedGaps if index.tied or index.tiers > 1 or index.problem.apart else Gaps)(seating, *args, **options)


class TiedGaps(Gaps):
    def why(self, a: int, choice: Choice) -> Why:
        """What is theirs or their team's to change comes before what the committee lacks."""
        c, seating, unit = choice[1], self.seating, self.index.unit(a)
        if (a, c) in self._bars:
            return _BARRED
        if a in self.index.left_out.get(c, ()):
            return _TEAM_CHOICE
        who = seating.unit_masks(a) if len(unit) > 1 else seating.masks[a]
        entry = self._entry(c, who)
        if not seating.members[c]:
            return entry
        if isinstance(worse := self._to_leave(a, choice), Why):
            return worse
        if entry.barrier in (Barrier.TEAM_SIZE, Barrier.APART):
            return entry
        if entry.barrier is not Barrier.FULL:
            sources: list[int | None] = [*worse] or [None]
            in_the_way = {d: seating.used_up(c, len(unit), d) for d in sources}
            if None not in in_the_way.values():
                return Why(Barrier.CAP, ceiling=next(iter(in_the_way.values())), team=len(unit))
            worse = [d for d in worse if in_the_way[d] is None]
        found = self._verdict(a, c, who, entry, worse)
        if found.barrier is Barrier.FULL and not found.late and self.index.tier[a] > self._latest_tier[c] >= 0:
            return Why(Barrier.FULL, team=len(unit), outranked=True)
        return found._replace(team=len(unit)) if len(unit) > 1 else found

    def _to_leave(self, a: int, choice: Choice) -> Sequence[int] | Why:
        """The seats of which they would give up any one for it, or why there is none. Empty if they need not."""
        (rank, c), seating, index = choice, self.seating, self.index
        unit = index.unit(a)
        if c in index.holders.get(a, ()) or seating.free_for(c, [a]):
            return ()
        worse = [d for d in seating.exchangeable(a, c) if self._rank(a, d) > rank]
        if not worse:
            clashes = [(k, sharing) for b in (a, *unit) for k, sharing in seating.clashes(b, c)]
            # The seat to name is one that they would not give up.
            for k, sharing in sorted(clashes, key=lambda clash: max((self._rank(a, d) for d in clash[1]), default=0)):
                return Why(Barrier.CLASH, other=sharing[0] if sharing else None, ceiling=k)
        if not worse:
            is_pinned = (
                a in index.holders and len(index.holders[a]) + len(seating.seats[a]) >= index.candidates[a].places
            )
            return Why(Barrier.PLACE_PINNED, other=self._holder(a)) if is_pinned else _TEAM_PLACES
        ranks = index.unit_options(a)
        gains = [d for d in worse if d not in ranks or c not in ranks or ranks[d] > ranks[c]]
        return gains or Why(Barrier.TEAM_CONTENT, other=worse[0])

    def _worsening(self, c: int, step: int) -> Callable[[Who], list[Miss]]:
        alone, side = self.seating.worsened(c, step), "joining" if step == JOIN else "leaving"
        return lambda who: self.seating.worsened_by(c, **{side: who}) if isinstance(who, tuple) else alone(who)

    def _judge_entry(self, c: int, mask: Who) -> Why:
        seating, heads = self.seating, len(mask) if isinstance(mask, tuple) else 1
        left = seating.shapes[c].max_size - len(seating.members[c])
        if 0 < left < heads:
            return Why(Barrier.TEAM_SIZE, team=heads)
        entry = super()._judge_entry(c, mask)
        if entry.barrier is Barrier.NOT_FORMED and isinstance(seating, TiedSeating):
            k = seating.used_up(c, max(heads, seating.shapes[c].min_size))
            if k is not None and seating.loads[k]:
                return Why(Barrier.CAP, ceiling=k, team=heads)
        if entry.miss and entry.miss.group is not None and self.index.groups[entry.miss.group].attribute == APART:
            return Why(Barrier.APART)
        return entry

    @cached_property
    def _latest_tier(self) -> list[int]:
        """For each committee, the latest class among the members whom no pin holds, or -1."""
        index, members = self.index, enumerate(self.seating.members)
        return [max((index.tier[b] for b in own.difference(index.required[c])), default=-1) for c, own in members]

    def _lost_draw(self, a: int, c: int, worse: Sequence[int]) -> bool:
        """An exchange of seats could make a member's clash, or be no equal one for a whole team."""
        is_plain = not worse or (a not in self.index.teams and not any(self.index.slots[d] for d in worse))
        return is_plain and super()._lost_draw(a, c, worse)

    def _claim(self, a: int, c: int) -> Hashable:
        return self.index.tier[a], *(Gaps._claim(self, b, c) for b in self.index.unit(a))
