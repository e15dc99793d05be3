"""Parts of a program that are small enough to solve again, and likely to hold an improvement."""

import numpy as np
from numpy.random import Generator

from allocation.engine.best.program import Ints, Mask, Program, Role


def rival_committees(program: Program, x: Ints, width: int, random: Generator) -> Mask:
    """About `width` columns: all those of some committees that want each other's members."""
    edges = np.flatnonzero(program.role == Role.EDGE)
    kind, committee, taken = program.kind[edges], program.committee[edges], x[edges] > 0
    columns = np.bincount(program.committee)
    chosen = np.zeros(len(columns), bool)
    chosen[random.choice(program.committee[program.role == Role.FORMED])] = True
    while (room := width - columns[chosen].sum()) > 0 and (others := np.flatnonzero(~chosen & (columns > 0))).size:
        wanted = np.isin(kind, kind[chosen[committee]])
        held = np.isin(kind, kind[chosen[committee] & taken])
        ties = np.bincount(committee[(wanted & taken) | held], minlength=len(columns))[others]
        # Doubling the set at each turn keeps the turns few in a round with thousands of committees.
        closest = others[np.argsort(-(ties + 0.1) / columns[others] * random.random(len(others)))][: chosen.sum()]
        chosen[closest[: 1 + np.searchsorted(np.cumsum(columns[closest]), room)]] = True
    return chosen[program.committee]


def similar_people(program: Program, x: Ints, width: int, random: Generator, profile: Ints) -> Mask:
    """About `width` edges of formed committees, for people with the same groups: they can swap under any quota."""
    in_formed = x[program.switches()] > 0
    edges = np.flatnonzero(in_formed & (program.role == Role.EDGE))
    turn = random.permutation(profile.max(initial=0) + 1)[profile] + random.random(len(profile))
    free = in_formed & (program.role == Role.SIZE)
    free[edges[np.argsort(turn[program.kind[edges]], kind="stable")[:width]]] = True
    return free
