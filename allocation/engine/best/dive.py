"""Rounding a relaxation a few committees at a time, solving it again after each step."""

from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

import numpy as np

from allocation.engine.best.program import ColumnRole
from allocation.engine.best.relaxation import Relaxation
from allocation.engine.program.builder import Floats, Ints
from allocation.engine.program.highs import EPSILON, fractional


class Restriction(NamedTuple):
    columns: Ints
    lower: Ints
    upper: Ints


Ways = Sequence[Restriction]
"""The ways to decide one committee, likeliest first."""
PEOPLE_STEPS = 8
"""Past this many, rounding one split person tends only to split another."""


def dive(relaxation: Relaxation, gains: Ints, tolerance: float, floor: float) -> Floats | None:
    """Decide which committees form, then the seats that their shares come to, then any people who are still split.

    A step that costs less than `tolerance` is taken without a look at the alternative. Returns the last solution, or
    None once the value is below `floor`. It is still fractional after a dead end, or if people keep being split.
    """
    batch, people_steps = relaxation.program.width, 0
    while relaxation.value >= floor:
        x = relaxation.x
        decisions = _whether_to_form(relaxation, gains) or _how_large(relaxation)
        if not decisions and (people_steps := people_steps + 1) <= PEOPLE_STEPS:
            decisions = _who(relaxation)
        if not decisions:
            return x
        batch = min(batch, len(decisions) // 3)
        while batch > 1 and not _take_together(relaxation, decisions[:batch], tolerance * sqrt(batch)):
            batch //= 2
        if batch <= 1 and not _take_best(relaxation, decisions[0], tolerance):
            return x
        batch = 2 * max(1, batch)
    return None


def _whether_to_form(relaxation: Relaxation, gains: Ints) -> list[Ways]:
    x, switches = relaxation.x, np.flatnonzero(relaxation.program.role == ColumnRole.FORMED)
    undecided = switches[fractional(x[switches])]
    if not len(undecided):
        return []
    formed = switches[x[switches] > 1 - EPSILON]
    relaxation.restrict(*_fixed(formed, 1))
    order = undecided[np.argsort(-x[undecided], kind="stable")]
    decisions: list[Ways] = [(_fixed(one, 1), _fixed(one, 0)) for one in order[:, None]]
    if gains[undecided].all() and gains[formed].sum() + 1 > gains @ x + EPSILON:
        # The fractions don't add up to one more, so there is nothing to gain from any of them.
        return [(_fixed(np.setdiff1d(switches, formed), 0),)]
    return decisions


def _how_large(relaxation: Relaxation) -> list[Ways]:
    program, x = relaxation.program, relaxation.x
    by_doubt = []
    for switch in np.unique(relaxation.switches[fractional(x) & (program.role == ColumnRole.SHARE)]).tolist():
        sizes, shares = program.seat_tables[program.committee[switch]]
        size = x[switch + 1]
        above = int(np.searchsorted(sizes, size - EPSILON))
        nearest = sorted((abs(sizes[at] - size), at) for at in (above - 1, above) if 0 <= at < len(sizes))
        columns = switch + 2 + np.arange(len(shares))
        ways = [_fixed(columns, np.array([seats[at] for seats in shares])) for _, at in nearest]
        by_doubt.append((nearest[0][0], switch, ways))
    return [ways for _, _, ways in sorted(by_doubt)]


def _who(relaxation: Relaxation) -> list[Ways]:
    """Only overlapping groups, or a row that ties all committees together, can leave an edge fractional."""
    x, lower, upper = relaxation.x, relaxation.lower, relaxation.upper
    split = np.flatnonzero(fractional(x) & (relaxation.program.role == ColumnRole.EDGE))
    below = np.floor(x).astype(np.int64)
    return [
        (Restriction(edge, below[edge] + 1, upper[edge]), Restriction(edge, lower[edge], below[edge]))
        for edge in split[np.argsort((below - x)[split], kind="stable"), None]
    ]


def _take_together(relaxation: Relaxation, decisions: Sequence[Ways], tolerance: float) -> bool:
    before = relaxation.value
    step = Restriction._make(map(np.concatenate, zip(*(decision[0] for decision in decisions), strict=True)))
    undo = _take(relaxation, step, tolerance)
    if relaxation.value > before - tolerance:
        return True
    relaxation.restrict(*undo)
    relaxation.value = before
    return False


def _take_best(relaxation: Relaxation, decision: Ways, tolerance: float) -> bool:
    before, best, best_value = relaxation.value, None, -np.inf
    for way in decision:
        undo = _take(relaxation, way, tolerance)
        is_best = relaxation.value > best_value
        if relaxation.value > before - tolerance or (is_best and way is decision[-1]):
            return True
        if is_best:
            best, best_value = way, relaxation.value
        relaxation.restrict(*undo)
    if best is not None:
        _take(relaxation, best, tolerance)
    return relaxation.value > -np.inf


def _take(relaxation: Relaxation, step: Restriction, tolerance: float) -> Restriction:
    """Solve with these bounds, and return the ones that they replaced."""
    before = relaxation.value
    undo = Restriction(step.columns, relaxation.lower[step.columns], relaxation.upper[step.columns])
    relaxation.restrict(*step)
    if relaxation.solve() and relaxation.value < before - tolerance / 10:
        relaxation.price(tolerance / 100)
    return undo


def _fixed(columns: Ints, values: Ints | int) -> Restriction:
    at = np.full(len(columns), values)
    return Restriction(columns, at, at)
