"""A suggestion in words, and as `summary.json` and the API give it."""

from typing import Any, NamedTuple

from allocation.engine.explain.suggest import Change, Relaxation
from allocation.reports.reasons_committees import Setting
from allocation.reports.rules import BOUND_NAMES, format_bound, label, listing

MOST_CHANGES_IN_TEXT = 8


class Suggestion(NamedTuple):
    """The changes are certain to let the committee form; `proven` says that none of fewer `seats` would."""

    committee: str
    changes: tuple[Change, ...]
    seats: int
    text: str
    proven: bool

    def to_json(self) -> dict[str, Any]:
        """Each `to` is text, exactly as it would stand in its file."""
        changes = [
            {
                "attribute": change.group.attribute if change.group else None,
                "value": change.group.value if change.group else None,
                "field": change.field.value,
                "to": format_bound(change.field, change.to),
            }
            for change in self.changes
        ]
        return self._asdict() | {"changes": changes}


def suggestion(relaxation: Relaxation, setting: Setting) -> Suggestion:
    steps = [_step(change) for change in relaxation.changes]
    if len(steps) > MOST_CHANGES_IN_TEXT:
        steps[MOST_CHANGES_IN_TEXT - 1 :] = [f"change {len(steps) - MOST_CHANGES_IN_TEXT + 1:,} more of its bounds"]
    name, size = setting.name(relaxation.committee), setting.words.count_candidates(relaxation.size)
    text = f"{name} can form, with {size}, if you {listing(steps, MOST_CHANGES_IN_TEXT)}."
    if not relaxation.proven:
        text += " It is not proven that no smaller change would do."
    return Suggestion(relaxation.committee, relaxation.changes, relaxation.seats, text, relaxation.proven)


def _step(change: Change) -> str:
    verb = "lower" if change.to < change.old else "raise"
    bound = BOUND_NAMES[change.field] + (f" for {label(change.group)}" if change.group else "")
    return (
        f"{verb} its {bound} from {format_bound(change.field, change.old)} to {format_bound(change.field, change.to)}"
    )
