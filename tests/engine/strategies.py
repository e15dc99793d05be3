"""Random rounds, small enough for brute force unless asked to be larger."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

from hypothesis import strategies as st

from allocation.engine.model import Candidate, Cap, Committee, Group, Objective, Pair, Problem, Quota

MAJORS = tuple(Group("major", value) for value in ("art", "bio", "cs"))
YEARS = tuple(Group("year", value) for value in ("1", "2"))
LOW_SHARES = (Fraction(1, 4), Fraction(1, 3), Fraction(1, 2))
HIGH_SHARES = (Fraction(1, 2), Fraction(2, 3), Fraction(3, 4))
QUOTA_FIELDS = ("min", "max", "min_share", "max_share")


@st.composite
def problems(
    draw,
    *,
    objective=None,
    max_candidates=6,
    max_committees=3,
    max_min_size=3,
    overlap=True,
    quota_fields=QUOTA_FIELDS,
    max_places=2,
    pins=True,
    bars=True,
    locks=True,
    relaxations=True,
    ties=False,
):
    """A round with every feature of the model, but for those switched off. `ties` are caps, teams and separations."""
    # Hypothesis favours empty and extreme values, and then almost no committee forms. A seeded generator does not.
    random = draw(st.randoms(use_true_random=True))
    names = [f"C{number}" for number in range(draw(st.integers(1, max_committees)))]
    people = [f"p{number}" for number in range(max_candidates - draw(st.integers(0, max_candidates - 1)) // 2)]
    overlap = overlap and draw(st.booleans())
    open_to_all = random.random() < 0.1
    most_places = draw(st.integers(1, max_places))

    candidates = tuple(
        Candidate(
            person,
            _groups(random, overlap),
            None if open_to_all else _choices(random, names),
            random.randint(1, most_places),
        )
        for person in people
    )
    groups = MAJORS + YEARS if overlap else MAJORS
    committees = tuple(_committee(random, name, groups, quota_fields, max_min_size, len(people)) for name in names)

    pairs = [Pair(person, name) for person in people for name in names]
    random.shuffle(pairs)
    pinned = _within_places(pairs[: draw(st.sampled_from([0, 0, 1, 3]))], candidates) if pins else frozenset()
    barred = frozenset(pairs[3 : 3 + draw(st.sampled_from([0, 0, 2]))]) if bars else frozenset()
    locked = {}
    if locks and random.random() < 0.2:
        locked[random.choice(names)] = frozenset(random.sample(people, random.randint(1, min(2, len(people)))))
    problem = Problem(
        objective or draw(st.sampled_from(Objective)),
        candidates,
        committees,
        pins=pinned,
        bars=barred,
        slack=random.choice([0, 0, 0, 0, 1, 3]) if relaxations else 0,
        waive_absent_groups=relaxations and random.random() < 0.25,
        locked=locked,
    )
    return _tied(random, problem) if ties else problem


def tied_problems(**options):
    return problems(**{"max_committees": 4, "max_min_size": 2, "max_places": 3, "ties": True} | options)


@st.composite
def any_problems(draw, **options):
    """With or without rules beyond one committee, and now and then with priority."""
    problem = draw(tied_problems(**options) | problems(**{"max_committees": 4, "max_places": 3} | options))
    random = draw(st.randoms(use_true_random=True))
    return with_priorities(problem, random) if random.random() < 0.3 else problem


def with_priorities(problem, random):
    classes = random.choice([2, 3, 10])
    return replace(
        problem, priority={one.id: random.randrange(classes) for one in problem.candidates if random.random() < 0.9}
    )


def _tied(random, problem):
    people, names = list(problem.candidates), [one.id for one in problem.committees]
    random.shuffle(people)
    teams, start = [], 0
    while random.random() < 0.55 and len(team := people[start : start + random.choice([2, 2, 3])]) > 1:
        # Members mostly chose alike, or no team could join anything. Now and then one only follows.
        for at in range(start + 1, start + len(team)):
            if team[0].choices is not None and (luck := random.random()) < 0.7:
                people[at] = people[at]._replace(choices=team[0].choices if luck > 0.15 else {})
        teams.append(frozenset(one.id for one in team))
        start += len(team)
    ids = [one.id for one in people]
    apart = [
        frozenset(random.sample(ids, min(len(ids), random.randint(2, 3)))) for _ in range(random.choice([0, 0, 1, 2]))
    ]
    caps = []
    for number in range(random.choice([0, 1, 1, 2, 3])):
        most = {
            "max_members": random.randint(0, 5),
            "max_formed": random.randint(1, 2),
            "max_each": random.choice([1, 1, 2]),
        }
        bounds = {field: most[field] for field in random.sample(sorted(most), random.choice([1, 1, 2]))}
        sharing = frozenset(random.sample(names, random.randint(min(2, len(names)), len(names))))
        caps.append(Cap(Group("supervisor", f"secret{number}"), sharing, **bounds))
    return replace(problem, candidates=tuple(people), together=tuple(teams), apart=tuple(apart), caps=tuple(caps))


def plain_problems(**options):
    """Rounds as the paper has them: one place each, and no pins, bars, locks or relaxations."""
    return problems(max_places=1, pins=False, bars=False, locks=False, relaxations=False, **options)


def _groups(random, overlap):
    if overlap:
        return (*sorted(random.sample(MAJORS, random.choice([0, 1, 1, 1, 2]))), random.choice(YEARS))
    return () if random.random() < 0.1 else (random.choice(MAJORS),)


def _choices(random, names):
    ranks, rank = {}, 0
    for name in random.sample(names, len(names)):
        if random.random() < 0.8:
            rank += rank == 0 or random.random() < 0.75
            ranks[name] = rank
    return ranks


def _committee(random, name, groups, quota_fields, max_min_size, people):
    min_size = random.randint(1, max_min_size)
    max_size = random.choice([None, min_size, min_size + 1, min_size + random.randint(0, people // 2)])
    chosen = random.sample(groups, random.randint(0, 3)) if quota_fields else []
    return Committee(name, min_size, max_size, tuple(_quota(random, group, quota_fields, min_size) for group in chosen))


def _quota(random, group, quota_fields, min_size):
    least = random.randint(1, max(1, min_size // 2))
    bounds = {
        "min": least,
        "max": least + random.randint(0, 1),
        "min_share": random.choice(LOW_SHARES),
        "max_share": random.choice(HIGH_SHARES),
    }
    fields = random.sample(quota_fields, random.randint(1, min(2, len(quota_fields))))
    if "min" not in fields:
        bounds["max"] -= 1
    return Quota(group, **{field: bounds[field] for field in fields})


def _within_places(pairs, candidates):
    left = Counter({candidate.id: candidate.places for candidate in candidates})
    kept = set()
    for pair in pairs:
        if left[pair.candidate] > 0:
            left[pair.candidate] -= 1
            kept.add(pair)
    return frozenset(kept)
