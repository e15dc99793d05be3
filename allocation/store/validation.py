"""The rules that rows edited one at a time must meet, as those in a file must."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Count, Sum

from allocation.engine.model import Group
from allocation.files import cell_types, labels, limits
from allocation.files.cell_types import CellType
from allocation.files.inputs import Inputs, value_key
from allocation.files.labels import tidy
from allocation.files.read.quotas import expanded_count
from allocation.files.tables import COMMITTEES, QUOTAS, TableSpec, spec_of
from allocation.files.values import parse_priority, quote
from allocation.models import Round
from allocation.reports.words import Words
from allocation.store.errors import Refused
from allocation.store.loading import held_groups
from allocation.store.rows import load_rows


def checked(row: Any, old: Any = None) -> Any:
    """The row of any table as a file would give it back. What it names in other tables is for the caller to find.

    Only what differs from `old` is judged, so that any stored row can be edited.
    """
    table, values = spec_of(row), {}
    for column in table.columns:
        value = getattr(row, column.field)
        unchanged = old is not None and value == getattr(old, column.field)
        if value is not None and not unchanged and not column.type.refers_to:
            what = column.field if table.requires(column) else ""
            values[column.field] = checked_cell(column.type, str(column.cell(value)), required_as=what)
    row = row._replace(**values)
    check_order(table, row)
    return row


def checked_cell(type: CellType, text: str, *, required_as: str = "") -> Any:
    """`required_as` is what to call a cell that must not be blank."""
    if not (text := tidy(text)) and required_as:
        raise Refused(f"The {required_as} is blank. Fill it in.")
    try:
        return type.parse(text)
    except ValueError as fault:
        raise Refused(str(fault)) from None


def check_committee_id(round: Round, id: str) -> None:
    saved = list(round.committees.values_list("code", flat=True))
    for _, fault in labels.committee_id_faults([*saved, id], saved):
        raise Refused(fault)


def checked_committee_attribute(name: str) -> str:
    name = checked_cell(cell_types.ID, name, required_as="name of an attribute")
    if value_key(name).replace(" ", "_") in COMMITTEES.fields:
        raise Refused(f"An attribute cannot be called {quote(name)}, as the list has that column. Choose another name.")
    return name


def check_caps_keep_a_subject(round: Round, lost: Iterable[Group]) -> None:
    """Call it once a committee has `lost` these groups. A cap on an attribute that none has would fail every import."""
    capped = set(
        round.caps.filter(attribute__in={group.attribute for group in lost}).values_list("attribute", flat=True)
    )
    held = round.committees.values_list("groups", flat=True) if capped else ()
    if orphans := capped.difference(group.attribute for groups in held for group in groups):
        raise Refused(
            f"No other {round.words.committee} has the attribute {quote(min(orphans))}, and there is a cap on it. "
            "Remove that cap first."
        )


def check_priorities(round: Round, groups: Iterable[tuple[str, str]]) -> None:
    """Refuse any value of the round's priority attribute that is no number."""
    for attribute, value in groups:
        if attribute == round.priority:
            try:
                parse_priority(value)
            except ValueError:
                raise Refused(f"A priority is a number, but {quote(attribute)} holds {quote(value)}.") from None


def check_exportable(inputs: Inputs, words: Words) -> None:
    """Refuse inputs that would come back from a file as others. Only a round from before `labels` can hold any."""
    for what, rows in (words.candidate, inputs.people), (words.committee, inputs.committees):
        if id := next((row.id for row in rows if row.id != tidy(row.id)), None):
            raise Refused(
                f"The id {quote(id)} has a line break, an invisible character or a loose accent, so a file would bring "
                f"it back as another {what}. Remove that {what} and add it again, then download the file."
            )
    spellings: dict[tuple[str, str], str] = {}
    for groups, id in {person.groups: person.id for person in inputs.people}.items():
        for attribute, value in groups:
            key = value_key(tidy(value))
            if spellings.setdefault((attribute, key), value) != value or not key or ";" in key:
                raise Refused(
                    f"A file would bring back the {attribute} {quote(value)} of {quote(id)} as another value, because "
                    "of its spaces or invisible characters. Type it again, then download the file."
                )
    if starred := next((quota for quota in inputs.quotas if quota.value == "*"), None):
        raise Refused(
            f'A file would bring back the quota on the {starred.attribute} "*" as one on every value. '
            "Remove that quota, then download the file."
        )


def check_order(table: TableSpec, row: Any, whose: str = "") -> None:
    for low, high in table.crossed(row):
        what, cells = low.partition("_")[2] or "count", table.cells(row)
        fault = f"The minimum {what}{whose}, {cells[low]}, is above the maximum, {cells[high]}."
        raise Refused(f"{fault} Change one of them.")


def check_limits(round: Round) -> None:
    """Call it in the transaction of the change, which a refusal undoes. Pairs are those counted by `inputs_changed`."""
    totals = round.committees.aggregate(committees=Count("pk"), pairs=Sum("applicants", default=0))
    quotas = expanded_count(load_rows(QUOTAS, round.quotas.all()), set(held_groups(round)), totals["committees"])
    words = round.words
    for count, limit, what in (
        (round.candidate_count, limits.CANDIDATES, words.candidates),
        (totals["committees"], limits.COMMITTEES, words.committees),
        (totals["pairs"], limits.PAIRS, f"{words.candidate}-{words.committee} pairs"),
        (quotas, limits.QUOTAS, "quotas, counting each group of each one"),
    ):
        if count > limit:
            raise Refused(f"The round would have {count:,} {what}. The limit is {limit:,}.")
