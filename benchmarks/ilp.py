"""The baseline: the paper's integer programs with size bounds, caps, teams and separations, on HiGHS's defaults.

`python -m benchmarks.ilp FOLDER SECONDS` is the whole command: it reads a case, and writes ilp.json beside it.
"""

import json
import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise, product
from pathlib import Path
from time import monotonic

import highspy
import numpy as np

from allocation.engine.check import Checker
from allocation.engine.model import Aim, Allocation, Committee, Group, Objective, Pair, Problem, score
from allocation.reports.applicants import with_followed_choices
from benchmarks.folders import read_case

INFINITY = highspy.kHighsInf


Terms = dict[int, int]
"""A coefficient for each of some columns."""


def solve_ilp(problem: Problem, time_limit: float) -> tuple[int, bool]:
    """The first objective of the best allocation found, 0 if none was, and whether it is proven. No pins or bars."""
    program = _Program(problem)
    allocation, proven = program.maximise([program.headline()], time_limit)
    return score(problem, allocation).value(problem.objective), proven


def solve_aim(problem: Problem, time_limit: float) -> tuple[Allocation, bool]:
    """`worst-off` or `first-choices` without priority, and whether every goal is proven. The goals share the time."""
    program = _Program(problem)
    goals = [program.headline()] * (problem.objective is Objective.DIVERSE) + [dict.fromkeys(program.pairs, 1)]
    ranks = sorted(program.at_rank.keys() - {0})
    if problem.prefer is Aim.WORST_OFF:
        goals += program.holding_at_least() + [dict.fromkeys(program.at_rank[rank], -1) for rank in reversed(ranks)]
    else:
        goals += [dict.fromkeys(program.at_rank[rank], 1) for rank in ranks]
    # Unless some seats have no rank, the last count follows from the others.
    return program.maximise(goals[:-1] if ranks and 0 not in program.at_rank else goals, time_limit)


class _Program:
    """A binary for each committee, then one for each pair."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.rows, self.width = problem, _Rows(), len(problem.committees)
        self.pairs: dict[int, Pair] = {}
        self.seats: dict[str, dict[str, int]] = {}
        self.at_rank: dict[int, list[int]] = defaultdict(list)
        self.applicants: dict[str, list[int]] = defaultdict(list)
        in_group: dict[tuple[str, Group], list[int]] = defaultdict(list)
        names = [committee.id for committee in problem.committees]
        for person, following in zip(problem.candidates, with_followed_choices(problem)[1], strict=True):
            chosen = names if following.choices is None else following.choices
            self.seats[person.id] = own = dict(zip(chosen, self._columns(len(chosen)), strict=True))
            for name, column in own.items():
                self.pairs[column] = Pair(person.id, name)
                self.at_rank[person.rank(name) or 0].append(column)
                self.applicants[name].append(column)
                for group in person.groups:
                    in_group[name, group].append(column)
            self._at_most(own.values(), person.places)
        for formed, committee in enumerate(problem.committees):
            groups = {quota.group: in_group[committee.id, quota.group] for quota in committee.quotas}
            everyone = self.applicants[committee.id]
            _add_committee(self.rows, committee, formed, everyone, groups, waive=problem.waive_absent_groups)
        self._add_caps(names)
        self._add_ties(names)

    def headline(self) -> Terms:
        diverse = self.problem.objective is Objective.DIVERSE
        return dict.fromkeys(range(len(self.problem.committees)) if diverse else self.pairs, 1)

    def holding_at_least(self) -> list[Terms]:
        """The people with a place, with two, and so on, but for the last count. It adds a binary for each place."""
        most = max(person.places for person in self.problem.candidates)
        goals: list[Terms] = [{} for _ in range(most - 1)]
        for person in self.problem.candidates if goals else ():
            steps = self._columns(person.places)
            self.rows.add(0, dict.fromkeys(self.seats[person.id].values(), 1) | dict.fromkeys(steps, -1), 0)
            for lower, higher in pairwise(steps):
                self.rows.add(0, {lower: 1, higher: -1}, INFINITY)
            for goal, step in zip(goals, steps, strict=False):
                goal[step] = 1
        return goals

    def maximise(self, goals: Sequence[Terms], time_limit: float) -> tuple[Allocation, bool]:
        """One goal after another. Each starts from the last answer, and is then held at its optimum."""
        highs, rows, width, deadline = highspy.Highs(), self.rows, self.width, monotonic() + time_limit
        highs.silent()
        highs.addVars(width, np.zeros(width), np.ones(width))
        highs.changeColsIntegrality(width, np.arange(width), np.ones(width, np.uint8))
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        highs.addRows(len(rows.lower), rows.lower, rows.upper, len(rows.values), rows.starts, rows.columns, rows.values)
        values, proven = np.zeros(width), True
        for number, goal in enumerate(goals):
            costs = np.zeros(width)
            costs[list(goal)] = list(goal.values())
            highs.changeColsCost(width, np.arange(width), costs)
            if number:
                highs.setSolution(width, np.arange(width), values)
            highs.setOptionValue("time_limit", max(0.0, deadline - monotonic()))
            highs.run()
            if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
                values = np.round(highs.getSolution().col_value)
            if not (proven := highs.getModelStatus() == highspy.HighsModelStatus.kOptimal):
                break
            highs.addRow(float(costs @ values), INFINITY, len(goal), list(goal), list(goal.values()))
        members = defaultdict(set)
        for column, pair in self.pairs.items():
            if values[column]:
                members[pair.committee].add(pair.candidate)
        allocation = {committee: frozenset(people) for committee, people in members.items()}
        Checker(self.problem).require(allocation)
        return allocation, proven

    def _columns(self, count: int) -> range:
        self.width += count
        return range(self.width - count, self.width)

    def _at_most(self, columns: Iterable[int], most: int | None) -> None:
        if most is not None and len(terms := dict.fromkeys(columns, 1)) > most:
            self.rows.add(-INFINITY, terms, most)

    def _add_caps(self, names: Sequence[str]) -> None:
        for cap in self.problem.caps:
            self._at_most((c for c, name in enumerate(names) if name in cap.committees), cap.max_formed)
            seats = (column for name in sorted(cap.committees) for column in self.applicants[name])
            self._at_most(seats, cap.max_members)
            for own in self.seats.values():
                self._at_most((own[name] for name in own if name in cap.committees), cap.max_each)

    def _add_ties(self, names: Sequence[str]) -> None:
        def seats(people: Iterable[str], name: str) -> list[int]:
            return [self.seats[one][name] for one in sorted(people) if name in self.seats[one]]

        for people, name in product(self.problem.apart, names):
            self._at_most(seats(people, name), 1)
        for team, name in product(self.problem.together, names):
            if len(columns := seats(team, name)) < len(team):
                self._at_most(columns, 0)
            for one, other in pairwise(columns):
                self.rows.add(0, {one: 1, other: -1}, 0)


class _Rows:
    def __init__(self) -> None:
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.starts: list[int] = []
        self.columns: list[int] = []
        self.values: list[float] = []

    def add(self, lower: float, terms: Terms, upper: float) -> None:
        self.lower.append(lower)
        self.upper.append(upper)
        self.starts.append(len(self.columns))
        self.columns += terms
        self.values += terms.values()


def _add_committee(
    rows: _Rows, committee: Committee, formed: int, everyone: list[int], groups: dict[Group, list[int]], *, waive: bool
) -> None:
    largest = len(everyone) if committee.max_size is None else committee.max_size
    rows.add(0, dict.fromkeys(everyone, 1) | {formed: -committee.min_size}, INFINITY)
    rows.add(-INFINITY, dict.fromkeys(everyone, 1) | {formed: -largest}, 0)
    for quota in committee.quotas:
        members = groups[quota.group]
        if waive and not members:
            continue
        if quota.min:
            rows.add(0, dict.fromkeys(members, 1) | {formed: -quota.min}, INFINITY)
        if quota.max is not None:
            rows.add(-INFINITY, dict.fromkeys(members, 1), quota.max)
        for share, lower, upper in ((quota.min_share, 0, INFINITY), (quota.max_share, -INFINITY, 0)):
            if share != (0 if lower == 0 else 1):
                part, whole = share.as_integer_ratio()
                rows.add(lower, dict.fromkeys(everyone, -part) | dict.fromkeys(members, whole - part), upper)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    value, proven = solve_ilp(read_case(folder)[0], float(sys.argv[2]))
    (folder / "ilp.json").write_text(json.dumps({"value": value, "proven": proven}))
