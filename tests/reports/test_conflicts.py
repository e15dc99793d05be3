from dataclasses import replace
from itertools import combinations, product
from random import Random

import pytest

from allocation.engine.check import Checker
from allocation.engine.generate import KINDS
from allocation.engine.model import Cap, Group, Pair
from allocation.reports.applicants import Applicants
from allocation.reports.conflicts import Clash, conflicts
from allocation.reports.words import PROJECTS
from tests.engine.by_hand import PROPORTIONAL, committee, person, round_of

OKAFOR = Group("supervisor", "Dr Okafor")
NAMES = {"a": "Ann {0}", "b": "Bo", "c": "Cy"}
AB, ABC = frozenset("ab"), frozenset("abc")


def cap(committees="XY", **bounds):
    return (Cap(OKAFOR, frozenset(committees), **bounds),)


def pins(text):
    return frozenset(Pair(*pair) for pair in text.split())


def project_round(choices=("X Y", "X Y", "X Y"), sizes=(1, 3), places=1, **rules):
    people = [person(id, own, places=places) for id, own in zip("abc", choices, strict=True)]
    return round_of(PROPORTIONAL, people, [committee(id, *sizes) for id in "XY"], **rules)


WARNED = [
    (
        project_round(sizes=(1, 2), together=(ABC,)),
        "The team of Ann {0}, Bo and Cy is larger than any project that it chose: none takes more than 2. "
        "So it cannot be placed.",
    ),
    (
        project_round(("X", "X", ""), together=(ABC,), caps=cap("X", max_members=2)),
        "The team of Ann {0}, Bo and Cy is larger than any project that it chose: none, under the caps, takes more "
        "than 2. So it cannot be placed.",
    ),
    (
        project_round(("X", "Y", "X"), together=(AB,)),
        "The team of Ann {0} and Bo has no choice in common that all of them may join, so it cannot be placed.",
    ),
    (
        project_round(("X", "X Y", "X"), together=(AB,), bars=pins("bX"), place_everyone=True),
        "The team of Ann {0} and Bo has no choice in common that all of them may join, "
        "so it can only get seats that are left over.",
    ),
    (
        project_round(together=(ABC,), apart=(AB,)),
        "Ann {0} and Bo are in one team of 3 and also to be kept apart, so the team cannot be placed.",
    ),
    (
        project_round(together=(AB,), pins=pins("aX bY")),
        "The team of Ann {0} and Bo has pins in Lasers and Y, but can hold only 1 place together, "
        "so they cannot all be honoured.",
    ),
    (
        project_round(("X", "Y", "X"), together=(AB,), pins=pins("aX")),
        "Lasers cannot form: it has a pin for a member of a team of 2, and Bo may not join it.",
    ),
    (
        project_round(sizes=(1, 2), together=(AB,), pins=pins("aX cX")),
        "Lasers cannot form: its pins bring in the team of Ann {0} and Bo, which makes 3 students, "
        "and its capacity is 2.",
    ),
    (
        project_round(together=(AB,), apart=(frozenset("bc"),), pins=pins("aX cX")),
        "Lasers cannot form: its pins and their teams bring together Bo and Cy, who are to be kept apart.",
    ),
    (
        project_round(sizes=(2, 3), caps=cap(max_members=3), pins=pins("aX bY")),
        "The pins in Lasers and Y cannot all be honoured: that takes at least 4 seats, "
        "and the cap on supervisor Dr Okafor is 3.",
    ),
    (
        project_round(caps=cap(max_formed=1), pins=pins("aX"), locked={"Y": frozenset("b")}),
        "The pins in Lasers cannot all be honoured: 2 projects would form, counting the 1 project that cannot change, "
        "and the cap on supervisor Dr Okafor is 1.",
    ),
    (
        project_round(("X", "X", "X"), places=2, caps=cap(max_each=1), pins=pins("aX aY")),
        "The pins in Lasers and Y cannot all be honoured: Ann {0} would hold more than the 1 project "
        "that the cap on supervisor Dr Okafor allows each.",
    ),
    (
        project_round(sizes=(3, 3), caps=cap("X", max_members=2)),
        "Lasers cannot form: the cap on supervisor Dr Okafor allows 2 students, and it needs at least 3.",
    ),
    (project_round(caps=cap("X", max_formed=0)), "Lasers cannot form: the cap on supervisor Dr Okafor is 0."),
    (
        project_round(caps=cap(max_members=2)),
        "The caps on supervisor leave at most 2 seats for the 3 places that the students ask for.",
    ),
]


@pytest.mark.parametrize(("problem", "detail"), WARNED)
def test_a_conflict_is_told_with_names_to_admins_and_without_to_others(problem, detail):
    (found,) = conflicts(problem, PROJECTS, {"X": "Lasers"}, NAMES)

    assert found.detail == detail
    public = found.anonymous()
    assert public.people == ()
    assert not [name for name in (*NAMES.values(), "Okafor") if name in repr(public)]
    assert found.kind.label(PROJECTS)


@pytest.mark.parametrize("kind", ["projects", "activity-day", "timetable"])
def test_a_generated_round_has_none(kind):
    assert conflicts(KINDS[kind](), PROJECTS) == []


def random_round(random):
    def some(items, chance):
        return [item for item in items if random.random() < chance]

    def bound(most):
        return random.choice([None, None, random.randint(0, most)])

    lists = [None if random.random() < 0.1 else " ".join(some("XY", 0.6)) for _ in "abc"]
    pairs = [Pair(*pair) for pair in product("abc", "XY")]
    pinned = frozenset(some(pairs, 0.15))
    problem = project_round(
        lists,
        (random.randint(1, 2), random.randint(2, 3)),
        random.randint(1, 2),
        together=tuple(some([random.choice([AB, ABC])], 0.7)),
        apart=tuple(some([AB, frozenset("bc")], 0.2)),
        caps=cap(random.choice(["X", "XY"]), max_members=bound(3), max_formed=bound(1), max_each=bound(1)),
        pins=pinned,
        bars=frozenset(some(pairs, 0.05)) - pinned,
        place_everyone=random.random() < 0.2,
    )
    return replace(problem, locked={"Y": frozenset(random.choice("abc"))}) if random.random() < 0.15 else problem


def valid_allocations(problem):
    subsets = [frozenset(members) for size in range(4) for members in combinations("abc", size)]
    every = (
        {id: members for id, members in zip("XY", both, strict=True) if members} for both in product(*[subsets] * 2)
    )
    checker = Checker(problem)
    return [allocation for allocation in every if not checker.violations(allocation)]


def refutes(allocation, conflict, problem):
    seated = set().union(*allocation.values())
    match conflict.kind:
        case Clash.TOO_FEW_SEATS:
            return sum(map(len, allocation.values())) > int(conflict.text.split("at most ")[1].split()[0])
        case Clash.CAP_BELOW_MINIMUM:
            return any(one in allocation for one in conflict.committees)
        case Clash.PINS_SPLIT_TEAM | Clash.PINS_JOIN_APART | Clash.PINS_BREAK_CAP:
            return all(one in allocation for one in conflict.committees)
    return "cannot be placed" in conflict.text and not seated.isdisjoint(conflict.people)


def test_no_valid_allocation_refutes_a_warning():
    seen = set()
    for seed in range(1500):
        problem = random_round(Random(seed))
        if found := conflicts(problem, PROJECTS):
            seen.update(conflict.kind for conflict in found)
            for allocation, conflict in product(valid_allocations(problem), found):
                assert not refutes(allocation, conflict, problem), (seed, conflict, allocation)
    assert seen == set(Clash)


def test_applicants_include_those_who_may_follow_their_team_but_not_as_first_choices():
    for seed in range(300):
        problem = replace(random_round(Random(seed)), locked={})
        written, applicants = Checker(problem), Applicants(problem)
        for id in "XY":
            free = [one for one in problem.candidates if (one.id, id) not in problem.bars]
            able = [one for one in free if one.rank(id) or (one.id, id) in problem.pins or written.follows(one.id, id)]
            assert applicants.demand(id).applicants == Applicants(problem, only={id}).demand(id).applicants == len(able)
            assert applicants.first_choices(id) == sum(one.rank(id) == 1 for one in free)
