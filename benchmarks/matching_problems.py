"""A round for the `matchingproblems` package, whose generous and greedy matchings are two of our aims."""

import re
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from allocation.engine.check import Checker
from allocation.engine.model import Aim, Allocation, Objective, Problem

FLAGS = {Aim.WORST_OFF: "-gen", Aim.FIRST_CHOICES: "-gre"}


def can_state(problem: Problem) -> bool:
    """Strict lists and one place each, where every committee has a capacity and one supervisor, who has a load."""
    supervised = sorted(name for cap in problem.caps for name in cap.committees)
    return (
        problem.objective is Objective.PROPORTIONAL
        and not (problem.pins or problem.bars or problem.together or problem.apart)
        and all(one.min_size == 1 and one.max_size is not None and not one.quotas for one in problem.committees)
        and all(cap.max_members is not None and cap.max_formed is cap.max_each is None for cap in problem.caps)
        and supervised == sorted(one.id for one in problem.committees)
        and all(
            one.places == 1 and one.choices and sorted(one.choices.values()) == list(range(1, len(one.choices) + 1))
            for one in problem.candidates
        )
    )


def solve(problem: Problem) -> tuple[Allocation, float] | None:
    """Its allocation and the seconds that it took to solve, or None if the package is not installed."""
    try:
        from matchingproblems.solver import Solver
    except ImportError:
        return None
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "instance.txt")
        path.write_text(_instance(problem))
        solver = Solver(["-f", str(path), "-na", "3", "-maxsize", "1", FLAGS[problem.prefer], "2"])
    started = perf_counter()
    solver.solve()
    seconds = perf_counter() - started
    (matching,) = re.findall(r"^matching: (.*)", solver.get_results(), re.MULTILINE)
    members = defaultdict(set)
    for person, project in zip(problem.candidates, map(int, matching.split()), strict=True):
        if project:
            members[problem.committees[project - 1].id].add(person.id)
    allocation = {committee: frozenset(people) for committee, people in members.items()}
    Checker(problem).require(allocation)
    return allocation, seconds


def _instance(problem: Problem) -> str:
    """The counts; then students' lists; projects' bounds and lecturer; lecturers' minimum, target and maximum."""
    number = {committee.id: n for n, committee in enumerate(problem.committees, 1)}
    lecturer = {name: n for n, cap in enumerate(problem.caps, 1) for name in cap.committees}
    lists = [sorted((rank, number[name]) for name, rank in (one.choices or {}).items()) for one in problem.candidates]
    lines = [
        f"{len(problem.candidates)} {len(problem.committees)} {len(problem.caps)}",
        *(f"{n}: {' '.join(str(project) for _, project in own)}" for n, own in enumerate(lists, 1)),
        *(f"{number[one.id]}: 0: {one.max_size}: {lecturer[one.id]}" for one in problem.committees),
        *(f"{n}: 0: {cap.max_members}: {cap.max_members}" for n, cap in enumerate(problem.caps, 1)),
    ]
    return "\n".join(lines)
