"""Waiting lists, swaps and repairs with teams, clashes, separations and priorities."""

from hypothesis import given, settings

from allocation.engine.check import Checker, Rule
from allocation.engine.model import Cap, Group
from allocation.engine.repair.mend import repair
from allocation.engine.repair.previews import effect, swap_partners
from allocation.engine.repair.waiting import Waiting, waiting_list
from tests.engine.explain.cases import LAW, committee, person, round_of, tied_standings


def seated(**members):
    return {name: frozenset(people) for name, people in members.items()}


def waiting(problem, allocation):
    return waiting_list(problem, allocation, "A", seed=0)


@settings(max_examples=300)
@given(tied_standings(locks=False))
def test_with_room_the_list_is_everyone_who_gains_and_whom_only_a_cap_on_seats_could_keep_out(standing):
    problem, _, allocation = standing
    checker, people = Checker(problem), {one.id: one for one in problem.candidates}

    def rank(team, name):
        return sum(people[member].rank(name) or 0 for member in team)

    for written in (one for one in problem.committees if one.id in allocation):
        name, members = written.id, allocation[written.id]
        listed = {one.candidate for one in waiting_list(problem, allocation, name, seed=0)}
        for one in people.keys() - members:
            team = checker.teams.get(one, {one})
            if written.max_size is not None and len(members) + len(team) > written.max_size:
                continue
            pinned = {pin.committee for pin in problem.pins if pin.candidate in team}
            worse = [d for d in allocation.keys() - pinned if one in allocation[d] and rank(team, d) > rank(team, name)]
            joined = allocation | {name: members | team}
            tries = [joined, *(joined | {d: joined[d] - team} for d in worse)]
            faults = ({found.rule for found in checker.violations(moved, [name])} for moved in tries)
            assert (one in listed) == any(rules <= {Rule.MAX_MEMBERS} for rules in faults)


def test_an_earlier_priority_waits_ahead_of_a_better_rank():
    people = [person("a"), person("b"), person("c", chose="BA")]
    problem = round_of(people, committee("A", 1, 1), priority={"b": 2, "c": 1})

    assert [one.candidate for one in waiting(problem, seated(A="a"))] == ["c", "b"]


def test_a_team_waits_side_by_side_unless_it_could_never_join():
    people = [*map(person, "abdefg"), person("c", chose=""), person("h"), person("i", chose="B")]
    problem = round_of(people, committee("A", 1, 2), together=tuple(map(frozenset, ("bc", "efg", "hi"))))
    found = "".join(one.candidate for one in waiting(problem, seated(A="a")))

    assert found in ("bcd", "dbc")


def test_a_seat_that_clashes_is_the_one_to_leave_and_a_better_one_keeps_them_off_the_list():
    people = [person("a"), person("b", chose="ABC", places=3), person("c", chose="BA", places=2)]
    problem = round_of(people, committee("A"), caps=(Cap(Group("slot", "1"), frozenset("AB"), max_each=1),))

    assert waiting(problem, seated(A="a", B="bc", C="b")) == [Waiting("b", 1, ("B",), None)]


def test_a_separation_keeps_someone_off_the_list_and_out_of_a_preview():
    problem = round_of(map(person, "abc"), committee("A"), apart=(frozenset("ab"),))

    assert [one.candidate for one in waiting(problem, seated(A="a"))] == ["c"]
    assert [shift.group for shift in effect(problem, seated(A="a"), seated(A="ab"), "A")] == [None]


def test_a_team_swaps_as_one():
    people = [person(name, *[LAW] * (name == "e"), chose="AB") for name in "abcdef"]
    teams = frozenset("ab"), frozenset("cd")
    problem = round_of(people, committee("A", 1, 2), committee("B", 1, 4), together=teams)

    assert swap_partners(problem, seated(A="ab", B="cdef"), "a", "A", "B") == {"c", "d"}


def test_a_repair_unseats_the_latest_priority_to_meet_a_lowered_cap():
    cap = Cap(Group("supervisor", "S"), frozenset("AB"), max_members=3)
    people = [*map(person, "abc"), person("d", chose="B")]
    problem = round_of(people, *map(committee, "AB"), caps=(cap,), priority={"a": 1, "b": 3, "c": 2, "d": 4})

    assert repair(problem, seated(A="abc", B="d"), "A", seed=0, time_limit=60).allocation == seated(A="ac", B="d")


def test_a_repair_reunites_a_team_and_a_withdrawal_leaves_the_rest_seated():
    problem = round_of(map(person, "abc"), committee("A", 2), together=(frozenset({"a", "b", "withdrawn"}),))

    assert repair(problem, seated(A="ac"), "A", seed=0, time_limit=60).allocation == seated(A="abc")
    before = seated(A=["a", "b", "withdrawn"])
    assert repair(problem, before, "A", seed=0, time_limit=60).allocation == seated(A="ab")
