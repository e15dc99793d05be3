"""Why a committee is not formed, where only a solver can tell."""

from allocation.engine.explain.clock import Clock
from allocation.engine.explain.roll import own_rules
from allocation.engine.explain.search import Found, holders_of_applicants, search, sketch
from allocation.engine.explain.seating import Task, seat
from allocation.engine.explain.standing import Standing
from allocation.engine.explain.unformed import Cause, Diagnosis, Examiner

# A longer list of rivals is not worth a solve for each to shorten it.
MOST_RIVALS_TO_TRIM = 8


class Settler:
    """Takes over the committees that the examiner left undecided."""

    def __init__(self, examiner: Examiner) -> None:
        self.examiner, self.standing, self.index = examiner, examiner.standing, examiner.index
        self._empty = Standing(self.index, {}, moves=False)

    def settle(self, diagnoses: dict[int, Diagnosis], clock: Clock) -> None:
        """Replace each undecided diagnosis that the time allows. All get the quick method before any gets the exact."""
        for method in (self.by_sketch, self.by_search):
            undecided = [c for c, diagnosis in diagnoses.items() if diagnosis.cause is Cause.UNDECIDED]
            for c, turn in clock.turns(undecided):
                diagnoses[c] = method(c, turn) or diagnoses[c]

    def by_sketch(self, c: int, clock: Clock) -> Diagnosis | None:
        """Settle what counting left undecided, if a matching or a model of this committee alone can."""
        standing, task = self.standing, Task(c, own_rules(self.index, c))
        alone = seat(self._empty, task, {c}, clock)
        if alone.members is None:
            return self._conflict(task, clock) if alone.proven else None
        if seat(standing.unmoved, task, {c}, clock).members:
            return Diagnosis(Cause.POSSIBLE)
        if diagnosis := self.examiner.by_matching(c, lambda: clock.expired):
            return diagnosis
        if self.examiner.saturated:
            nearest = self.examiner.commonest(d for a in self.index.applicants[c] for d in standing.seats[a])
            return Diagnosis(Cause.CONTESTED, rivals=tuple(dict.fromkeys([*nearest, *standing.allocation])))
        return self._verdict(task, sketch(standing, task, clock), clock)

    def by_search(self, c: int, clock: Clock) -> Diagnosis | None:
        """Settle it exactly, or return None if the time runs out."""
        task = Task(c, own_rules(self.index, c))
        return self._verdict(task, search(self.standing, task, clock), clock)

    def _conflict(self, task: Task, clock: Clock) -> Diagnosis:
        """Drop every quota that the clash does not need, a run of them at a time while that works."""
        c, needed = task.target, list(task.rules.limits)
        position, step = 0, max(1, len(needed) // 4)
        while position < len(needed):
            fewer = needed[:position] + needed[position + step :]
            attempt = seat(self._empty, Task(c, task.rules._replace(limits=tuple(fewer))), {c}, clock)
            if attempt.members is None and attempt.proven:
                needed = fewer
            elif attempt.members is None:
                break
            elif step > 1:
                step //= 2
            else:
                position, step = position + 1, max(1, (len(needed) - position) // 4)
        quotas = tuple(self.index.groups[limit.group] for limit in needed)
        holders = (d for a in self.examiner.held.get(c, ()) for d in sorted(self.standing.holders.get(a, ())))
        return Diagnosis(Cause.CONFLICT, rivals=self.examiner.commonest(holders), quotas=quotas)

    def _verdict(self, task: Task, found: Found, clock: Clock) -> Diagnosis | None:
        standing, scope = self.standing, found.scope
        if found.members is not None:
            return Diagnosis(Cause.POSSIBLE, moves=len(found.members) > 1)
        if not found.proven:
            return None
        if len(scope) <= MOST_RIVALS_TO_TRIM:
            for d in sorted(scope - {task.target}):
                attempt = seat(standing, task, scope - {d}, clock)
                if attempt.members is None and attempt.proven:
                    scope -= {d}
        fixed = [d for d in holders_of_applicants(standing, scope) if d not in standing.movable]
        rivals = self.examiner.ids([*sorted(scope - {task.target}), *fixed])
        return Diagnosis(Cause.CONTESTED, rivals=rivals) if rivals else self._conflict(task, clock)
