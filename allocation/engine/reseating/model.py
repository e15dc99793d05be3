"""One exact model for seating a few committees, with every other committee left free to break.

That freedom makes it a relaxation of the whole round: what it rules out is impossible, and an optimum that happens
to break no other committee is the optimum of the round.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import chain
from math import inf
from typing import TypeAlias

from allocation.engine.budget import Budget
from allocation.engine.primitives import UNLIMITED
from allocation.engine.program.builder import Builder, Tag
from allocation.engine.program.highs import SMALL_PROGRAM, Solution, minimise
from allocation.engine.program.shares import LimitRow, limit_rows
from allocation.engine.reseating.kinds import PLACE_VALUE, Kind, deal, sort_into_kinds
from allocation.engine.reseating.order import Order, Readiness
from allocation.engine.reseating.task import Fewest, Found, Task
from allocation.engine.reseating.ties import Held, avoid_clashes, keep_teams, pooled_rows
from allocation.engine.seating import Seating, groups_in

# Beyond this many columns HiGHS spends longer in its first steps than any time limit here allows.
LARGEST_MODEL = 40_000
# Sorting people into kinds is not interrupted, and this many take about a second.
MOST_PAIRS = 400_000
# Taking a seat whose committee it breaks means another round of search, so it costs as much as this many others.
RISK_COST = 5
# Outside a repair the tie-breaks only shorten the search, so they are worth no more precision than this.
TIE_BREAK_GAP = 0.5

Terms: TypeAlias = dict[int, int]


def reseat(seating: Seating, task: Task, scope: Collection[int], budget: Budget) -> Found:
    """Seat the target and the formed committees in `scope`, which includes it, taking others' members only at need."""
    index, scope = seating.index, frozenset(scope)
    if budget.is_spent() or sum(len(index.applicants[c]) for c in scope) > MOST_PAIRS:
        return Found(None, False)
    kinds = sort_into_kinds(seating, task, scope)
    if sum(len(kind.options) for kind in kinds) > LARGEST_MODEL:
        return Found(None, False)
    model = _Model(seating, task, kinds, scope)
    proven = model.solve(budget)
    return Found(model.members() if model.x else None, proven, scope)


class _Model:
    """For each kind: how many are reseated, how many of those join each committee, and how many seats they lend."""

    def __init__(self, seating: Seating, task: Task, kinds: dict[Kind, list[int]], scope: frozenset[int]) -> None:
        self.seating, self.task, self.kinds, self.scope = seating, task, kinds, scope
        self.builder = Builder()
        self.x: list[int] = []
        """The best solution so far, if there is one."""
        self.cost: Terms = {}
        """What the task wants the fewest of."""
        self.tie_breaks: dict[int, float] = {}
        self.reseated: dict[Kind, int] = {}
        self.joining: dict[Kind, dict[int, int]] = {}
        self.lent: dict[Kind, int] = {}
        self.staying: dict[Kind, int] = {}
        self.leaving: dict[Kind, dict[int, int]] = {}
        """For someone who is a kind of their own, a column for each seat that they may lend."""
        self.seated: dict[int, dict[int, Kind]] = {c: {} for c in scope}
        for kind, people in kinds.items():
            self._add_kind(kind, len(people))
            if task.fewest is Fewest.MOVES:
                self._price_moves(kind, people)
        sizes = {c: self._add_committee(c) for c in sorted(scope)}
        if seating.index.tied:
            self._add_ties(sizes)
        for groups, most in task.at_most_alike.items():
            alike = {column: 1 for column, kind in self.seated[task.target].items() if kind.groups == groups}
            self.builder.row(Tag.LIMIT, alike, most=most)

    def solve(self, budget: Budget) -> bool:
        """Minimise each objective exactly and keep it there, then break ties. True if all but the ties are proven."""
        for objective in self._objectives(budget):
            was_solved, found = bool(self.x), self._minimise(objective, budget, gap=0)
            if found.x is None or not found.proven:
                return found.proven and not was_solved
            self.builder.row(Tag.GOAL, objective, most=sum(cost * self.x[key] for key, cost in objective.items()))
        unbeatable = self.x and all(cost > 0 and not self.x[key] for key, cost in self.tie_breaks.items())
        gap = 0 if self.task.fewest is Fewest.MOVES else TIE_BREAK_GAP
        return bool(unbeatable or self._minimise(self.tie_breaks, budget, gap).proven or self.x)

    def members(self) -> dict[int, set[int]]:
        """Turn numbers by kind into people."""
        seating = self.seating
        members = {c: set(seating.index.required[c]) for c in self.scope}
        for kind, people in self.kinds.items():
            joins = [c for c, column in self.joining[kind].items() for _ in range(self.x[column])]
            reseated = deal(self.task, kind, people, self.x[self.reseated[kind]], joins)
            for c in kind.kept:
                members[c].update(a for a in people if a not in reseated)
            for a, seats in reseated.items():
                for c in seats:
                    members[c].add(a)
                if kind in self.leaving:
                    left = [c for c, column in self.leaving[kind].items() if self.x[column]]
                else:
                    left = self._easiest_to_leave(a)[: len(seats) - kind.room] if len(seats) > kind.room else []
                for c in left:
                    members.setdefault(c, set(seating.members[c])).discard(a)
        return members

    def _easiest_to_leave(self, a: int) -> list[int]:
        seating = self.seating
        lendable = [c for c in seating.seats[a] if c not in self.scope and c in seating.movable]
        return sorted(lendable, key=lambda c: (not seating.may_leave(a, c), -seating.index.rank(a, c)))

    def _minimise(self, objective: Terms | dict[int, float], budget: Budget, gap: float) -> Solution:
        found = minimise(self.builder.build(), objective, budget, mip_rel_gap=gap, **SMALL_PROGRAM)
        if found.x is not None:
            self.x = found.x.tolist()
        return found

    def _add_kind(self, kind: Kind, people: int) -> None:
        builder = self.builder
        reseated = self.reseated[kind] = builder.column(people if kind.must_reseat else 0, people)
        joining = self.joining[kind] = {c: builder.column(0, people) for c, _ in kind.options}
        # Those who are reseated take no more seats than they have room for, and than they lend from outside.
        load = {**dict.fromkeys(joining.values(), 1), reseated: -kind.room}
        if kind.lendable:
            lent = self.lent[kind] = builder.column(0, people * kind.lendable)
            load[lent] = -1
            self.tie_breaks[lent] = RISK_COST if kind.risky else 1
            if not kind.must_reseat:
                builder.row(Tag.LINK, {lent: 1, reseated: -kind.lendable}, most=0)
        builder.row(Tag.PLACES, load, most=0)
        for c, column in joining.items():
            self.seated[c][column] = kind
            if not kind.must_reseat and kind.room + kind.lendable > 1:
                builder.row(Tag.LINK, {column: 1, reseated: -1}, most=0)  # Nobody joins one committee twice.
        if kind.kept:
            staying = self.staying[kind] = builder.column(0, people)
            builder.row(Tag.LINK, {staying: 1, reseated: 1}, people, people)
            for c in kind.kept:
                self.seated[c][staying] = kind

    def _price_moves(self, kind: Kind, people: list[int]) -> None:
        if not kind.must_reseat:
            self.cost[self.reseated[kind]] = 1
        # A fraction of one rank: a seat goes to the earliest lottery number, and is taken from the latest.
        draw = people[-1 if kind.kept else 0] / len(self.seating.index.candidates) / 2
        worth = {c: PLACE_VALUE - rank - draw for c, rank in kind.options}
        self.tie_breaks.update({self.joining[kind][c]: -value for c, value in worth.items()})
        self.tie_breaks[self.reseated[kind]] = sum(worth.get(c, 0) for c in kind.kept)
        if kind.lendable:
            self.tie_breaks[self.lent[kind]] *= PLACE_VALUE

    def _add_committee(self, c: int) -> int:
        """Returns the column of its size."""
        index, builder, task = self.seating.index, self.builder, self.task
        shape, at_most = (task.shape, task.at_most) if c == task.target else (index.shapes[c], {})
        pinned = index.count_groups(index.required[c])
        largest = max(1, len(index.required[c]) + len(index.applicants[c]) + len(self.seating.members[c]))
        by_group: dict[int | None, list[int]] = defaultdict(list)
        for column, kind in self.seated[c].items():
            for g in (None, *groups_in(kind.groups)):
                by_group[g].append(column)

        def count(g: int | None, fixed: int) -> int:
            """A column for the members in this group, or for all of them, of whom there must be one."""
            total = builder.column(1 if g is None else 0, at_most.get(None if g is None else index.groups[g], largest))
            builder.row(Tag.LINK, {**dict.fromkeys(by_group[g], -1), total: 1}, fixed, fixed)
            return total

        size, is_target = count(None, len(index.required[c])), c == task.target
        self._keep(Tag.SIZE, LimitRow({size: 1}, shape.min_size, min(shape.max_size, largest)), largest * is_target)
        for limit in shape.limits:
            for row in limit_rows(limit, {count(limit.group, pinned[limit.group]): 1}, 0, size, largest):
                self._keep(Tag.LIMIT, row, largest * (is_target and limit.is_quota))
        return size

    def _keep(self, tag: Tag, row: LimitRow, leeway: int) -> None:
        """If the task lets bounds be missed, each side of a row with some `leeway` may be, at a cost for every seat."""
        if not leeway or self.task.fewest is not Fewest.SEATS_MISSED:
            self.builder.row(tag, row.terms, row.least, row.most)
            return
        for least, most, towards in ((row.least, inf, 1), (-inf, row.most, -1)):
            if (least, most) != (-inf, inf):
                missed = self.builder.column(0, int(max(leeway, least)))
                self.cost[missed] = 1
                self.builder.row(tag, row.terms | {missed: towards * row.per_seat}, least, most)

    def _add_ties(self, sizes: dict[int, int]) -> None:
        builder, seating, task = self.builder, self.seating, self.task
        one = builder.column(1, 1)
        held = {kind.only: self._held(kind, kind.only, one) for kind in self.kinds if kind.only is not None}
        keep_teams(builder, seating, held, self.scope | seating.movable)
        for a, own in held.items():
            avoid_clashes(builder, seating, task.target, a, own)
        for is_targets, row in pooled_rows(builder, seating, task, sizes, self.tie_breaks):
            self._keep(Tag.CEILING, row, UNLIMITED * is_targets)

    def _held(self, kind: Kind, a: int, one: int) -> Held:
        seating, builder = self.seating, self.builder
        held = {c: {column: 1} for c, column in self.joining[kind].items()}
        for c in kind.kept:
            held.setdefault(c, {})[self.staying[kind]] = 1
        outside = [c for c in seating.seats[a] if c not in self.scope]
        required = [c for c in seating.index.holders.get(a, ()) if c in self.scope or a in seating.members[c]]
        held |= {c: {one: 1} for c in sorted(outside + required)}
        if kind.lendable:
            leaving = self.leaving[kind] = {c: builder.column(0, 1) for c in outside if c in seating.movable}
            builder.row(Tag.LINK, dict.fromkeys(leaving.values(), 1) | {self.lent[kind]: -1}, 0, 0)
            held |= {c: {one: 1, column: -1} for c, column in leaving.items()}
        return held

    def _objectives(self, budget: Budget) -> Iterator[Terms]:
        """The task's cost; and with an order: fewest seats lost, the target's turns, then the other committees' turns.

        The later ones add columns to the program, so each is made only when its turn has come.
        """
        order, target = self.task.order, self.task.target
        if self.cost or order:
            yield self.cost
        if not order:
            return
        moves = sum(self.x[column] for column in self.reseated.values())
        if lost := self._seats_lost():
            yield lost
        for committees in ([target], sorted(self.scope - {target})):
            turns = [self._turn_costs(order, c, moves) for c in committees if not budget.is_spent()]
            if any(turns) or budget.is_spent():
                yield {column: cost for costs in turns for column, cost in costs.items()}

    def _seats_lost(self) -> Terms:
        costs = {}
        for kind, people in self.kinds.items():
            if kind.kept:
                lost = self.builder.column(0, len(people) * (len(kind.kept) + kind.lendable))
                taken = dict.fromkeys(self.joining[kind].values(), 1)
                given_up = {self.reseated[kind]: -len(kind.kept)} | ({self.lent[kind]: -1} if kind.lendable else {})
                self.builder.row(Tag.LINK, taken | given_up | {lost: 1}, least=0)
                costs[lost] = 1
        return costs

    def _turn_costs(self, order: Order, c: int, moves: int) -> Terms:
        """A column for each person who may join or leave the committee, which costs more the less it is their turn.

        No more than `moves` people change seats, so only that many at the head or the tail of a kind need one.
        """
        in_question = {}
        for kind, people in self.kinds.items():
            if c in self.joining[kind]:
                in_turn = sorted(people, key=lambda a: order.claim(a, c), reverse=c in kind.kept)
                in_question[kind] = in_turn[:moves]
        everyone = sorted(chain(*in_question.values()), key=lambda a: order.claim(a, c))
        # Those who want a seat are a gain, and the earlier the greater. The others cost more the later they stand.
        willing = sum(order.claim(a, c)[0] <= Readiness.WAITING for a in everyone)
        cost_of_seating = {a: position - willing for position, a in enumerate(everyone)}

        costs: Terms = {}
        for kind, people in in_question.items():
            if c in kind.kept:
                # Members leave if they are reseated and do not join again.
                sign, changing = -1, {self.reseated[kind]: 1, self.joining[kind][c]: -1}
            else:
                sign, changing = 1, {self.joining[kind][c]: 1}
            each = {self.builder.column(0, 1): sign * cost_of_seating[a] for a in people}
            self.builder.row(Tag.LINK, dict.fromkeys(each, -1) | changing, 0, 0)
            costs |= each
        return costs
