from types import SimpleNamespace

import pytest

from allocation.engine.budget import Budget, Spent
from allocation.engine.model import Ending


def test_it_says_why_it_ended():
    out_of_time, stopped, endless = Budget(0), Budget(should_stop=lambda: True), Budget()
    assert [budget.is_spent() for budget in (out_of_time, stopped, endless)] == [True, True, False]
    assert [budget.ended for budget in (out_of_time, stopped, endless)] == [Ending.TIME_LIMIT, Ending.STOPPED, None]


def test_once_spent_it_stays_spent():
    wishes = iter([True, False])
    budget = Budget(should_stop=lambda: next(wishes))
    assert [budget.is_spent(), budget.is_spent()] == [True, True]


def test_a_part_ends_with_the_whole_and_for_the_same_reason():
    part = Budget(should_stop=lambda: True).share(0.5).within(steps=10)
    assert part.is_spent()
    assert part.ended is Ending.STOPPED


def test_a_part_that_runs_out_leaves_the_whole_unspent():
    whole = Budget()
    part = whole.within(steps=10)
    part.spend(10)
    with pytest.raises(Spent):
        part.spend(1)
    assert not whole.is_spent()


def test_the_steps_of_a_meter_count_from_when_the_part_began():
    meter = SimpleNamespace(steps=500)
    part = Budget().within(steps=10, of=meter)
    meter.steps += 10
    assert not part.is_spent()
    meter.steps += 1
    assert part.is_spent()


def test_turns_end_with_the_budget():
    taken = []
    for task, _ in Budget(should_stop=lambda: len(taken) == 2).turns("abcd"):
        taken.append(task)
    assert taken == ["a", "b"]
