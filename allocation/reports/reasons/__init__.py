"""The one way to ask why an allocation has each of its gaps, and what would close them."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from allocation.engine.budget import Budget
from allocation.engine.explain.choices import Gaps
from allocation.engine.explain.tickets import Tickets
from allocation.engine.explain.tied_choices import gaps_of
from allocation.engine.explain.unformed import Cause, Diagnosis, Examiner
from allocation.engine.index import Index
from allocation.engine.lottery import ONE_DRAW, Draws
from allocation.engine.model import Algorithm, Allocation, Objective, Problem, ShouldStop
from allocation.engine.seating import Seating
from allocation.engine.ties import seating_of
from allocation.reports.reasons.committees import Circumstances, Reason, Setting, committee_reason
from allocation.reports.reasons.people import ChoiceReason, ChoiceWriter
from allocation.reports.reasons.ties import used_up_text
from allocation.reports.spare import spare_committees
from allocation.reports.words import Words

if TYPE_CHECKING:
    from allocation.reports.reasons.suggestions import Suggestion

__all__ = ["ChoiceReason", "Explainer", "Reason", "Rest"]


class Rest(NamedTuple):
    """What reasons need to know of a round, where the problem is only a part of it."""

    tickets: Callable[[], Tickets]
    closed: Collection[str] = ()
    """The committees whose members the part lacks. None may have a seat for a member of those that are asked about."""


class Explainer:
    """Explains one allocation. The first question takes time linear in the round's choices.

    `pending` are the committees of a live round that have not arrived, and `filled` is False while the fill step is
    still to come. The run's `bound` saves proving again that no more committees can form, and an `index` of this
    problem and seed saves making one. Locked committees count as published, unless they are `awaiting_repair`.
    `draws` says who came late, and where the lottery cannot be given as a reason. `priority` names the attribute
    that the problem's priorities came from.
    """

    def __init__(
        self,
        problem: Problem,
        allocation: Allocation,
        *,
        algorithm: Algorithm,
        seed: int,
        words: Words,
        names: Mapping[str, str],
        pending: Collection[str] = (),
        filled: bool = True,
        awaiting_repair: Collection[str] = (),
        bound: int | None = None,
        index: Index | None = None,
        draws: Draws = ONE_DRAW,
        priority: str = "",
        rest: Rest | None = None,
    ) -> None:
        self._problem, self._allocation, self._seed = problem, allocation, seed
        priority = (priority or "priority") if problem.priority else ""
        repairing = frozenset(awaiting_repair)
        self._setting = Setting(problem.objective, algorithm, words, names, repairing, priority, problem.prefer)
        self._rest = rest or Rest(lambda: Tickets(seed, (one.id for one in problem.candidates), problem.together))
        self._pending, self._filled, self._bound = frozenset(pending), filled, bound
        self._given_index, self._draws = None if problem.place_everyone else index, draws

    @cached_property
    def _index(self) -> Index:
        return self._given_index or Index.holding(self._problem, self._allocation, self._seed)

    @cached_property
    def _seating(self) -> Seating:
        return seating_of(self._index, self._allocation, moves=self._setting.algorithm.moves_people)

    @cached_property
    def _examiner(self) -> Examiner:
        return Examiner(self._seating, self._bound if self._problem.objective is Objective.DIVERSE else None)

    @cached_property
    def _gaps(self) -> Gaps:
        problem, algorithm = self._problem, self._setting.algorithm
        if problem.locked:
            unlocked = Index.holding(replace(problem, locked={}), self._allocation, self._seed)
            seating = seating_of(unlocked, self._allocation, moves=algorithm.moves_people)
        else:
            seating = self._seating
        published = problem.locked.keys() - self._setting.awaiting_repair
        return gaps_of(
            seating,
            algorithm,
            published=published,
            pending=self._pending,
            filled=self._filled,
            draws=self._draws,
            closed=self._rest.closed,
        )

    @cached_property
    def _writer(self) -> ChoiceWriter:
        return ChoiceWriter(self._gaps, self._setting, self._rest.tickets)

    def committees(
        self, time_limit: float, only: Collection[str] | None = None, should_stop: ShouldStop | None = None
    ) -> dict[str, Reason]:
        """A reason for each committee that is not formed, or for those of them in `only`, in order of arrival.

        Counting is always done, in time linear in their applicants. What it leaves open is searched for within
        `time_limit` seconds; with 0, no solver is imported.
        """
        budget, committees = Budget(time_limit, should_stop), self._index.problem.committees
        diagnoses = {
            c: Diagnosis(Cause.NOT_OPENED) if committees[c].id in self._pending else self._examiner.by_counting(c)
            for c in self._unformed(only)
        }
        if not budget.is_spent() and any(diagnosis.cause is Cause.UNDECIDED for diagnosis in diagnoses.values()):
            from allocation.engine.explain.undecided import Decider  # It brings in NumPy and HiGHS.

            Decider(self._examiner).decide(diagnoses, budget)
        index, barred, reasons = self._index, self._barred_applicants(), {}
        # Finding the spare ones takes a pass over the round, which most arrivals can do without.
        may_be_spare = any(all(self._seating.spare[a] <= 0 for a in index.applicants[c]) for c in diagnoses)
        spare = spare_committees(self._problem, self._allocation) - self._pending if may_be_spare else set()
        for c, diagnosis in diagnoses.items():
            name, cap = committees[c].id, self._used_up(c, diagnosis)
            pins, left_out = len(index.required[c]), len(index.left_out.get(c, ()))
            chosen = bool(index.applicants[c] or index.placeless[c])
            around = Circumstances(pins, barred[name], left_out, cap, name in spare, chosen)
            reasons[name] = committee_reason(diagnosis, committees[c], self._setting, around)
        return reasons

    def suggestions(self, time_limit: float, should_stop: ShouldStop | None = None) -> list["Suggestion"]:
        """For each committee that opened and did not form, the smallest change to its bounds; easiest first.

        Each stands alone, since two may need the same people. There is none for a committee that could form as it
        is, that no change can help, or that the time did not reach.
        """
        from allocation.engine.explain.suggest import remedies
        from allocation.reports.reasons.suggestions import suggestion

        committees = self._index.problem.committees
        opened = [c for c in self._unformed(None) if committees[c].id not in self._pending]
        found = remedies(self._examiner, opened, Budget(time_limit, should_stop))
        return [suggestion(remedy, self._setting) for remedy in found]

    def person(self, candidate: str) -> list[ChoiceReason]:
        """A reason for each committee that they would prefer to what they have, best first."""
        return self._writer.reasons(candidate)

    def person_text(self, candidate: str) -> str:
        """The same in one line of bounded length, which is empty for someone who has all that they asked for."""
        return self._writer.line(candidate)

    def _unformed(self, only: Collection[str] | None) -> list[int]:
        number = self._index.committee_number
        wanted = number.values() if only is None else sorted(number[committee] for committee in only)
        return [c for c in wanted if not self._seating.members[c]]

    def _used_up(self, c: int, diagnosis: Diagnosis) -> str:
        k = self._examiner.used_up(c) if diagnosis.ceiling is None else diagnosis.ceiling
        return "" if k is None else used_up_text(self._seating, k, self._setting.words)

    def _barred_applicants(self) -> Counter[str]:
        index = self._index
        return Counter(
            bar.committee
            for bar in index.problem.bars
            if index.candidates[index.candidate_number[bar.candidate]].rank(bar.committee)
        )
