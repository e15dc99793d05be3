"""A run's settings, as one value. Each has the same name as a keyword, in the API and in the rows of runs."""

from dataclasses import dataclass, fields
from math import inf
from typing import Any

from allocation.engine.model import Aim, Algorithm, Objective
from allocation.engine.values import require

RULES = ("slack", "waive_absent_groups", "together", "apart", "priority", "highest_first", "place_everyone", "prefer")
"""The settings that go into the Problem beside its objective. A round takes them on when it adopts a run."""
COLUMN_RULES = ("together", "apart", "priority")
"""Those that name an attribute of the roster."""


@dataclass(frozen=True)
class RunSettings:
    """ValueError for a bad value. Text such as "best" is turned into its enum."""

    problem: Objective = Objective.DIVERSE
    algorithm: Algorithm = Algorithm.BEST
    seed: int = 0
    time_limit: float = 30.0
    fill: bool = True
    slack: int = 0
    waive_absent_groups: bool = False
    together: str = ""
    """Like `apart` and `priority`, an attribute of the roster, or blank for no such rule."""
    apart: str = ""
    priority: str = ""
    highest_first: bool = False
    place_everyone: bool = False
    prefer: Aim = Aim.AVERAGE

    def __post_init__(self) -> None:
        for field in fields(self):
            kind, value = type(getattr(RunSettings, field.name)), getattr(self, field.name)
            require(field.name, kind, [value], least=-inf if field.name == "seed" else 0)
            object.__setattr__(self, field.name, kind(value))

    @property
    def rules(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in RULES}
