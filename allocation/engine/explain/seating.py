"""One exact model for seating a few committees, with every other committee left free to break.

That freedom makes it a relaxation of the whole round: what it rules out is impossible, and an optimum that happens
to break no other committee is the optimum of the round.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from enum import Enum, auto
from itertools import chain, cycle
from typing import NamedTuple

from allocation.engine.explain.clock import Clock
from allocation.engine.explain.order import Order, Readiness
from allocation.engine.explain.program import Program, Solution, Terms
from allocation.engine.explain.roll import Profile, Roll, count_groups, own_rules
from allocation.engine.explain.standing import Standing
from allocation.engine.index import Rules
from allocation.engine.sizes import round_up

# Beyond this many variables HiGHS spends longer in its first steps than any time limit here allows.
LARGEST_MODEL = 40_000
# Sorting people into kinds is not interrupted, and this many take about a second.
MOST_PAIRS = 400_000
# Among repairs that move as few people, one more place filled outweighs any difference in rank.
PLACE_VALUE = 20_000
RISK_COST = 5


class Goal(Enum):
    ANY = auto()
    FEWEST_SEATS = auto()
    """The target may miss its bounds, by as few seats as possible."""
    FEWEST_MOVES = auto()


class Task(NamedTuple):
    """Form `target` under `rules`.

    `caps` are known limits on what it can get of a group, or of anybody for None. `profile_caps` limit those who are
    not pinned by their whole profile, and apply only where the target is seated alone. An `order` says who comes and
    goes, among the ways that move as few people and leave as few without a seat.
    """

    target: int
    rules: Rules
    goal: Goal = Goal.ANY
    caps: Mapping[int | None, int] = {}
    profile_caps: Mapping[Profile, int] = {}
    order: Order | None = None


class Seating(NamedTuple):
    """The new members of each committee touched. `proven` says that this is optimal, or that there is none."""

    members: dict[int, set[int]] | None
    proven: bool


class _Kind(NamedTuple):
    """What the model knows of a person. People of one kind share their variables."""

    groups: Profile
    options: tuple[tuple[int, int], ...]
    """Each committee in scope that they may join, with its rank where ranks matter."""
    kept: tuple[int, ...]
    """The seats in scope that they keep unless they are reseated."""
    must_reseat: bool
    room: int
    """Their places, less those used outside the scope."""
    lendable: int
    """How many of their seats outside the scope they may give up."""
    risky: bool
    """Whether giving up any one of those would break its committee."""


def seat(standing: Standing, task: Task, scope: Collection[int], clock: Clock) -> Seating:
    """Seat the target and the formed committees in `scope`, which includes it, taking others' members only at need."""
    if clock.expired or sum(len(standing.index.applicants[c]) for c in scope) > MOST_PAIRS:
        return Seating(None, False)
    kinds = _kinds(standing, task, frozenset(scope))
    if sum(len(kind.options) for kind in kinds) > LARGEST_MODEL:
        return Seating(None, False)
    model = _Model(standing, task, kinds, scope)
    gap = 0 if task.goal is Goal.FEWEST_MOVES else 0.5
    if task.order:
        values, proven = model.solve_in_order(task.order, clock)
    else:
        values, proven = model.program.minimise(model.first, model.second, clock, gap=gap)
    if values is None:
        return Seating(None, proven)
    members = model.read(values)
    # The solver works in floats, so its answer counts only once exact arithmetic agrees.
    strict = [c for c in scope if c != task.target or task.goal is not Goal.FEWEST_SEATS]
    if any(Roll(standing.index, c, members[c], task.rules if c == task.target else None).misses for c in strict):
        return Seating(None, False)
    return Seating(members, proven)


def _kinds(standing: Standing, task: Task, scope: frozenset[int]) -> dict[_Kind, list[int]]:
    index, target = standing.index, task.target
    repairing = task.goal is Goal.FEWEST_MOVES
    limited = {limit.group for c in scope for limit in index.rules[c].limits}
    profiles: dict[Profile, Profile] = {}
    options: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for c in sorted(scope):
        for a in index.applicants[c]:
            options[a].append((c, index.options[a][c] if repairing else 0))
    pinned, present = set(index.required[target]), standing.members[target]

    kinds: dict[_Kind, list[int]] = defaultdict(list)
    for a in sorted(pinned.union(options, *(standing.members[c] for c in scope))):
        inside = tuple(c for c in standing.seats[a] if c in scope)
        outside = [c for c in standing.seats[a] if c not in scope]
        lendable = [c for c in outside if c in standing.movable]
        overbooked = standing.spare(a) < 0
        if a in pinned:
            misplaced = overbooked or a not in present
        else:
            misplaced = a in present and (overbooked or target not in index.options[a])
        # Someone with too many placements is not this task's concern unless the target is one of them.
        may_stay = not misplaced and (repairing or overbooked)
        groups = index.groups_of[a]
        if groups not in profiles:
            profiles[groups] = tuple(g for g in groups if g in limited)
        kind = _Kind(
            profiles[groups],
            tuple(options.get(a, ())),
            inside if may_stay else (),
            not may_stay,
            index.free[a] - len(outside),
            len(lendable),
            bool(lendable) and all(standing.misses_without(c, a) for c in lendable),
        )
        if kind.options or kind.kept or kind.room < 0:
            kinds[kind].append(a)
    return kinds


class _Model:
    """For each kind: how many are reseated, how many of those join each committee, and how many seats they give up."""

    def __init__(self, standing: Standing, task: Task, kinds: dict[_Kind, list[int]], scope: Collection[int]) -> None:
        self.standing, self.task, self.kinds, self.scope = standing, task, kinds, scope
        self.program = Program()
        self.first: dict[int, float] = {}
        self.second: dict[int, float] = {}
        self.reseated: dict[_Kind, int] = {}
        self.joining: dict[_Kind, dict[int, int]] = {}
        self.lent: dict[_Kind, int] = {}
        self.seated: dict[int, list[tuple[int, _Kind]]] = {c: [] for c in scope}
        for kind, people in kinds.items():
            self._add_kind(kind, people)
        for c in scope:
            self._add_committee(c)
        for profile, most in task.profile_caps.items():
            alike = [variable for variable, kind in self.seated[task.target] if kind.groups == profile]
            self.program.require(dict.fromkeys(alike, 1), most=most)

    def _add_kind(self, kind: _Kind, people: list[int]) -> None:
        program, number = self.program, len(people)
        reseated = self.reseated[kind] = program.variable(number if kind.must_reseat else 0, number)
        joining = self.joining[kind] = {c: program.variable(0, number) for c, _ in kind.options}
        load = {**dict.fromkeys(joining.values(), 1), reseated: -kind.room}
        if kind.lendable:
            lent = self.lent[kind] = program.variable(0, number * kind.lendable)
            load[lent] = -1
            self.second[lent] = RISK_COST if kind.risky else 1
            if not kind.must_reseat:
                program.require({lent: 1, reseated: -kind.lendable}, most=0)
        program.require(load, most=0)
        for c, variable in joining.items():
            self.seated[c].append((variable, kind))
            if not kind.must_reseat and kind.room + kind.lendable > 1:
                program.require({variable: 1, reseated: -1}, most=0)
        if kind.kept:
            staying = program.variable(0, number)
            program.require({staying: 1, reseated: 1}, number, number)
            for c in kind.kept:
                self.seated[c].append((staying, kind))
        if self.task.goal is not Goal.FEWEST_MOVES:
            return

        if not kind.must_reseat:
            self.first[reseated] = 1
        # A fraction of one rank: a seat goes to the earliest lottery number, and is taken from the latest.
        draw = people[-1 if kind.kept else 0] / len(self.standing.index.candidates) / 2
        worth = {c: PLACE_VALUE - rank - draw for c, rank in kind.options}
        self.second.update({joining[c]: -value for c, value in worth.items()})
        self.second[reseated] = sum(worth.get(c, 0) for c in kind.kept)
        if kind.lendable:
            self.second[lent] = PLACE_VALUE * self.second[lent]

    def _add_committee(self, c: int) -> None:
        index, program, task = self.standing.index, self.program, self.task
        rules = task.rules if c == task.target else own_rules(index, c)
        caps = task.caps if c == task.target else {}
        elastic = c == task.target and task.goal is Goal.FEWEST_SEATS
        pinned = count_groups(index, index.required[c])
        largest = max(1, len(index.required[c]) + len(index.applicants[c]) + len(self.standing.members[c]))
        by_group: dict[int | None, list[int]] = defaultdict(list)
        for variable, kind in self.seated[c]:
            for g in (None, *kind.groups):
                by_group[g].append(variable)

        def total(g: int | None, fixed: int) -> int:
            count = program.variable(int(g is None), caps.get(g, largest))
            program.require({**dict.fromkeys(by_group[g], -1), count: 1}, fixed, fixed)
            return count

        def at_least(terms: dict[int, int], bound: int, per_seat: int = 1) -> None:
            if elastic:
                missed = program.variable(0, max(largest, bound))
                terms[missed] = per_seat
                self.first[missed] = 1
            program.require(terms, bound)

        size = total(None, len(index.required[c]))
        at_least({size: 1}, rules.min_size)
        if rules.max_size < largest:
            at_least({size: -1}, -rules.max_size)
        for limit in rules.limits:
            count = total(limit.group, pinned[limit.group])
            if limit.min:
                at_least({count: 1}, limit.min)
            if limit.max is not None and limit.max < largest:
                at_least({count: -1}, -limit.max)
            if limit.low:
                top, bottom = round_up(limit.low, limit.low_of, largest)
                at_least({count: bottom, size: -top}, 0, bottom)
            if limit.high < limit.high_of:
                rest, bottom = round_up(limit.high_of - limit.high, limit.high_of, largest)
                at_least({count: -bottom, size: bottom - rest}, 0, bottom)

    def solve_in_order(self, order: Order, clock: Clock) -> Solution:
        """Fewest moves, fewest seats lost, the target's order, the other committees' orders, then places and ranks."""
        values, proven = self.program.fix_at_least_cost(self.first, clock)
        if values is None or not proven:
            return Solution(values, proven)
        moves = sum(values[variable] for variable in self.reseated.values())
        for objective in filter(None, self._later_objectives(order, moves, clock)):
            better, proven = self.program.fix_at_least_cost(objective, clock)
            if better is None or not proven:
                return Solution(better or values, False)
            values = better
        return Solution(self.program.fix_at_least_cost(self.second, clock).values or values, True)

    def _later_objectives(self, order: Order, moves: int, clock: Clock) -> Iterator[Terms]:
        """Each adds variables to the program, so it is made only when its turn has come."""
        yield self._seats_lost()
        yield self._turn_costs(order, self.task.target, moves)
        others = (c for c in sorted(self.scope) if c != self.task.target and not clock.expired)
        yield {variable: cost for c in others for variable, cost in self._turn_costs(order, c, moves).items()}

    def _seats_lost(self) -> Terms:
        costs = {}
        for kind, people in self.kinds.items():
            if kind.kept:
                lost = self.program.variable(0, len(people) * (len(kind.kept) + kind.lendable))
                balance = {**dict.fromkeys(self.joining[kind].values(), 1), self.reseated[kind]: -len(kind.kept)}
                lent = {self.lent[kind]: -1} if kind.lendable else {}
                self.program.require({**balance, **lent, lost: 1}, 0)
                costs[lost] = 1
        return costs

    def _turn_costs(self, order: Order, c: int, moves: int) -> Terms:
        """A variable for each person who may join or leave the committee, which costs more the less it is their turn.

        No more than `moves` people change seats, so only that many at the head or the tail of a kind need one.
        """
        joining, leaving = {}, {}
        for kind, people in self.kinds.items():
            if c in self.joining[kind]:
                in_turn = sorted(people, key=lambda a: order.claim(a, c))
                if c in kind.kept:
                    leaving[kind] = in_turn[::-1][:moves]
                else:
                    joining[kind] = in_turn[:moves]
        everyone = sorted(chain(*joining.values(), *leaving.values()), key=lambda a: order.claim(a, c))
        # Those who want a seat are a gain, and the earlier the greater. The others cost more the later they stand.
        willing = sum(order.claim(a, c)[0] <= Readiness.WAITING for a in everyone)
        cost_of_seating = {a: position - willing for position, a in enumerate(everyone)}

        costs: dict[int, float] = {}
        for kind, people in joining.items():
            joins = {self.program.variable(0, 1): cost_of_seating[a] for a in people}
            self.program.require({**dict.fromkeys(joins, 1), self.joining[kind][c]: -1}, 0, 0)
            costs |= joins
        for kind, people in leaving.items():
            leaves = {self.program.variable(0, 1): -cost_of_seating[a] for a in people}
            self.program.require({**dict.fromkeys(leaves, 1), self.joining[kind][c]: 1, self.reseated[kind]: -1}, 0, 0)
            costs |= leaves
        return costs

    def read(self, values: list[int]) -> dict[int, set[int]]:
        """Turn numbers by kind into people."""
        standing = self.standing
        members = {c: set(standing.index.required[c]) for c in self.scope}
        for kind, people in self.kinds.items():
            number = values[self.reseated[kind]]
            joins = [c for c, variable in self.joining[kind].items() for _ in range(values[variable])]
            ranks = dict(kind.options)
            before = number * sum(PLACE_VALUE - ranks.get(c, 0) for c in kind.kept)
            worse_off = sum(PLACE_VALUE - ranks[c] for c in joins) < before
            joins.sort(key=ranks.__getitem__)
            if (order := self.task.order) and number and (concerned := [*kind.kept, *joins] if worse_off else joins):
                # One order has to serve the whole kind: the target's, where the target is concerned.
                lead = self.task.target if self.task.target in concerned else concerned[0]
                people = sorted(people, key=lambda a: order.claim(a, lead))
                joins.sort(key=lambda c: c != lead)
            ordered = people[::-1] if worse_off else people
            for c in kind.kept:
                members[c].update(ordered[number:])
            # Dealt in turn, nobody gets one committee twice or more than one seat above anybody else.
            load = dict.fromkeys(ordered[:number], 0)
            for c, a in zip(joins, cycle(load), strict=False):
                members[c].add(a)
                load[a] += 1
            for a, seats in load.items():
                self._give_up(a, seats - kind.room, members)
        return members

    def _give_up(self, a: int, seats: int, members: dict[int, set[int]]) -> None:
        if seats <= 0:
            return
        standing = self.standing
        lendable = [c for c in standing.seats[a] if c not in self.scope and c in standing.movable]
        lendable.sort(key=lambda c: (bool(standing.misses_without(c, a)), -standing.index.rank(a, c)))
        for c in lendable[:seats]:
            members.setdefault(c, set(standing.members[c])).discard(a)
