"""How people fared by the length of their list, and whether a short list did better than a like long one."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from math import sqrt

from allocation.engine.model import Candidate, Problem
from allocation.reports.group_tally import GroupTally, best_rank
from allocation.reports.priority_bands import is_score, join_bands
from allocation.reports.stored import Contrast, CutFigures, ListFigures

FEWEST = 10
"""In a band, and on each side of a comparison. Fewer show little, and might show how one person fared."""
MOST_BANDS = 8
"""Each further band is one more comparison in which luck can pass for a finding."""

Peers = Counter[tuple[int, int]]
"""People with a like claim, by the length of their list and the rank of their best chosen place, or 0 for none."""


def list_figures(problem: Problem, tally: GroupTally) -> ListFigures:
    """Pinned people and teams are left out, as more than a person's own list decides for them."""
    tied = {pin.candidate for pin in problem.pins}.union(*problem.together)
    by_length: dict[int, list[Candidate]] = defaultdict(list)
    peers: dict[Hashable, Peers] = defaultdict(Counter)
    classes = {} if is_score(problem) else problem.priority
    for person in problem.candidates:
        if (choices := person.choices) and person.id not in tied:
            by_length[len(choices)].append(person)
            top = min(choices.values())
            claim = frozenset(name for name in choices if choices[name] == top), person.places, classes.get(person.id)
            peers[claim][len(choices), best_rank(tally.received.get(person.id, ()))] += 1
    sizes = {length: len(people) for length, people in by_length.items()}
    bands = join_bands(sizes, FEWEST, FEWEST)
    if len(bands) > MOST_BANDS:
        bands = join_bands(sizes, sum(sizes.values()) // MOST_BANDS + 1, FEWEST)
    if len(bands) < 2:
        return {"bands": [], "cuts": []}
    return {
        "bands": [
            {"shortest": band[0], "longest": band[-1], **tally.outcome([p for n in band for p in by_length[n]])}
            for band in bands
        ],
        "cuts": [cut for band in bands[:-1] if (cut := _cut(peers.values(), band[-1]))],
    }


def _cut(peers: Iterable[Peers], longest: int) -> CutFigures | None:
    sides = []
    for like in peers:
        short, long = Counter[int](), Counter[int]()
        for (length, rank), people in like.items():
            (short if length <= longest else long)[rank] += people
        if short and long:
            sides.append((short, long))
    compared = [sum(pair[side].total() for pair in sides) for side in (0, 1)]
    if min(compared) < FEWEST:
        return None
    return {
        "longest": longest,
        "short": compared[0],
        "long": compared[1],
        "first": _contrast(sides, lambda ranks: ranks[1]),
        "chosen": _contrast(sides, lambda ranks: ranks.total() - ranks[0]),
    }


def _contrast(sides: Sequence[tuple[Counter[int], Counter[int]]], won: Callable[[Counter[int]], int]) -> Contrast:
    """The Cochran-Mantel-Haenszel test, with its correction for continuity."""
    people = winners = 0
    as_long = excess = variance = 0.0
    for short, long in sides:
        few, many, all_winners = short.total(), long.total(), won(short) + won(long)
        both = few + many
        people, winners = people + few, winners + won(short)
        as_long += few * won(long) / many
        excess += won(short) - few * all_winners / both
        variance += few * many * all_winners * (both - all_winners) / (both * both * (both - 1))
    z = (excess - max(-0.5, min(0.5, excess))) / sqrt(variance) if variance else 0.0
    return {"short": round(winners / people, 3), "long": round(as_long / people, 3), "z": round(z, 2)}
