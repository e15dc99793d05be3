"""Parts of a program that are small enough to solve again, and likely to hold an improvement."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from allocation.engine.best.program import ColumnRole, RoundProgram
from allocation.engine.program.builder import Ints, Mask


def rival_committees(program: RoundProgram, x: Ints, width: int, random: Generator) -> Mask:
    """About `width` columns: all those of some committees that want each other's members."""
    edges = np.flatnonzero(program.role == ColumnRole.EDGE)
    kind, committee, taken = program.kind[edges], program.committee[edges], x[edges] > 0
    usable = (program.committee >= 0) & (program.upper > 0)
    columns = np.bincount(program.committee[usable])
    chosen = np.zeros(len(columns), bool)
    chosen[random.choice(program.committee[program.role == ColumnRole.FORMED])] = True
    while (room := width - columns[chosen].sum()) > 0 and (others := np.flatnonzero(~chosen & (columns > 0))).size:
        wanted = np.isin(kind, kind[chosen[committee]])
        held = np.isin(kind, kind[chosen[committee] & taken])
        ties = np.bincount(committee[(wanted & taken) | held], minlength=len(columns))[others]
        # Doubling the set at each turn keeps the turns few in a round with thousands of committees.
        closest = others[np.argsort(-(ties + 0.1) / columns[others] * random.random(len(others)))][: chosen.sum()]
        chosen[closest[: 1 + np.searchsorted(np.cumsum(columns[closest]), room)]] = True
    return chosen[program.committee] & usable


def similar_people(program: RoundProgram, x: Ints, width: int, random: Generator, profile: Ints) -> Mask:
    """About `width` edges of formed committees, for people with the same groups: they can swap under any quota."""
    sizes, edges = _of_formed(program, x)
    turn = random.permutation(profile.max(initial=0) + 1)[profile] + random.random(len(profile))
    return _with(sizes, edges[np.argsort(turn[program.kind[edges]], kind="stable")[:width]])


def whole_profiles(program: RoundProgram, x: Ints, width: int, most: int, profile: Ints) -> Iterator[Mask]:
    """Every edge of a formed committee once, about `width` at a time, splitting a profile only beyond `most`."""
    sizes, edges = _of_formed(program, x)
    edges = edges[np.argsort(profile[program.kind[edges]], kind="stable")]
    profiles = profile[program.kind[edges]]
    batch = np.searchsorted(profiles, profiles) // width
    for together in np.split(edges, np.flatnonzero(np.diff(batch)) + 1):
        for start in range(0, len(together), most):
            yield _with(sizes, together[start : start + most])


def _of_formed(program: RoundProgram, x: Ints) -> tuple[Mask, Ints]:
    """The SIZE columns and the edges of the committees that are formed."""
    in_formed = (x[program.switches()] > 0) & (program.upper > 0)
    return in_formed & (program.role == ColumnRole.SIZE), np.flatnonzero(in_formed & (program.role == ColumnRole.EDGE))


def _with(columns: Mask, more: Ints) -> Mask:
    both = columns.copy()
    both[more] = True
    return both
