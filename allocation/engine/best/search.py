"""The search: which goal to work on next, and how. It never looks at a clock, so its steps are repeatable."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice

import numpy as np

from allocation.engine.best.attempt import Attempt
from allocation.engine.best.draw import Draw
from allocation.engine.best.formulate import Formulation
from allocation.engine.best.levels import levels_of
from allocation.engine.best.neighbourhoods import rival_committees, similar_people, whole_profiles
from allocation.engine.best.pool import Incumbent, OnIncumbent, Pool
from allocation.engine.best.program import RoundProgram
from allocation.engine.best.relaxation import Relaxation
from allocation.engine.best.tiebreak import break_ties
from allocation.engine.budget import Budget, Spent
from allocation.engine.goals import DRAW, HEADLINE, PINS, PLACED, RANKS
from allocation.engine.program.builder import Ints, Mask

WHOLE_WIDTH = 120_000
"""A program with more columns is improved part by part, until that no longer helps."""
LARGE_PART_WIDTH = 12_000
FIRST_STEPS = 8_000
LATER_GOAL_SHARE = 0.25
"""The work that a goal gets while an earlier one is unproven, next to that one's."""
LEVELS_AT_ONCE = 4


def search(pool: Pool, start: Incumbent, on_incumbent: OnIncumbent, budget: Budget) -> None:
    """Report every improvement, until all goals are proven or the budget is spent."""
    with suppress(Spent):
        _Search(pool, start, on_incumbent, budget).run()


class _Search:
    """Work on a level keeps the values of the levels before it."""

    def __init__(self, pool: Pool, start: Incumbent, on_incumbent: OnIncumbent, budget: Budget) -> None:
        self.on_incumbent, self.budget = on_incumbent, budget
        self.formulation = Formulation(pool)
        self.levels = levels_of(self.formulation)
        self.program, self.goals, self.headline = self.levels.program, self.levels.goals, pool.goals[HEADLINE]
        self.x = self.levels.completed(self.formulation.to_solution(start.selection))
        self.values = self.levels.values(self.x)
        self.bound = start.bound
        self.bounds: dict[int, tuple[tuple[int, ...], int]] = {}
        """For a level, the values before it that it was last pursued with, and a bound that holds with those."""
        self.lead = 0
        """The first level that is not proven."""
        self.attempts: dict[int, Attempt] = {}
        self.useless = np.zeros(self.program.width, bool)
        """The edges that no solution can use which reaches the proven values."""
        self.draw: Draw | None = None
        self.random = np.random.default_rng(abs(pool.seed))
        numbers: dict[object, int] = {}
        self.profile = np.array([numbers.setdefault(profile, len(numbers)) for profile in pool.profiles], np.int64)

    def run(self) -> None:
        """Take one step at a time, on the level that is furthest behind its share of the work."""
        pursuits: dict[int, tuple[tuple[int, ...], Iterator[None]]] = {}
        work = [0] * len(self.goals)
        if self.headline not in self.goals:
            self._bound_headline()
        while unproven := self._unproven():
            lead, *later = unproven
            pursuits = {level: pursuit for level, pursuit in pursuits.items() if level in unproven}
            charged = {lead: work[lead], **{n: (work[n] + FIRST_STEPS) / LATER_GOAL_SHARE for n in later}}
            level = min(charged, key=charged.__getitem__)
            earlier = self.values[:level]
            # What is known of a level holds only for the values before it, so a gain there starts it afresh.
            if level not in pursuits or pursuits[level][0] != earlier:
                pursuits[level] = earlier, self._pursue(level)
            before = self.budget.steps
            next(pursuits[level][1])
            self.budget.spend(1)
            work[level] += self.budget.steps - before
        if DRAW not in self.goals:
            self.x = break_ties(self.levels, self.x, self.useless, self.budget)
        self._report(finished=True)

    def _unproven(self) -> list[int]:
        """The next few levels to work on. It also takes note of those that are now behind it for good."""
        unproven = list(islice((n for n in range(self.lead, len(self.goals)) if not self._proven(n)), LEVELS_AT_ONCE))
        behind = range(self.lead, unproven[0] if unproven else len(self.goals))
        for level in behind:
            if (attempt := self.attempts.pop(level, None)) and self.bounds[level][0] == self.values[:level]:
                self.useless |= attempt.useless(self.values[level])
        if behind:
            self.lead = behind.stop
            self._report()
        return unproven

    def _bound_headline(self) -> None:
        """With priority or in a lottery the places of all are no goal, but the bound is still about them."""
        if self.program.gains[self.headline] @ self.x < self.bound and self.program.width <= WHOLE_WIDTH:
            pinned = self.formulation.at_least(self.program, PINS, self.values[0])
            attempt = Attempt(pinned, self.headline, self.x, self.budget, self._offer)
            relaxation = attempt.relax()
            if DRAW not in self.goals:
                attempt.round_off(relaxation)
            self._lower_bound_to(attempt.bound)

    def _pursue(self, level: int) -> Iterator[None]:
        """Work on a level without end, pausing after each step. Each turn has twice the steps of the last."""
        program = self.levels.keeping(earlier := self.values[:level]).without(self.useless)
        if self.goals[level] == DRAW:
            yield from self._draw(program, earlier)
        whole = self.attempts[level] = Attempt(program, self.goals[level], self.x, self.budget, self._offer)
        if whole.goal == PLACED:
            whole.bound = min(whole.bound, self.formulation.places)
        self._record(earlier, whole.bound)
        yield
        if whole.goal == RANKS:
            # With every committee's shape kept, ranks are little more than a flow, so that gain comes first.
            for people in whole_profiles(program, self.x, LARGE_PART_WIDTH, WHOLE_WIDTH, self.profile):
                leaves_something_out = (~people & (program.lower < program.upper)).any()
                if leaves_something_out:
                    self._improve_part(program, level, people)
                    yield
        parts = self._improve_parts(program, level)
        # Parts grow as they stop helping. By half the width, the whole costs little more.
        while program.usable > WHOLE_WIDTH and next(parts) < program.usable / 2:
            yield
        for _ in self._improve_whole(whole, level, parts):
            self._record(earlier, whole.bound)
            yield
            whole.x = self.x

    def _draw(self, program: RoundProgram, earlier: tuple[int, ...]) -> Iterator[None]:
        def take(x: Ints) -> None:
            self.x, self.values = x, self.levels.values(x)
            self.draw = self.draw if self.values == earlier else None
            self._report()

        self.draw = Draw(self.formulation, program, self.x, self.budget, take)
        yield from self.draw.run()
        self._record(earlier, 0)
        yield

    def _improve_whole(self, whole: Attempt, level: int, parts: Iterator[int]) -> Iterator[None]:
        yield
        relaxation = whole.relax()
        if whole.goal.tier is not None:
            whole.round_off(relaxation)  # Even where this class has all that it can get, later ones may gain.
            relaxation.reset(whole.x > 0)
            relaxation.solve()
        yield
        whole.tighten(relaxation)
        yield
        if whole.goal == PLACED:
            whole.round_off_hastily(relaxation)
        whole.round_off(relaxation)
        self._follow_up(whole, level)
        yield
        shapes = self._reshape(whole, relaxation, level)
        for turn in count():
            steps = FIRST_STEPS << turn
            whole.search_differences()
            yield
            yield from self._for(steps, shapes)
            whole.search_promising(steps)
            yield
            whole.prove(steps)
            yield
            yield from self._for(steps // 2, parts)

    def _for(self, steps: int, method: Iterator[object]) -> Iterator[None]:
        """Go on with a method for about so much work of its own, whatever other levels do in the pauses."""
        while steps > 0:
            before = self.budget.steps
            next(method)
            steps -= 1 + self.budget.steps - before
            yield

    def _reshape(self, whole: Attempt, relaxation: Relaxation, level: int) -> Iterator[None]:
        """Free more committees while there is no room to gain, and fewer while the dives fail to gain it."""
        part = 0.4
        while True:
            before = whole.value
            has_room = whole.reshape(relaxation, part, self.random)
            if whole.value > before:
                self._follow_up(whole, level)
            else:
                part = max(0.1, part * 0.9) if has_room else min(1.0, part * 1.3)
            yield

    def _improve_parts(self, program: RoundProgram, level: int) -> Iterator[int]:
        """Solve one part again at each step, and give the parts' width, which grows when they stop helping."""
        width = min(LARGE_PART_WIDTH, program.usable // 5 + 1)
        for step in count():
            before = self.values
            if step % 2 or not self.goals[level].about_seats:
                free = rival_committees(program, self.x, width, self.random)
            else:
                free = similar_people(program, self.x, width, self.random, self.profile)
            self._improve_part(program, level, free)
            if self.values == before:
                width = min(width + width // 10 + 1, program.usable * 2 // 3 + 1)
            yield width

    def _improve_part(self, program: RoundProgram, level: int, free: Mask) -> None:
        if not free.any():
            return
        part = program.around(self.x, free)
        goal = self.goals[level]
        attempt = Attempt(part.program, goal, part.start, self.budget, lambda x: self._offer(part.merged(x)))
        relaxation = attempt.relax()
        attempt.tighten(relaxation)
        attempt.round_off(relaxation)
        if not attempt.proven:
            attempt.search_differences()
        if attempt.value > attempt.gains @ part.start:
            self._follow_up(attempt, level)

    def _follow_up(self, attempt: Attempt, level: int) -> None:
        """Work on pins or on forming committees takes as few people as it can, so follow it with the next goal."""
        while not attempt.goal.about_seats and (level := level + 1) < self.levels.shared:
            keeping_gains = np.where(attempt.gains > 0, attempt.x, attempt.program.lower)
            program = replace(attempt.program, lower=keeping_gains)
            attempt = Attempt(program, self.goals[level], attempt.x, self.budget, attempt.on_solution)
            attempt.round_off(attempt.relax())

    def _proven(self, level: int) -> bool:
        if self.goals[level] == self.headline:
            return self.values[level] >= self.bound
        earlier, bound = self.bounds.get(level, (None, np.inf))
        if self.goals[level] == DRAW:
            return earlier == self.values
        return (self.values[level] >= bound and earlier == self.values[:level]) or self.levels.is_ideal(
            level, self.values
        )

    def _offer(self, x: Ints) -> None:
        x = self.levels.completed(x)
        if (values := self.levels.values(x)) > self.values and self.program.admits(x):
            self.x, self.values, self.draw = x, values, None
            self._report()

    def _record(self, earlier: tuple[int, ...], bound: int) -> None:
        self.bounds[len(earlier)] = earlier, bound
        if self.goals[len(earlier)] == self.headline:
            self._lower_bound_to(bound)

    def _lower_bound_to(self, bound: int) -> None:
        """Pins honoured never fall, so a bound on the first objective holds for good."""
        if bound < self.bound:
            self.bound = bound
            self._report()

    def _report(self, *, finished: bool = False) -> None:
        value = int(self.program.gains[self.headline] @ self.x)
        unproven = self.goals[self.lead] if self.lead < len(self.goals) else None
        turns = self.draw.proven if self.draw and unproven == DRAW else 0
        self.on_incumbent(
            Incumbent(self.formulation.to_selection(self.x), value, self.bound, unproven, turns, finished)
        )
