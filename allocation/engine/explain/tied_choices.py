"""Why a candidate did not get a choice, in a round with caps, teams or separations."""

from collections.abc import Callable, Sequence
from typing import Any

from allocation.engine.explain.choices import Barrier, Choice, Gaps, Who, Why
from allocation.engine.explain.trades import refuses
from allocation.engine.model import Algorithm
from allocation.engine.primitives import APART, Miss
from allocation.engine.seating import JOIN, Seating
from allocation.engine.ties import TiedSeating
from allocation.engine.violations import Rule

# One sentence covers neighbouring choices that have the very same reason.
_BARRED, _TEAM_CHOICE, _TEAM_PLACES = Why(Barrier.BARRED), Why(Barrier.TEAM_CHOICE), Why(Barrier.TEAM_PLACES)


def gaps_of(seating: Seating, *args: Any, **options: Any) -> Gaps:
    index = seating.index
    return (TiedGaps if index.tied or index.problem.apart else Gaps)(seating, *args, **options)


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
            return self._with_rivals(a, choice, entry) if entry.barrier is Barrier.CAP else entry
        if isinstance(worse := self._to_leave(a, choice), Why):
            return worse
        if entry.barrier is Barrier.APART:
            return entry
        if entry.barrier not in (Barrier.FULL, Barrier.TEAM_SIZE):
            sources: list[int | None] = [*worse] or [None]
            in_the_way = {d: seating.used_up(c, len(unit), d) for d in sources}
            if None not in in_the_way.values():
                capped = Why(Barrier.CAP, ceiling=next(iter(in_the_way.values())), team=len(unit))
                return self._with_rivals(a, choice, capped)
            worse = [d for d in worse if in_the_way[d] is None]
        found = self._verdict(a, c, who, entry, worse)
        return found._replace(team=len(unit)) if len(unit) > 1 else found

    def _with_rivals(self, a: int, choice: Choice, capped: Why) -> Why:
        """Only where the committee would take them but for a cap on seats, and `best` weighed the claims to those."""
        c, index, seating = choice[1], self.index, self.seating
        if self.algorithm is not Algorithm.BEST or self.draws.mixed or capped.ceiling is None:
            return capped
        rule, _, among, _ = index.ceilings[capped.ceiling]
        is_open = c not in self._closed and (seating.members[c] or not index.required[c])
        if rule is not Rule.MAX_MEMBERS or not is_open or any(d in among for d in self.placed(a)):
            return capped
        masks, worse = seating.unit_masks(a), self._to_leave(a, choice)
        if isinstance(worse, Why) or refuses(seating, c, masks):
            return capped
        return capped._replace(rivals=self._rivals.account(a, c, worse, among=among))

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
        entry = Why(Barrier.TEAM_SIZE, team=heads) if 0 < left < heads else super()._judge_entry(c, mask)
        if entry.barrier is Barrier.NOT_FORMED and isinstance(seating, TiedSeating):
            k = seating.used_up(c, max(heads, seating.shapes[c].min_size))
            if k is not None and seating.loads[k]:
                return Why(Barrier.CAP, ceiling=k, team=heads)
        is_contested = seating.members[c] and entry.barrier in (Barrier.FULL, Barrier.QUOTA, Barrier.TEAM_SIZE)
        if is_contested and self.index.problem.apart:
            groups = (miss.group for miss in self._worsened(c, JOIN)(mask) if miss.group is not None)
            if any(self.index.groups[g].attribute == APART for g in groups):
                return Why(Barrier.APART)
        return entry
