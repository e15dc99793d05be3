"""The last step of a round that places everyone: the seats that are left go to those who still have a free place."""

from collections import Counter
from itertools import chain

from allocation.engine.budget import Budget
from allocation.engine.index import Index, Queues, unranked_seats
from allocation.engine.model import Allocation, Objective, Problem
from allocation.engine.online.arrival import form
from allocation.engine.online.fill import give_seats
from allocation.engine.online.queues import by_rank
from allocation.engine.ties import seating_of

# So many pairs of a person and a committee are looked at in one go. More take memory, and fewer take more passes.
PAIRS_AT_ONCE = 1_000_000


def place_the_rest(problem: Problem, allocation: Allocation, seed: int, budget: Budget) -> Allocation:
    """It moves nobody. Formed committees are filled before further ones form, unless forming them is the aim.

    A committee takes people by priority, then those who chose it, then by lottery.
    """
    held = Counter(chain.from_iterable(allocation.values()))
    people = max(1, sum(held[one.id] < one.places for one in problem.candidates))
    names = [one.id for one in problem.committees if len(allocation.get(one.id, ())) != one.max_size]
    names = [name for name in names if name not in problem.locked]
    names.sort(key=lambda name: (name in allocation) == (problem.objective is Objective.DIVERSE))
    while names and not budget.is_spent():
        count = max(1, PAIRS_AT_ONCE // people)
        allocation, names = _offer(problem, allocation, names[:count], seed, budget), names[count:]
    return allocation


def _offer(problem: Problem, allocation: Allocation, names: list[str], seed: int, budget: Budget) -> Allocation:
    held = Counter(chain.from_iterable(allocation.values()))
    offered = unranked_seats(problem, allocation)
    wanting = {one.id: [*offered.get(one.id, ()), *names] for one in problem.candidates if held[one.id] < one.places}
    if not wanting:
        return allocation
    index = Index(problem, seed, offered | wanting)
    seating = seating_of(index, allocation, shapes=index.attainable, moves=False)
    seating.budget = budget
    in_turn = [sorted(queue, key=index.tier.__getitem__) for queue in by_rank(index, range(len(index.candidates)))]
    queues, committees = Queues(index.groups_of, in_turn), [index.committee_number[name] for name in names]

    def fill() -> None:
        give_seats(seating, queues, [c for c in committees if seating.members[c]], budget)

    if problem.objective is Objective.PROPORTIONAL:
        fill()
    # Those that are pinned to, and then those that most of these people chose, are the first to form.
    chosen = Counter(c for c in committees for a in seating.free_for(c, in_turn[c]) if index.rank(a, c))
    for c in sorted((c for c in committees if not seating.members[c]), key=lambda c: (-index.pin_count[c], -chosen[c])):
        form(seating, queues, c)
        if seating.members[c] and problem.objective is Objective.PROPORTIONAL:
            give_seats(seating, queues, [c], budget)
    fill()
    return index.to_allocation(enumerate(seating.members))
