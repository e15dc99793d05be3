"""An allocation, with all that its reasons and its report need to know about how it came about."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from allocation.engine.index import Index
from allocation.engine.lottery import ONE_DRAW, Draws
from allocation.engine.model import Problem, Result
from allocation.reports.reasons import Explainer
from allocation.reports.stored import MethodFigures
from allocation.reports.words import Words
from allocation.run_settings import RunSettings


@dataclass(frozen=True)
class Solved:
    """An `index` of the problem and seed saves making one. The fields after it are about a live round."""

    problem: Problem
    settings: RunSettings
    result: Result
    words: Words
    names: Mapping[str, str]
    index: Index | None = None
    pending: Collection[str] = ()
    awaiting_repair: Collection[str] = ()
    kept: Collection[str] | None = None
    """The committees that need repair, where the bound takes only those as they are, and not every locked one."""
    timeline: Sequence[tuple[str, int, int]] = ()
    """For each arrival: the committee, then the committees formed and the places filled after it."""
    methods: Sequence[MethodFigures] = ()
    draws: Draws = ONE_DRAW

    def explainer(self) -> Explainer:
        return Explainer(
            self.problem,
            self.result.allocation,
            algorithm=self.settings.algorithm,
            seed=self.settings.seed,
            words=self.words,
            names=self.names,
            pending=self.pending,
            filled=self.settings.fill,
            awaiting_repair=self.awaiting_repair,
            bound=self.result.bound,
            index=self.index,
            draws=self.draws,
            priority=self.settings.priority,
        )
