"""Why a committee is not formed, where only a solver can tell."""

from collections.abc import Collection, Iterable

from allocation.engine.budget import Budget
from allocation.engine.explain.unformed import Cause, Diagnosis, Examiner
from allocation.engine.reseating.model import reseat
from allocation.engine.reseating.search import exactly, holders_of_applicants, quickly
from allocation.engine.reseating.task import Found, Task
from allocation.engine.ties import seating_of
from allocation.engine.violations import Rule

# A longer list of rivals is not worth a solve for each to shorten it.
MOST_RIVALS_TO_TRIM = 8


class Decider:
    """Takes over the committees that the examiner left undecided. Each method gives None if it cannot tell in time."""

    def __init__(self, examiner: Examiner) -> None:
        self.examiner, self.seating, self.index = examiner, examiner.seating, examiner.index
        self._empty = seating_of(self.index, self.index.problem.locked if self.index.tied else {})

    def decide(self, diagnoses: dict[int, Diagnosis], budget: Budget) -> None:
        """Replace each undecided diagnosis that the time allows. All get the quick method before any gets the exact."""
        for method in (self.quickly, self.exactly):
            undecided = [c for c, diagnosis in diagnoses.items() if diagnosis.cause is Cause.UNDECIDED]
            for c, turn in budget.turns(undecided):
                diagnoses[c] = method(Task(c, self.index.shapes[c]), turn) or diagnoses[c]

    def quickly(self, task: Task, budget: Budget) -> Diagnosis | None:
        """By a matching, or a model of this committee alone."""
        seating, examiner, c = self.seating, self.examiner, task.target
        with_everyone = reseat(self._empty, task, {c}, budget)
        if with_everyone.members is None:
            return self._conflict(task, budget) if with_everyone.proven else None
        if reseat(seating, task._replace(alone=True), {c}, budget).members:
            return Diagnosis(Cause.POSSIBLE)
        if diagnosis := examiner.by_matching(c, budget):
            return diagnosis
        if examiner.saturated:
            nearest = examiner.commonest(d for a in self.index.applicants[c] for d in seating.seats[a])
            rivals = examiner.ids(dict.fromkeys(nearest + examiner.formed))
            return Diagnosis(Cause.CONTESTED, rivals=rivals, ties=self._ties(examiner.formed, c))
        return self._verdict(task, quickly(seating, task, budget), budget)

    def exactly(self, task: Task, budget: Budget) -> Diagnosis | None:
        return self._verdict(task, exactly(self.seating, task, budget), budget)

    def _conflict(self, task: Task, budget: Budget) -> Diagnosis:
        """Drop every quota that the clash does not need, a run of them at a time while that works."""
        c, needed = task.target, task.shape.limits
        position, step = 0, max(1, len(needed) // 4)
        while position < len(needed):
            fewer = needed[:position] + needed[position + step :]
            attempt = reseat(self._empty, Task(c, task.shape._replace(limits=fewer)), {c}, budget)
            if attempt.members is None and attempt.proven:
                needed = fewer
            elif attempt.members is None:
                break
            elif step > 1:
                step //= 2
            else:
                position, step = position + 1, max(1, (len(needed) - position) // 4)
        rivals = self.examiner.holders_of(self.index.placeless[c])
        quotas = tuple(limit.name for limit in needed if limit.is_quota)
        # With nobody seated but in locked committees, a ceiling on formed ones has room, or counting would have said.
        idle = {Rule.MAX_FORMED, Rule.APART} if len(quotas) == len(needed) else {Rule.MAX_FORMED}
        if self._empty.room(c) >= min(task.shape.max_size, len(self.index.required[c]) + len(self.index.applicants[c])):
            idle.add(Rule.MAX_MEMBERS)
        if not self.index.locked and all(self.index.ceilings[k].most for k in self.index.slots[c]):
            idle.add(Rule.MAX_EACH)
        ties = tuple(rule for rule in self.examiner.ties_of(c) if rule not in idle)
        return Diagnosis(Cause.TIES if ties else Cause.CONFLICT, rivals=rivals, quotas=quotas, ties=ties)

    def _ties(self, rivals: Iterable[int], c: int) -> tuple[Rule, ...]:
        return tuple(sorted({rule for d in (c, *rivals) for rule in self.examiner.ties_of(d)}))

    def _verdict(self, task: Task, found: Found, budget: Budget) -> Diagnosis | None:
        seating, scope = self.seating, found.scope
        if found.members is not None:
            return Diagnosis(Cause.POSSIBLE, moves=len(found.members) > 1)
        if not found.proven:
            return None
        if len(scope) <= MOST_RIVALS_TO_TRIM:
            for d in sorted(scope - {task.target}):
                attempt = reseat(seating, task, scope - {d}, budget)
                if attempt.members is None and attempt.proven:
                    scope -= {d}
        fixed = [d for d in holders_of_applicants(seating, scope) if d not in seating.movable]
        rivals = list(dict.fromkeys([*sorted(scope - {task.target}), *fixed, *self._tied_to(scope)]))
        if not rivals:
            return self._conflict(task, budget)
        return Diagnosis(Cause.CONTESTED, rivals=self.examiner.ids(rivals), ties=self._ties(scope, task.target))

    def _tied_to(self, scope: Collection[int]) -> list[int]:
        """The formed committees outside the scope that use its ceilings, with seats that the model had to leave."""
        index, seating = self.index, self.seating
        found = {d for c in scope for k in index.pooled[c] for d in index.ceilings[k].committees}
        for c in (c for c in scope if index.slots[c]):
            for a in (*index.required[c], *index.applicants[c]):
                lendable = seating.movable.intersection(seating.seats[a])
                found.update(d for d in self.examiner.seats_against(a, c) if d not in lendable)
        return sorted(d for d in found if seating.members[d] and d not in scope)
