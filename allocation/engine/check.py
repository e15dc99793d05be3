"""The judge of every allocation. It reads the problem as written and shares no logic with any algorithm."""

from collections.abc import Iterable

from allocation.engine.model import Allocation
from allocation.engine.rules import RULES, quotas, sizes
from allocation.engine.violations import AsWritten, Rule, Violation

__all__ = ["Checker", "InvalidAllocation", "Rule", "Violation"]


class InvalidAllocation(Exception):
    """An algorithm's fault, never a user's. The message names no person, so that it can be logged."""

    def __init__(self, violations: list[Violation]) -> None:
        rules = ", ".join(sorted({violation.rule for violation in violations}))
        super().__init__(f"The allocation breaks {len(violations)} rule(s): {rules}")
        self.violations = violations


class Checker(AsWritten):
    """Checks any number of allocations of one problem, by asking each rule to judge them."""

    def require(self, allocation: Allocation, only: Iterable[str] | None = None) -> None:
        """Raise InvalidAllocation unless there is no violation."""
        if found := self.violations(allocation, only):
            raise InvalidAllocation(found)

    def violations(self, allocation: Allocation, only: Iterable[str] | None = None) -> list[Violation]:
        """Every rule broken, by all committees or by those in `only`. A locked one need only keep its members."""
        formed = [name for name in (allocation if only is None else only) if name in allocation]
        unlocked = {name: allocation[name] for name in formed if name not in self.problem.locked}
        people = self.candidates.keys()
        known = {name: members for name, members in unlocked.items() if name in self.committees and members <= people}
        found = [Violation(Rule.UNKNOWN, name) for name in unlocked if name not in known]
        for rule in RULES:
            found += rule.judge(self, allocation, known)
        return _by_committee(found, unlocked)

    def breaches(self, allocation: Allocation) -> list[Violation]:
        """Where committees, locked ones too, are outside their sizes and quotas as written: no slack, no waiver."""
        found = [*sizes.judge(self, allocation, allocation), *quotas.missed(self, allocation, slack=0)]
        return _by_committee(found, allocation)


def _by_committee(violations: list[Violation], committees: Iterable[str]) -> list[Violation]:
    position = {name: number for number, name in enumerate(committees)}
    return sorted(violations, key=lambda violation: position.get(violation.committee, -1))
