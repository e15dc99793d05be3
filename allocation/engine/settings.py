"""A run's settings, as one value. Each has the same name as a keyword, in the API and in the rows of runs."""

from dataclasses import dataclass, fields
from enum import StrEnum
from math import inf
from numbers import Integral, Real
from typing import Any

from allocation.engine.model import Algorithm, Objective

RULES = ("slack", "waive_absent_groups")
"""The settings that go into the Problem beside its objective. A round takes them on when it adopts a run."""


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

    def __post_init__(self) -> None:
        for field in fields(self):
            kind, value = type(getattr(RunSettings, field.name)), getattr(self, field.name)
            if wanted := _unmet(kind, value, least=-inf if field.name == "seed" else 0):
                raise ValueError(f"{field.name} must be {wanted}, not {value!r}.")
            object.__setattr__(self, field.name, kind(value))

    @property
    def rules(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in RULES}


def _unmet(kind: type, value: Any, least: float) -> str:
    """What the value should be, or nothing if it is."""
    if issubclass(kind, StrEnum):
        return "" if isinstance(value, str) and value in list(kind) else " or ".join(kind)
    if kind is bool:
        return "" if isinstance(value, Integral) and value in (0, 1) else "True or False"
    is_number = isinstance(value, Integral if kind is int else Real) and not isinstance(value, bool)
    wanted = "a whole number" if kind is int else "a number"
    return "" if is_number and least <= value < inf else wanted + ("" if least else " from 0")
