"""Each kind of rule as a sentence with blanks, and how a filled one is saved.

A wording may hold the round's words, such as `{committees}`, and the blanks of `sentences.BLANKS`.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from accounts.models import User
from allocation.files.inputs import QuotaRow
from allocation.models import Round
from allocation.queries.lookups import find_committee
from allocation.services import caps, quotas, rounds
from allocation.store.locking import locked


class Kind(NamedTuple):
    name: str
    """Of a cap, its bound. Of a setting, the round's field."""
    topic: str
    wording: str
    help: str
    save: Callable[..., Any]
    """Takes `round`, `actor` and the blanks."""
    example: str = ""
    """The number that a new one starts with."""
    for_one: str = ""
    """The wording where the number is 1."""
    exception: str = ""
    """The wording for one named value."""
    for_names: str = ""
    """The wording where the attribute's cells name people."""
    on_removal: str = ""
    """What becomes of the seats that only this rule allows."""


def _save_quota(bound: str, *, round: Round, actor: User, attribute: str, count: Any, scope: str) -> None:
    """Set one bound on each value. A committee's first row starts from the general one, which it overrides."""
    bounds: dict[str, Any] = {f"{bound}_share" if isinstance(count, Fraction) else bound: count}
    if not scope:
        return quotas.bound_every_group(round=round, actor=actor, attribute=attribute, **bounds)
    with locked(round):
        own, rows = find_committee(round, scope), round.quotas.filter(attribute=attribute, value="")
        quota = rows.filter(committee=own).first()
        start = quota or rows.filter(committee=None).first()
        row = quotas.row_of(start) if start else QuotaRow(None, attribute, None)
        quotas.save_quota(round=round, actor=actor, row=row._replace(committee=own.code, **bounds), quota=quota)


def _save_cap(bound: str, *, count: int | None, value: str | None = None, **rest: Any) -> None:
    caps.set_bound(bound=bound, to=count, value=value, **rest)


def _save_setting(field: str, *, attribute: str | bool = True, order: str = "", **rest: Any) -> None:
    rest[field] = attribute
    if field == "priority":
        rest["highest_first"] = order == "highest"
    rounds.update_round(**rest)


def _kinds(save: Callable[..., None], **kinds: dict[str, str]) -> dict[str, Kind]:
    return {name: Kind(name, save=partial(save, name), **texts) for name, texts in kinds.items()}


CAPS = _kinds(
    _save_cap,
    max_members={
        "topic": "Loads",
        "wording": "Each {attribute} takes at most {count} {candidates}",
        "for_one": "Each {attribute} takes at most {count} {candidate}",
        "exception": "{value} takes at most {count}",
        "help": "Counted over all the {committees} that share it, such as a supervisor’s.",
        "example": "4",
    },
    max_each={
        "topic": "Clashes",
        "wording": "Nobody takes more than {count} {committees} with the same {attribute}",
        "for_one": "Nobody takes two {committees} with the same {attribute}",
        "exception": "Of those with {value}, nobody takes more than {count}",
        "help": "For a period, or for the sections of one {committee}.",
        "example": "1",
    },
    max_formed={
        "topic": "Rooms and staff",
        "wording": "At most {count} {committees} with the same {attribute} run",
        "for_one": "At most {count} {committee} with the same {attribute} runs",
        "exception": "Of those with {value}, at most {count} may run",
        "help": "For {committees} that need the same room or the same person.",
        "example": "3",
    },
)
SETTINGS = _kinds(
    _save_setting,
    together={
        "topic": "Teams",
        "wording": "{Candidates} with the same {attribute} stay together",
        "for_names": "{Candidates} who name each other under {attribute} stay together",
        "help": "A team gets only what all its members chose, and one who chose nothing follows the others. "
        "Where the column names people, a wish counts only if it is mutual.",
        "on_removal": "Where someone who chose nothing followed their team, the {committee} will need a repair.",
    },
    apart={
        "topic": "Keeping apart",
        "wording": "{Candidates} with the same {attribute} are kept apart",
        "for_names": "{Candidates} are kept apart from those they name under {attribute}",
        "help": "No {committee} holds two of them. Where the column names people, one person’s wish is enough.",
    },
    priority={
        "topic": "Priority",
        "wording": "{Candidates} with the {order} number under {attribute} are served first",
        "help": "The column must hold numbers, such as a year or a grade. Whoever has none comes last.",
    },
    place_everyone={
        "topic": "Leftover seats",
        "wording": "Give leftover seats to anyone who still needs one",
        "help": "Even in {a_committee} that they did not choose, and even if they chose nothing. "
        "This comes last and moves nobody, and every other rule still holds.",
        "on_removal": "Where someone has a leftover seat, the {committee} will need a repair.",
    },
)
QUOTAS = {
    kind.name: kind
    for kind in (
        Kind(
            "most",
            "Balance",
            "At most {count} of any one {attribute} in {scope}",
            "A number, or a share such as 40% or 1/3.",
            partial(_save_quota, "max"),
            example="40%",
        ),
        Kind(
            "every",
            "Every group",
            "At least {count} of every {attribute} in {scope}",
            "A number or a share. Without them, {a_committee} does not form.",
            partial(_save_quota, "min"),
            example="2",
        ),
        Kind(
            "mirror",
            "Mirror the roster",
            "Keep each {attribute} within {points} points of its share of the roster",
            "Within 10 points, a group that is 30% of today’s roster gets 20% to 40% of each {committee}.",
            quotas.mirror_roster,
        ),
    )
}
KINDS = CAPS | QUOTAS | SETTINGS
