"""A suggestion in words, and as `summary.json` and the API give it."""

from typing import NamedTuple, cast

from allocation.engine.explain.suggest import BoundChange, Remedy
from allocation.engine.model import Group
from allocation.engine.violations import CAP_RULES, Rule
from allocation.reports.attributes import mention
from allocation.reports.reasons.committees import Setting
from allocation.reports.reasons.obstacles import groups_text
from allocation.reports.rules import BOUND_NAMES, format_bound, listing
from allocation.reports.stored import ChangeFigures, SuggestionFigures
from allocation.reports.words import Words


class Suggestion(NamedTuple):
    """The changes are certain to let the committee form; `proven` says that none of fewer `seats` would."""

    committee: str
    changes: tuple[BoundChange, ...]
    seats: int
    text: str
    proven: bool

    def to_json(self) -> SuggestionFigures:
        """Each `to` is text, exactly as it would stand in its file."""
        changes: list[ChangeFigures] = [
            {
                "attribute": change.group.attribute if change.group else None,
                "value": change.group.value if change.group else None,
                "field": change.field.value,
                "to": format_bound(change.field, change.to),
            }
            for change in self.changes
        ]
        return cast(SuggestionFigures, self._asdict() | {"changes": changes})


def suggestion(remedy: Remedy, setting: Setting) -> Suggestion:
    alike: dict[BoundChange, list[Group]] = {}
    for change in remedy.changes:
        alike.setdefault(change._replace(group=None), []).extend([change.group] if change.group else [])
    steps = [_step(change, groups, setting.words) for change, groups in alike.items()]
    name, size = setting.name(remedy.committee), setting.words.count_candidates(remedy.size)
    text = f"{name} can form, with {size}, if you {listing(steps, most=len(steps))}."
    if not remedy.proven:
        text += " It is not proven that no smaller change would do."
    return Suggestion(remedy.committee, remedy.changes, remedy.seats, text, remedy.proven)


def _step(change: BoundChange, groups: list[Group], words: Words) -> str:
    if change.field in CAP_RULES:  # The cap's value may be a person, so it is named by its attribute.
        what = words.candidates if change.field is Rule.MAX_MEMBERS else f"formed {words.committees}"
        whose = listing([mention(name) for name in dict.fromkeys(group.attribute for group in groups)])
        several = f" ({len(groups)} caps)" if len(groups) > 1 else ""
        return f"raise the cap on {what} for its {whose}{several} from {change.old} to {change.to}"
    verb = "lower" if change.to < change.old else "raise"
    bound = BOUND_NAMES[change.field] + (f" for {groups_text(groups, most=len(groups))}" if groups else "")
    old, new = format_bound(change.field, change.old), format_bound(change.field, change.to)
    about = f" (about {float(change.to):.0%})" if "/" in new and "/" not in old else ""
    return f"{verb} its {bound} from {old} to {new}{about}"
