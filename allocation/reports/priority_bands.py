"""The classes of a priority, joined into bands that are too large to show how any one person fared."""

from collections import Counter, defaultdict
from math import ceil, inf
from typing import TypeVar

from allocation.engine.model import Candidate, Problem
from allocation.engine.violations import AsWritten
from allocation.reports.group_tally import GroupTally
from allocation.reports.stored import PriorityFigures
from allocation.reports.withholding import FEW
from allocation.run_settings import RunSettings

MOST_CLASSES = 8
"""With more values than this, a priority is taken for a score, which is as personal as a mark in an exam."""
SCORE_BANDS = 5

N = TypeVar("N", int, float)


def needs_bands(problem: Problem) -> bool:
    """Whether the column would show too much as an attribute like any other, with a row for each value."""
    sizes = Counter(problem.priority.get(one.id) for one in problem.candidates)
    return is_score(problem) or min(sizes.values(), default=FEW) < FEW


def is_score(problem: Problem) -> bool:
    return len(set(problem.priority.values())) > MOST_CLASSES


def priority_figures(written: AsWritten, tally: GroupTally, settings: RunSettings) -> PriorityFigures:
    """No class is cut in two. Every band has FEW or more who chose, unless the whole round has not."""
    problem = written.problem
    classes: dict[float, list[Candidate]] = defaultdict(list)
    latest = {team: max(problem.priority.get(one, inf) for one in team) for team in set(written.teams.values())}
    reclassed = 0
    for person in problem.candidates:
        own = problem.priority.get(person.id, inf)
        number = latest[written.teams[person.id]] if person.id in written.teams else own
        classes[number].append(person)
        reclassed += number != own
    chose = {number: sum(one.choices is None or bool(one.choices) for one in classes[number]) for number in classes}
    personal = is_score(problem) or settings.priority in tally.withheld
    sign = -1 if settings.highest_first else 1
    return {
        "attribute": settings.priority,
        "highest_first": settings.highest_first,
        "classes": len(classes),
        "reclassed": reclassed,
        "bands": [
            {
                "values": [] if personal else [None if n == inf else f"{sign * n + 0:.15g}" for n in band],
                **tally.outcome([person for number in band for person in classes[number]]),
            }
            for band in join_bands(chose, max(FEW, ceil(sum(chose.values()) / SCORE_BANDS)) if personal else FEW, FEW)
        ],
    }


def join_bands(sizes: dict[N, int], least: int, last: int) -> list[list[N]]:
    """Consecutive classes with `least` people between them. The last band may have fewer, but not under `last`."""
    bands: list[list[N]] = []
    held = least
    for number in sorted(sizes):
        if held >= least:
            bands.append([])
            held = 0
        bands[-1].append(number)
        held += sizes[number]
    if held < last and len(bands) > 1:
        bands[-2:] = [bands[-2] + bands[-1]]
    return bands
