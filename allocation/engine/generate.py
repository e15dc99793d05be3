"""Seeded synthetic rounds. The same arguments always give the same round."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, cycle, islice, product
from math import ceil
from random import Random
from typing import TypeVar

from allocation.engine.model import Candidate, Cap, Committee, Group, Objective, Problem, Quota

_T = TypeVar("_T")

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
TEAM_SIZES = {1: 80, 2: 14, 3: 6}
FOLLOWING = 0.25
"""How often a member of a team leaves the choosing to its first member."""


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


def projects(candidates: int = 240, committees: int = 72, choices: int = 6, *, seed: int = 0) -> Problem:
    """More projects than are needed, under supervisors' caps, with teams, a few pairs kept apart and a priority."""
    random = Random(seed)
    ids = _ids("P", committees)
    people, teams = _in_teams(random, candidates, ids, choices)
    alone = sorted({person.id for person in people}.difference(*teams))
    rivals = random.sample(alone, len(alone) // 30 * 2)
    supervisors = _ids("L", ceil(committees / 3))
    supervising = _sharing(
        "supervisor", zip(ids, [*supervisors, *random.choices(supervisors, k=committees)], strict=False)
    )
    load = max(4, ceil(1.2 * candidates / len(supervisors)))
    caps = [Cap(group, own, max_members=load) for group, own in supervising]
    if len(caps) > 2:
        caps[0] = caps[0]._replace(max_members=load // 2)  # One supervisor works part-time.
    seats = max(3, ceil(1.3 * candidates / committees))
    return Problem(
        Objective.PROPORTIONAL,
        people,
        tuple(Committee(project, 2, seats + random.randint(0, 1)) for project in ids),
        caps=tuple(caps),
        together=teams,
        apart=tuple(sorted(map(frozenset, zip(rivals[::2], rivals[1::2], strict=True)), key=sorted)),
        priority={person.id: random.choice((1, 2, 2, 3)) for person in people},
    )


def activity_day(candidates: int = 240, committees: int = 36, choices: int = 6, *, seed: int = 0) -> Problem:
    """Three periods: one activity in each, none twice, and at most half from one year. A choice ties its periods."""
    random = Random(seed)
    periods = "1", "2", "3"
    offered = islice(product(_ids("A", ceil(committees / len(periods))), periods), committees)
    sessions = {f"{activity}-{period}": (activity, period) for activity, period in offered}
    of_activity = dict(_sharing("kind", ((id, activity) for id, (activity, _) in sessions.items())))
    of_period = dict(_sharing("period", ((id, period) for id, (_, period) in sessions.items())))
    held_in = {group.value: sorted(ids) for group, ids in of_activity.items()}
    appeal = list(accumulate(_popularity(random, len(held_in))))
    years = [Group("year", str(year)) for year in (7, 8, 9)]
    activities, people = list(held_in), []
    for candidate in _ids("S", candidates):
        ranks = _ranked(random, activities, appeal, choices)
        tied = {session: rank for activity, rank in ranks.items() for session in held_in[activity]}
        people.append(Candidate(candidate, (random.choice(years),), tied, len(periods)))
    quotas = tuple(Quota(year, max_share=Fraction(1, 2)) for year in years)
    usual = len(periods) * candidates / committees
    seats = [max(4, round(usual * random.uniform(1.0, 1.4))) for _ in sessions]
    return Problem(
        Objective.PROPORTIONAL,
        tuple(people),
        tuple(Committee(id, max(2, size // 3), size, quotas) for id, size in zip(sessions, seats, strict=True)),
        caps=tuple(Cap(group, ids, max_each=1) for group, ids in (of_activity | of_period).items()),
    )


def timetable(candidates: int = 3_000, committees: int = 200, choices: int = 8, *, seed: int = 0) -> Problem:
    """Two courses each, in different slots, with teams and a cap on each teacher. It looks alike at any scale."""
    random = Random(seed)
    ids, places = _ids("C", committees), 2
    people, teams = _in_teams(random, candidates, ids, choices, places)
    slots, teachers = _ids("H", 10), _ids("L", ceil(committees / 4))
    usual = places * candidates / committees
    seats = [max(4, round(usual * random.uniform(0.9, 1.6))) for _ in ids]
    in_slot = _sharing("slot", ((id, random.choice(slots)) for id in ids))
    teaching = _sharing("teacher", zip(ids, cycle(teachers)))
    return Problem(
        Objective.PROPORTIONAL,
        people,
        tuple(Committee(id, max(2, size // 5), size) for id, size in zip(ids, seats, strict=True)),
        caps=(
            *(Cap(group, own, max_each=1) for group, own in in_slot),
            *(Cap(group, own, max_members=max(4, ceil(4.4 * usual))) for group, own in teaching),
        ),
        together=teams,
    )


def oversubscribed(candidates: int = 600, committees: int = 18, choices: int = 5, *, seed: int = 0) -> Problem:
    """Equal courses with seats for nine in ten, and no other rule. Lists are strict, and all of one length."""
    random = Random(seed)
    ids = _ids("C", committees)
    appeal = list(accumulate(_popularity(random, committees)))
    people = tuple(Candidate(one, (), _ranked(random, ids, appeal, choices)) for one in _ids("S", candidates))
    seats = max(1, 9 * candidates // (10 * committees))
    return Problem(Objective.PROPORTIONAL, people, tuple(Committee(id, 1, seats) for id in ids))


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
    "projects": projects,
    "activity-day": activity_day,
    "timetable": timetable,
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


def _in_teams(
    random: Random, count: int, committees: Sequence[str], choices: int, places: int = 1
) -> tuple[tuple[Candidate, ...], tuple[frozenset[str], ...]]:
    """People and their teams. The members of a team hand in one list, or leave it to the first of them."""
    appeal = list(accumulate(_popularity(random, len(committees))))
    ids, people, teams = iter(_ids("S", count)), [], []
    while team := list(islice(ids, _weighted(random, TEAM_SIZES))):
        ranks = _ranked(random, committees, appeal, choices)
        for member in team:
            follows = member != team[0] and random.random() < FOLLOWING
            groups = Group("faculty", _weighted(random, FACULTIES)), Group("gender", _weighted(random, GENDERS))
            people.append(Candidate(member, groups, {} if follows else ranks, places))
        if len(team) > 1:
            teams.append(frozenset(team))
    return tuple(people), tuple(teams)


def _sharing(attribute: str, values: Iterable[tuple[str, str]]) -> Iterator[tuple[Group, frozenset[str]]]:
    """From each committee's value to each value's committees."""
    committees = defaultdict(set)
    for committee, value in values:
        committees[value].add(committee)
    return ((Group(attribute, value), frozenset(committees[value])) for value in sorted(committees))


def _popularity(random: Random, count: int) -> list[float]:
    return [random.lognormvariate(0, 0.9) for _ in range(count)]


def _weighted(random: Random, weights: dict[_T, int]) -> _T:
    return random.choices(list(weights), list(weights.values()))[0]


def _ranked(random: Random, committees: Sequence[str], cumulative: Sequence[float], count: int) -> dict[str, int]:
    """Different committees, drawn by weight and ranked in the order drawn."""
    ranks: dict[str, int] = {}
    while len(ranks) < min(count, len(committees)):
        ranks.setdefault(random.choices(committees, cum_weights=cumulative)[0], len(ranks) + 1)
    return ranks
