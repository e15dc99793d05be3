"""One committee as a small integer program, for overlapping groups, where picking greedily can miss."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from allocation.engine.index import Rules
from allocation.engine.model import ShouldStop
from allocation.engine.online.seating import groups_in
from allocation.engine.sizes import round_up

# The problem is NP-hard, so the search needs an end. Counting nodes rather than seconds keeps it reproducible.
MAX_NODES = 20_000


class Lot(NamedTuple):
    """People who are in the same groups, and what it costs to take each."""

    groups: int
    people: int
    cost: int


def choose(
    rules: Rules,
    seated: int,
    counts: Mapping[int, int],
    lots: Sequence[Lot],
    should_stop: ShouldStop,
) -> Counter[int] | None:
    """How many to take for each `Lot.groups`, at the least cost, so that the rules are met; or None.

    The committee has `seated` members already, `counts` of them in each group.
    """
    import highspy  # Slow to import, and most rounds never come here.

    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_max_nodes", MAX_NODES)
    # On models this small, this heuristic takes longer than the whole solve without it.
    solver.setOptionValue("mip_heuristic_run_feasibility_jump", False)
    solver.cbMipInterrupt += lambda event: event.interrupt(should_stop())
    columns = [solver.addIntegral(ub=lot.people, obj=lot.cost).index for lot in lots]
    size = solver.addIntegral(lb=rules.min_size, ub=rules.max_size).index

    def add_row(among: list[int], already: int, share: Fraction, least: float, most: float) -> None:
        """least <= already + those taken - share * size <= most, in whole coefficients."""
        scale = share.denominator
        values: list[float] = [scale] * len(among)
        values.append(-share.numerator)
        solver.addRow((least - already) * scale, (most - already) * scale, len(values), [*among, size], values)

    add_row(columns, seated, Fraction(1), 0, 0)
    lots_in: dict[int, list[int]] = {limit.group: [] for limit in rules.limits}
    for column, lot in zip(columns, lots, strict=True):
        for g in groups_in(lot.groups):
            lots_in[g].append(column)
    for limit in rules.limits:
        among, already = lots_in[limit.group], counts.get(limit.group, 0)
        add_row(among, already, Fraction(0), limit.min, rules.max_size if limit.max is None else limit.max)
        if limit.low:
            least = Fraction(*round_up(limit.low, limit.low_of, rules.max_size))
            add_row(among, already, least, 0, highspy.kHighsInf)
        if limit.high < limit.high_of:
            others = Fraction(*round_up(limit.high_of - limit.high, limit.high_of, rules.max_size))
            add_row(among, already, 1 - others, -highspy.kHighsInf, 0)

    solver.run()
    if solver.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return None
    plan: Counter[int] = Counter()
    for lot, taken in zip(lots, solver.getSolution().col_value[:size], strict=True):
        plan[lot.groups] += round(taken)
    return plan
