"""Seeded synthetic rounds. The same arguments always give the same round."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import accumulate, cycle
from random import Random

from allocation.engine.model import Candidate, Committee, Group, Objective, Problem, Quota

FACULTIES = {"Engineering": 32, "Science": 24, "Business": 18, "Humanities": 15, "Arts": 11}
GENDERS = {"Female": 46, "Male": 54}
AREAS = {
    "Engineering": 26,
    "Medicine": 20,
    "Economics": 14,
    "Computing": 12,
    "Law": 10,
    "Ecology": 8,
    "Statistics": 6,
    "Ethics": 4,
}
HOME_FACULTY_PULL = 3
"""How much likelier a student is to choose a course of their own faculty."""


def paper_diverse(candidates: int = 10_000, committees: int = 250, choices: int = 9, *, seed: int = 0) -> Problem:
    """The paper's: 20 equal groups, 2 of each on a committee, and 1 to `choices` uniformly random choices each."""
    quotas = tuple(Quota(group, min=2) for group in _numbered_groups(20))
    return Problem(Objective.DIVERSE, *_uniform(Random(seed), candidates, committees, choices, (5, None), quotas))


def paper_proportional(candidates: int = 2_000, committees: int = 100, choices: int = 3, *, seed: int = 0) -> Problem:
    """The paper's: 20 equal groups, each 2.5% to 10% of a committee of 10 to 100, with absent groups waived."""
    quotas = tuple(Quota(group, min_share=Fraction(1, 40), max_share=Fraction(1, 10)) for group in _numbered_groups(20))
    people, courses = _uniform(Random(seed), candidates, committees, choices, (10, 100), quotas)
    return Problem(Objective.PROPORTIONAL, people, courses, waive_absent_groups=True)


def electives(candidates: int = 1_200, committees: int = 40, choices: int = 6, *, seed: int = 0) -> Problem:
    """Courses under shares of faculty and gender. A few are far more popular, and students favour their own faculty."""
    random = Random(seed)
    ids = _ids("C", committees)
    popularity = _popularity(random, committees)
    homes = [_weighted(random, FACULTIES) for _ in ids]
    appeal = {}
    for faculty in FACULTIES:
        pulls = [HOME_FACULTY_PULL if home == faculty else 1 for home in homes]
        appeal[faculty] = list(accumulate(weight * pull for weight, pull in zip(popularity, pulls, strict=True)))
    people = []
    for candidate in _ids("S", candidates):
        faculty = _weighted(random, FACULTIES)
        groups = Group("faculty", faculty), Group("gender", _weighted(random, GENDERS))
        count = random.randint((choices + 1) // 2, choices)
        people.append(Candidate(candidate, groups, _ranked(random, ids, appeal[faculty], count)))

    usual = tuple(Quota(Group("faculty", name), max_share=Fraction(2, 5)) for name in FACULTIES)
    mixed = tuple(quota._replace(min_share=Fraction(1, 10)) for quota in usual)
    gender = tuple(Quota(Group("gender", name), min_share=Fraction(2, 5)) for name in GENDERS)
    courses = []
    for committee in ids:
        seats = max(5, 5 * round(candidates / committees * random.uniform(0.6, 1.7) / 5))
        quotas = (mixed if random.random() < 0.25 else usual) + gender
        courses.append(Committee(committee, max(3, seats * 2 // 5), seats, tuple(sorted(quotas))))
    return Problem(Objective.PROPORTIONAL, tuple(people), tuple(courses))


def experts(candidates: int = 600, committees: int = 120, choices: int = 16, *, seed: int = 0) -> Problem:
    """Committees that each need experts from a few of 8 areas. Some areas are scarce, so not all can form."""
    random = Random(seed)
    ids = _ids("C", committees)
    appeal = list(accumulate(_popularity(random, committees)))
    people = []
    for candidate in _ids("S", candidates):
        groups = (Group("area", _weighted(random, AREAS)),)
        people.append(Candidate(candidate, groups, _ranked(random, ids, appeal, random.randint(1, choices))))
    panels = []
    for committee in ids:
        needed = sorted(random.sample(list(AREAS), random.randint(2, 5)))
        quotas = tuple(Quota(Group("area", area), min=random.choice((1, 1, 2, 2, 3))) for area in needed)
        size = sum(quota.min for quota in quotas) + random.randint(0, 1)
        panels.append(Committee(committee, size, size + 3, quotas))
    return Problem(Objective.DIVERSE, tuple(people), tuple(panels))


def random_graph(per_group: int, groups: int, need: int, probability: float, *, seed: int = 0) -> Problem:
    """The setting of the paper's Theorem 4: exactly enough people for every committee, and each pair by chance."""
    random = Random(seed)
    named = _numbered_groups(groups)
    ids = _ids("C", per_group // need)
    quotas = tuple(Quota(group, min=need) for group in named)
    people = tuple(
        Candidate(candidate, (group,), {c: 1 for c in ids if random.random() < probability})
        for candidate, group in zip(_ids("S", per_group * groups), cycle(named))
    )
    return Problem(Objective.DIVERSE, people, tuple(Committee(committee, 1, None, quotas) for committee in ids))


KINDS: dict[str, Callable[..., Problem]] = {
    "paper-diverse": paper_diverse,
    "paper-proportional": paper_proportional,
    "electives": electives,
    "experts": experts,
}
"""The generators that take `candidates`, `committees`, `choices` and `seed`."""


def _ids(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number:0{len(str(count))}}" for number in range(1, count + 1)]


def _numbered_groups(count: int) -> list[Group]:
    return [Group("group", value) for value in _ids("G", count)]


def _uniform(
    random: Random, count: int, committees: int, choices: int, sizes: tuple[int, int | None], quotas: tuple[Quota, ...]
) -> tuple[tuple[Candidate, ...], tuple[Committee, ...]]:
    """Committees that are all alike, and people who choose among them at random and take turns at their groups."""
    ids, people = _ids("C", committees), []
    for candidate, quota in zip(_ids("S", count), cycle(quotas)):
        picks = random.sample(ids, random.randint(1, min(choices, committees)))
        people.append(Candidate(candidate, (quota.group,), {pick: rank for rank, pick in enumerate(picks, 1)}))
    return tuple(people), tuple(Committee(committee, *sizes, quotas) for committee in ids)


def _popularity(random: Random, count: int) -> list[float]:
    return [random.lognormvariate(0, 0.9) for _ in range(count)]


def _weighted(random: Random, weights: dict[str, int]) -> str:
    return random.choices(list(weights), list(weights.values()))[0]


def _ranked(random: Random, committees: Sequence[str], cumulative: Sequence[float], count: int) -> dict[str, int]:
    """Different committees, drawn by weight and ranked in the order drawn."""
    ranks: dict[str, int] = {}
    while len(ranks) < min(count, len(committees)):
        ranks.setdefault(random.choices(committees, cum_weights=cumulative)[0], len(ranks) + 1)
    return ranks
