"""The baseline: the paper's integer programs with size bounds, on HiGHS with its default settings.

`python -m benchmarks.ilp FOLDER SECONDS` is the whole command: it reads a case, and writes ilp.json beside it.
"""

import json
import sys
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import highspy
import numpy as np

from allocation.engine.check import Checker
from allocation.engine.model import Allocation, Committee, Group, Objective, Problem, score
from benchmarks.folders import read_case

INFINITY = highspy.kHighsInf


def solve_ilp(problem: Problem, time_limit: float) -> tuple[int, bool]:
    """The first objective of the best allocation found, 0 if none was, and whether it is proven. No pins or bars."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("time_limit", float(time_limit))
    pairs = _formulate(highs, problem)
    highs.run()
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return 0, False
    allocation = _allocation(problem, pairs, highs.getSolution().col_value)
    Checker(problem).require(allocation)
    proven = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return score(problem, allocation).value(problem.objective), proven


def _formulate(highs: highspy.Highs, problem: Problem) -> list[tuple[str, str]]:
    """A binary for each committee, then one for each of the pairs that this returns."""
    pairs: list[tuple[str, str]] = []
    count = len(problem.committees)
    applicants: dict[str, list[int]] = defaultdict(list)
    in_group: dict[tuple[str, Group], list[int]] = defaultdict(list)
    rows = _Rows()
    for candidate in problem.candidates:
        first = count + len(pairs)
        chosen = [committee.id for committee in problem.committees] if candidate.choices is None else candidate.choices
        for column, committee_id in enumerate(chosen, first):
            pairs.append((candidate.id, committee_id))
            applicants[committee_id].append(column)
            for group in candidate.groups:
                in_group[committee_id, group].append(column)
        rows.add(-INFINITY, dict.fromkeys(range(first, count + len(pairs)), 1), candidate.places)
    for formed, committee in enumerate(problem.committees):
        groups = {quota.group: in_group[committee.id, quota.group] for quota in committee.quotas}
        _add_committee(rows, committee, formed, applicants[committee.id], groups, waive=problem.waive_absent_groups)

    width = count + len(pairs)
    counted = (np.arange(width) < count) == (problem.objective is Objective.DIVERSE)
    highs.addVars(width, np.zeros(width), np.ones(width))
    highs.changeColsCost(width, np.arange(width), counted.astype(float))
    highs.changeColsIntegrality(width, np.arange(width), np.ones(width, np.uint8))
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    highs.addRows(len(rows.lower), rows.lower, rows.upper, len(rows.values), rows.starts, rows.columns, rows.values)
    return pairs


class _Rows:
    def __init__(self) -> None:
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.starts: list[int] = []
        self.columns: list[int] = []
        self.values: list[float] = []

    def add(self, lower: float, terms: dict[int, int], upper: float) -> None:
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


def _allocation(problem: Problem, pairs: Iterable[tuple[str, str]], values: list[float]) -> Allocation:
    members = defaultdict(set)
    for (candidate, committee), value in zip(pairs, values[len(problem.committees) :], strict=True):
        if value > 0.5:
            members[committee].add(candidate)
    return {committee: frozenset(people) for committee, people in members.items()}


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    value, proven = solve_ilp(read_case(folder)[0], float(sys.argv[2]))
    (folder / "ilp.json").write_text(json.dumps({"value": value, "proven": proven}))
