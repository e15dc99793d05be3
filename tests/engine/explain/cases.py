"""Small rounds with an allocation to explain, and what brute force says about them."""

from fractions import Fraction

from hypothesis import strategies as st

from allocation.engine.model import Algorithm, Candidate, Committee, Group, Objective, Problem, Quota
from allocation.reports.reasons import Explainer
from allocation.reports.words import COURSES
from tests.engine.brute_force import allocations
from tests.engine.strategies import problems

LAW, ARTS, MATHS = (Group("faculty", value) for value in ("Law", "Arts", "Maths"))
HALF = Fraction(1, 2)


@st.composite
def standings(draw, **options):
    """A problem, every valid allocation of it, and one of those: any, so that none of an algorithm's habits help."""
    problem = draw(problems(**{"max_committees": 4, **options}))
    everything = allocations(problem)
    random = draw(st.randoms(use_true_random=True))
    # Most random allocations leave plenty of people free, which makes for easy answers.
    fullest = max(random.sample(everything, min(len(everything), 8)), key=lambda one: sum(map(len, one.values())))
    return problem, everything, fullest


def tied_standings(**options):
    return standings(**{"max_min_size": 2, "max_places": 3, "ties": True} | options)


def any_standings(**options):
    return standings(**options) | tied_standings(**options)


def ways_to_form(everything, allocation, committee, algorithm):
    """The allocations that add the committee, keep every formed one, and move only whom the algorithm may."""
    if algorithm.moves_people:
        return [other for other in everything if other.keys() == allocation.keys() | {committee}]
    return [other for other in everything if committee in other and other == allocation | {committee: other[committee]}]


def explain(problem, allocation, algorithm=Algorithm.AUGMENTING, **options):
    allocation = {committee: frozenset(members) for committee, members in allocation.items()}
    options = {"seed": 0, "words": COURSES, "names": {}} | options
    return Explainer(problem, allocation, algorithm=algorithm, **options)


def person(name, *groups, chose="A", places=1):
    """`chose` is a string of one-letter committee ids, best first."""
    return Candidate(name, groups, {committee: rank for rank, committee in enumerate(chose, 1)}, places)


def committee(name, min_size=1, max_size=None, bounds=None):
    return Committee(name, min_size, max_size, tuple(Quota(group, **own) for group, own in (bounds or {}).items()))


def round_of(people, *committees, objective=Objective.DIVERSE, **options):
    return Problem(objective, tuple(people), committees, **options)
