"""Seat and move whole teams, which no path or chain does: others make way, and are then seated anew."""

from allocation.engine.budget import Budget
from allocation.engine.index import Queues
from allocation.engine.online.growth import Growth
from allocation.engine.paths import Paths
from allocation.engine.scale import Scale
from allocation.engine.seating import Move, Seating

# Trying one move of a team, and putting one member in line, take about as long as looking at so many applicants.
TRY_STEPS, MEMBER_STEPS = 100, 5


def move_teams(seating: Seating, queues: Queues, budget: Budget) -> None:
    """Try each team in each committee that it would prefer, and keep what fills more places or lowers the ranks."""
    index, mover, mark = seating.index, _Mover(seating, queues), -1
    teams = sorted(set(index.teams.values()), key=lambda team: (seating.spare[team.start] <= 0, team.start))
    while seating.mark() > mark:
        mark = seating.mark()
        for team in teams:
            ranks = index.unit_options(team.start)
            for c in sorted(ranks, key=ranks.__getitem__):
                if budget.is_spent():
                    return
                if not seating.members[c] or team.start in seating.members[c]:
                    continue
                worse = [d for d in seating.exchangeable(team.start, c) if ranks[d] > ranks[c]]
                if seating.free_for(c, team):
                    mover.attempt(team, None, c)
                elif worse:
                    mover.attempt(team, max(worse, key=ranks.__getitem__), c)


class _Mover:
    def __init__(self, seating: Seating, queues: Queues) -> None:
        self.seating, self.index, self.queues = seating, seating.index, queues
        self.scale = Scale(seating.index)
        self._lines: dict[int, list[range]] = {}

    def attempt(self, team: range, source: int | None, c: int) -> None:
        """Make the move if it is a gain, or else change nothing."""
        seating, mark = self.seating, self.seating.mark()
        seating.steps += TRY_STEPS
        ousted = self._enter(team, source, c)
        if ousted is not None and (source is None or self._refill(source)):
            for unit in ousted:
                self._seat_anew(unit)
            changes = [Move(a, None, d) if joined else Move(a, d, None) for a, d, joined in seating.journal[mark:]]
            loses_places = sum(1 if move.source is None else -1 for move in changes) < 0
            if not loses_places and self.scale.is_gain(seating, changes, made=True):
                for d in seating.touched(mark):
                    self._lines.pop(d, None)
                return
        seating.undo(mark)

    def _enter(self, team: range, source: int | None, c: int) -> list[range] | None:
        """Others make way until the committee can take the team. Returns them, or None if too many would have to."""
        seating, ousted, leaving = self.seating, list[range](), list[Move]()
        joining, room = [Move(a, source, c) for a in team], seating.shapes[c].max_size - len(seating.members[c])
        while room + len(leaving) < len(team) or not seating.apply([*leaving, *joining], unfinished=source):
            if len(leaving) >= len(team) or len(ousted) == len(line := self._line(c)):
                return None
            ousted.append(line[len(ousted)])
            leaving += [Move(a, c, None) for a in ousted[-1]]
        return ousted

    def _line(self, c: int) -> list[range]:
        """The members who may be moved, those who have least to lose first."""
        if c not in self._lines:
            seating, index = self.seating, self.index
            seating.steps += MEMBER_STEPS * len(seating.members[c])
            units = {index.unit(a).start for a in seating.members[c] if c in seating.seats[a]}
            in_turn = sorted(units, key=lambda a: (index.tier[a], index.unit_rank(a, c), a), reverse=True)
            self._lines[c] = list(map(index.unit, in_turn))
        return self._lines[c]

    def _refill(self, c: int) -> bool:
        seating, queues = self.seating, self.queues
        return seating.is_valid(c) or Growth(seating, c, queues.of[c], Paths(seating, queues, shrink=True)).greedily()

    def _seat_anew(self, unit: range) -> None:
        seating, a, options = self.seating, unit.start, self.index.options[unit.start]
        for c in sorted(options, key=options.__getitem__) if seating.spare[a] > 0 else ():
            has_room = seating.members[c] and a not in seating.members[c] and seating.room(c) >= len(unit)
            if has_room and seating.apply([Move(b, None, c) for b in unit]):
                return
