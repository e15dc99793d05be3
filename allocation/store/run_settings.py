"""Between RunSettings and the columns of the same names, in a round or a run."""

from typing import Any

from allocation.models import Round, Run
from allocation.run_settings import RunSettings


def settings_of(row: Round | Run, **instead: Any) -> RunSettings:
    """The row's own, except for those given. One that is None counts as not given."""
    own = {name: getattr(row, name) for name in vars(RunSettings()) if hasattr(row, name)}
    return RunSettings(**own | {name: value for name, value in instead.items() if value is not None})


def run_columns(settings: RunSettings) -> dict[str, Any]:
    stored = {name: value for name, value in vars(settings).items() if hasattr(Run, name)}
    return {name: str(value) if isinstance(value, str) else value for name, value in stored.items()}
