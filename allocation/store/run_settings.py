"""Between RunSettings and the columns of the same names, in a round or a run."""

from typing import Any

from allocation.models import Round, Run
from allocation.run_settings import RULES, RunSettings
from allocation.store.errors import Refused

BINDING = ("problem", *(name for name in RULES if name != "prefer"))
"""The settings that count as inputs. The aim does not: it only chooses between allocations that are all valid."""


def settings_of(row: Round | Run, **instead: Any) -> RunSettings:
    """The row's own, except for those given. One that is None counts as not given."""
    own = {name: getattr(row, name) for name in vars(RunSettings()) if hasattr(row, name)}
    return RunSettings(**own | {name: value for name, value in instead.items() if value is not None})


def checked_settings(row: Round | Run, **instead: Any) -> RunSettings:
    """As `settings_of`, for what a user asked for."""
    try:
        return settings_of(row, **instead)
    except ValueError as fault:
        raise Refused(str(fault)) from None


def binding_settings(row: Round | Run) -> dict[str, Any]:
    return {name: getattr(row, name) for name in BINDING}


def current_settings(round: Round, **instead: Any) -> RunSettings:
    """The round's, with the algorithm, the seed and the aim that gave out its seats."""
    given = {"algorithm": round.current_algorithm, "seed": round.current_seed, "prefer": round.current_aim}
    return settings_of(round, **given | instead)


def run_columns(settings: RunSettings) -> dict[str, Any]:
    stored = {name: value for name, value in vars(settings).items() if hasattr(Run, name)}
    return {name: str(value) if isinstance(value, str) else value for name, value in stored.items()}
