"""Each reason for an unformed committee is checked against every valid allocation."""

from dataclasses import replace
from itertools import combinations

from hypothesis import given, settings
from hypothesis import strategies as st

from allocation.engine.budget import Budget
from allocation.engine.counting import Shortage
from allocation.engine.explain.undecided import Decider
from allocation.engine.explain.unformed import Cause, Examiner
from allocation.engine.index import Index
from allocation.engine.model import Algorithm
from allocation.engine.reseating.task import Task
from allocation.engine.seating import Seating
from allocation.engine.ties import seating_of
from tests.engine.brute_force import valid_memberships
from tests.engine.explain.cases import any_standings, standings, ways_to_form


def diagnoses(problem, allocation, algorithm, most_formed=None):
    """What each of the three methods concludes, whether or not an earlier one would have settled it."""
    examiner = Examiner(seating_of(Index(problem), allocation, moves=algorithm.moves_people), most_formed)
    for c, committee in enumerate(problem.committees):
        if committee.id in allocation:
            continue
        yield committee, examiner.by_counting(c)
        if (
            not examiner.index.overheld(c)
            and c not in examiner.index.blocked
            and examiner.by_counting(c).cause != "cap"
        ):
            task = Task(c, examiner.index.shapes[c])
            if sketched := Decider(examiner).quickly(task, Budget(60)):
                yield committee, sketched
            searched = Decider(examiner).exactly(task, Budget(60))
            assert searched is not None
            yield committee, searched


def applicants(problem, committee, group=None):
    return [
        one.id
        for one in problem.candidates
        if (one.rank(committee) or (one.id, committee) in problem.pins)
        and (one.id, committee) not in problem.bars
        and (group is None or group in one.groups)
    ]


def with_quotas(problem, committee, groups):
    fewer = committee._replace(quotas=tuple(quota for quota in committee.quotas if quota.group in groups))
    return replace(problem, committees=tuple(fewer if one is committee else one for one in problem.committees))


@settings(max_examples=250)
@given(any_standings(), st.sampled_from([Algorithm.GREEDY, Algorithm.BEST]), st.booleans())
def test_a_committee_is_said_to_be_possible_exactly_when_it_is(standing, algorithm, bound_known):
    problem, everything, allocation = standing
    most_formed = max(map(len, everything)) if bound_known else None
    for committee, diagnosis in diagnoses(problem, allocation, algorithm, most_formed):
        ways = ways_to_form(everything, allocation, committee.id, algorithm)
        if diagnosis.cause is not Cause.UNDECIDED:
            assert (diagnosis.cause is Cause.POSSIBLE) == bool(ways)
        if diagnosis.cause is Cause.POSSIBLE and not diagnosis.moves:
            assert ways_to_form(everything, allocation, committee.id, Algorithm.GREEDY)
        if diagnosis.cause in (Cause.PIN, Cause.NO_SEATS, Cause.TOO_FEW, Cause.CONFLICT, Cause.HELD, Cause.TIES):
            assert not valid_memberships(problem, committee.id)


@settings(max_examples=250)
@given(any_standings(max_min_size=2))
def test_the_rivals_named_are_enough_to_stop_it(standing):
    problem, everything, allocation = standing
    for committee, diagnosis in diagnoses(problem, allocation, Algorithm.AUGMENTING):
        if diagnosis.cause is Cause.CONTESTED:
            assert diagnosis.rivals
            assert set(diagnosis.rivals) <= allocation.keys()
            assert not any(other.keys() >= {committee.id, *diagnosis.rivals} for other in everything)


@settings(max_examples=150)
@given(standings())
def test_too_few_counts_the_applicants_and_what_every_valid_membership_needs(standing):
    problem, _, allocation = standing
    examiner = Examiner(Seating(Index(problem), allocation, moves=True))
    for c, committee in enumerate(problem.committees):
        if committee.id in allocation or (diagnosis := examiner.by_counting(c)).cause is not Cause.TOO_FEW:
            continue
        quotas = {quota.group: quota for quota in committee.quotas}
        for shortage in diagnosis.obstacles:
            assert isinstance(shortage, Shortage)
            assert shortage.need > shortage.have == len(applicants(problem, committee.id, shortage.group))
            if shortage.group is None:
                assert shortage.need == committee.min_size
            else:
                quota, one_fewer = quotas[shortage.group], shortage.need - 1
                assert one_fewer < quota.min or one_fewer + problem.slack < quota.min_share * committee.min_size


@settings(max_examples=150)
@given(standings(max_committees=1, locks=False))
def test_quotas_said_to_clash_do_and_none_of_them_is_spare(standing):
    problem, _, _ = standing
    for committee, diagnosis in diagnoses(problem, {}, Algorithm.BEST):
        if diagnosis.quotas:
            assert not valid_memberships(with_quotas(problem, committee, diagnosis.quotas), committee.id)
            for fewer in combinations(diagnosis.quotas, len(diagnosis.quotas) - 1):
                assert valid_memberships(with_quotas(problem, committee, fewer), committee.id)
