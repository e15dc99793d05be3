"""What an import would do, as JSON that a page or the API can show without reading the files again."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from allocation.files.findings import Reading, Table
from allocation.files.inputs import CommitteeRow, Inputs, Person
from allocation.files.tables import SPECS, spec_of
from allocation.files.write.canonical import format_choices
from allocation.store.differences import Difference, Differences

SAMPLE_ROWS = 5
LISTED_CHANGES = 200
LISTED_GROUPS = 60


def describe_reading(reading: Reading) -> dict[str, Any]:
    """How the files were read, and what is wrong with them."""
    return {
        "tables": {name: _table(table) for name, table in reading.tables.items()},
        "decisions": [d._asdict() | {"answers": [answer._asdict() for answer in d.answers]} for d in reading.decisions],
        "errors": [issue._asdict() for issue in reading.errors],
        "warnings": [issue._asdict() for issue in reading.warnings],
    }


def describe_outcome(existing: Inputs, inputs: Inputs, differences: Differences) -> dict[str, Any]:
    """The round as it would be: its sizes, groups and some people, and the changes that lead there."""
    names = inputs.committee_names
    return {
        "totals": {name: len(table.rows(inputs)) for name, table in SPECS.items()},
        "without_choices": sum(person.choices is not None and not person.choices for person in inputs.people),
        "open_to_all": sum(person.choices is None for person in inputs.people),
        "groups": _groups(inputs.attributes, inputs.people),
        "committee_groups": _groups(inputs.committee_attributes, inputs.committees),
        "people": [_sample(person, names) for person in _sample_people(inputs.people, differences["roster"])],
        "replaces": bool(existing.people or existing.committees),
        "new_attributes": [name for name in inputs.attributes if existing.people and name not in existing.attributes],
        "changes": describe_changes(differences),
    }


def describe_changes(differences: Differences) -> dict[str, Any]:
    """For each table, how many rows are added, changed and removed, and the first of each."""
    return {name: _changes(difference) for name, difference in differences.items()}


def as_text(row: Any) -> dict[str, str]:
    """A row of any table, each field as a file would have it."""
    fields = row._asdict() | spec_of(row).cells(row)
    if "groups" in fields:
        fields["groups"] = ", ".join(f"{attribute}={value}" for attribute, value in sorted(row.groups))
    if isinstance(row, Person):
        fields["choices"] = format_choices(row.choices)
    return {field: "" if value is None else str(value) for field, value in fields.items()}


def _table(table: Table) -> dict[str, Any]:
    return table._asdict() | {"columns": [column._asdict() for column in table.columns]}


def _groups(attributes: Sequence[str], rows: Sequence[Person | CommitteeRow]) -> list[dict[str, Any]]:
    sizes: dict[str, Counter[str]] = {attribute: Counter() for attribute in attributes}
    for groups, count in Counter(row.groups for row in rows).items():
        for attribute, value in groups:
            sizes[attribute][value] += count
    return [
        {"attribute": attribute, "count": len(counts), "largest": counts.most_common(LISTED_GROUPS)}
        for attribute, counts in sizes.items()
    ]


def _sample_people(people: Sequence[Person], difference: Difference[Person]) -> Sequence[Person]:
    """Those whom the file adds or changes come first, then those with choices: they show how it was read."""
    touched = {person.id for person in difference.added} | {new.id for _, new in difference.changed}
    return sorted(people, key=lambda person: (person.id not in touched, not person.choices))[:SAMPLE_ROWS]


def _sample(person: Person, names: Mapping[str, str]) -> dict[str, Any]:
    choices = person.choices and [(rank, names.get(code, code)) for code, rank in person.choices.items()]
    return person._asdict() | {"choices": choices or [], "open_to_all": person.choices is None}


def _changes(difference: Difference[Any]) -> dict[str, Any]:
    rows: list[dict[str, Any]] = []
    rows += [{"change": "removed", "row": _label(row)} for row in difference.removed[:LISTED_CHANGES]]
    for old, new in difference.changed[:LISTED_CHANGES]:
        rows.append({"change": "changed", "row": _label(new), "fields": _changed_fields(old, new)})
    rows += [{"change": "added", "row": _label(row)} for row in difference.added[:LISTED_CHANGES]]
    counts = difference.counts()
    return counts | {"rows": rows, "unlisted": sum(counts.values()) - len(rows)}


def _changed_fields(old: Any, new: Any) -> list[tuple[str, str, str]]:
    """Each field or attribute that differs, as it was and as it will be."""
    before, after = as_text(old), as_text(new)
    fields = [(field.replace("_", " "), before[field], after[field]) for field in after if field != "groups"]
    if "groups" in after:
        for name in sorted({group.attribute for group in old.groups + new.groups}):
            was, now = (";".join(sorted(g.value for g in row.groups if g.attribute == name)) for row in (old, new))
            fields.append((name, was, now))
    return [(field, was, now) for field, was, now in fields if was != now]


def _label(row: Any) -> str:
    text = as_text(row)
    if "id" in text and text["name"] in ("", text["id"]):
        return text["id"]
    return spec_of(row).caption.format_map(text)
