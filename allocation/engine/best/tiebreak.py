"""Among solutions that are equal on every goal: first an even sharing of places, then the earlier tickets.

Each is one weighted sum, pursued with little work and no proof. That reaches chains of any length, which would
otherwise go the way that the start or the solver leans. Trades between two people are left to `exchanges`.
"""

from dataclasses import replace

import numpy as np

from allocation.engine.best.attempt import FEW_STEPS, SMALL_WIDTH, Attempt
from allocation.engine.best.counts import Counts, holdings
from allocation.engine.best.levels import Levels
from allocation.engine.best.pool import Pool
from allocation.engine.best.program import ColumnRole, RoundProgram
from allocation.engine.budget import Budget
from allocation.engine.goals import DRAW, PLACED, RANKS, Aim
from allocation.engine.program.builder import Ints, Mask

FIRST_PLACE_WEIGHT = 4096
"""What someone's first place counts next to their last. More is nearer to the exact order, and harder on HiGHS."""


def break_ties(levels: Levels, x: Ints, useless: Mask, budget: Budget) -> Ints:
    """A solution with the same values as `x`, which is optimal. No optimal one takes a `useless` edge."""
    formulation, pool, values, last = levels.formulation, levels.formulation.pool, levels.values(x), levels.goals[-1]
    if not last.about_seats:
        return x
    program = _same_shapes(levels.keeping(values[:-1]).without(useless), x)
    part = program.around(x, program.lower < program.upper)
    if not (part.program.role == ColumnRole.EDGE).any():
        return x
    attempt = Attempt(part.program, last, part.start, budget, lambda _: None)
    attempt.relax()
    useless = np.isin(np.arange(program.width), part.columns[attempt.useless(values[-1])])
    program, width = formulation.at_least(program.without(useless), last, values[-1]), program.width

    all_filled = program.gains[PLACED] @ x == formulation.places
    if pool.most_places > 1 and pool.aim is not Aim.WORST_OFF and not all_filled:
        counts, nth, heads = holdings(pool, program)
        step = min(8, int(FIRST_PLACE_WEIGHT ** (1 / max(1, pool.most_places - 2))))
        weights = heads * np.maximum(step ** (pool.most_places - 1 - nth), pool.most_places - nth)
        program, x = _push(counts.added_to(program), counts.completed(x), weights, budget)
        program = formulation.at_least(program, DRAW, int(program.gains[DRAW] @ x))
    counts, weights = _turns(pool, program, all_filled)
    return _push(counts.added_to(program), counts.completed(x), weights, budget)[1][:width]


def _same_shapes(program: RoundProgram, x: Ints) -> RoundProgram:
    """Deciding anew which committees form, and their shares, would cost a large round as much as the search did."""
    if program.usable <= SMALL_WIDTH:
        return program
    simple = [c for c, (sizes, shares) in program.seat_tables.items() if sizes[0] == 1 and not shares]
    held = np.isin(program.role, (ColumnRole.FORMED, ColumnRole.SHARE)) & ~np.isin(program.committee, simple)
    program = replace(program, lower=np.where(held, x, program.lower), upper=np.where(held, x, program.upper))
    return program.without((program.role == ColumnRole.EDGE) & (program.upper[program.switches()] == 0))


def _turns(pool: Pool, program: RoundProgram, all_filled: bool) -> tuple[Counts, Ints]:
    """For each rank of each kind, a column for each of its units' turns that gets a seat at least as good.

    It weighs the more the earlier the turn, and the further that rank is from the kind's next. To go without is one
    rank behind the worst of the round, whatever the length of the list.
    """
    edges = np.flatnonzero((program.role == ColumnRole.EDGE) & (program.upper > 0))
    ranks = -program.gains[RANKS][edges] // pool.heads[program.kind[edges]]
    kinds, starts = np.unique(program.kind[edges], return_index=True)
    tickets, behind = np.split(np.argsort(np.argsort(pool.turn)), np.cumsum(pool.units)), int(ranks.max(initial=0)) + 1
    entries: list[tuple[int, int, int]] = []
    columns: list[tuple[int, ...]] = []
    row, people, last = 0, len(pool.turn), len(pool.turn) * int(pool.places.clip(0, pool.most_places).max())
    for kind, own, given in zip(kinds.tolist(), np.split(edges, starts[1:]), np.split(ranks, starts[1:]), strict=False):
        steps = sorted(set(given.tolist()))
        for rank, worse in zip(steps, steps[1:] if all_filled else [*steps[1:], behind], strict=False):
            as_good = own[given <= rank].tolist()
            turns = (
                turn * people + ticket
                for turn in range(min(pool.places[kind], len(as_good)))
                for ticket in tickets[kind].tolist()
            )
            entries += [(row, edge, 1) for edge in as_good]
            columns += [(row, 1, kind, (last - turn) * (worse - rank)) for turn in turns]
            row += 1
    *new, weights = np.array(columns, np.int64).reshape(-1, 4).T
    return Counts._make([*np.array(entries, np.int64).reshape(-1, 3).T, *new]), weights


def _push(program: RoundProgram, x: Ints, weights: Ints, budget: Budget) -> tuple[RoundProgram, Ints]:
    """Raise the weighted sum of the last columns. The program comes back with that sum as its gains for the draw."""
    gains = np.concatenate([np.zeros(program.width - len(weights), np.int64), weights])
    program = replace(program, gains={**program.gains, DRAW: gains})
    part = program.around(x, program.lower < program.upper)
    if not (part.program.role == ColumnRole.EDGE).any():
        return program, x
    attempt = Attempt(part.program, DRAW, part.start, budget, lambda _: None)
    if not attempt.proven:
        attempt.round_off(attempt.relax())
    if not attempt.proven:
        attempt.prove(FEW_STEPS) if len(part.columns) <= SMALL_WIDTH else attempt.search_differences()
    return program, part.merged(attempt.x)
