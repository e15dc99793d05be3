"""Seat and move whole teams, which no path or chain does: others make way, and are then seated anew."""

from allocation.engine.budget import Budget
from allocation.engine.index import Queues
from allocation.engine.online.growth import Growth
from allocation.engine.paths import Paths
from allocation.engine.priority import is_gain
from allocation.engine.seating import Move, Seating

# Trying one move of a team takes about as long as looking at this many applicants, before anybody is seated anew.
TRY_STEPS = 50


def move_teams(seating: Seating, queues: Queues, budget: Budget) -> None:
    """Try each team in each committee that it would prefer, and keep what fills more places or lowers the ranks."""
    index, mark = seating.index, -1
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
                    _try(seating, queues, team, None, c)
                elif worse:
                    _try(seating, queues, team, max(worse, key=ranks.__getitem__), c)


def _try(seating: Seating, queues: Queues, team: range, source: int | None, c: int) -> None:
    index, mark = seating.index, seating.mark()
    seating.steps += TRY_STEPS
    # Those who have least to lose make way, until the committee can take the team.
    members = {index.unit(a) for a in seating.members[c] if c in seating.seats[a]}
    in_turn = sorted(members, key=lambda unit: (index.tier[unit.start], index.unit_rank(unit.start, c), unit.start))
    joining, ousted = [Move(a, source, c) for a in team], list[int]()
    while not seating.apply([*(Move(a, c, None) for a in ousted), *joining], unfinished=source):
        if not in_turn or len(ousted) >= len(team):
            return
        ousted += in_turn.pop()

    if source is not None and not seating.is_valid(source):
        refill = Growth(seating, source, queues.of[source], Paths(seating, queues, shrink=True))
        if not refill.greedily():
            seating.undo(mark)
            return
    for unit in dict.fromkeys(map(index.unit, ousted)):
        for d in sorted(index.options[unit.start], key=index.options[unit.start].__getitem__):
            has_room = seating.members[d] and unit.start not in seating.members[d] and seating.room(d) >= len(unit)
            if has_room and seating.spare[unit.start] > 0 and seating.apply([Move(a, None, d) for a in unit]):
                break
    changes = [Move(a, None, d) if joined else Move(a, d, None) for a, d, joined in seating.journal[mark:]]
    if sum(1 if move.source is None else -1 for move in changes) < 0 or not is_gain(index, changes):
        seating.undo(mark)
