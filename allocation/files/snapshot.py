"""A round's inputs as compact bytes, so that a run or a preview keeps exactly what it saw."""

import json
import zlib
from fractions import Fraction
from typing import Any

from allocation.engine.model import Group
from allocation.files.inputs import Inputs, Person
from allocation.files.tables import COMMITTEES, RULE_TABLES, TableSpec

VERSION = 3
"""Raise it for a new table or column, which an earlier release must not pass over.

Version 1 has no logins, and version 2 no caps or attributes of committees.
"""


def dump(inputs: Inputs) -> bytes:
    """Compressed JSON, in linear time. People with the same groups share one entry for them."""
    profiles: dict[tuple[Group, ...], int] = {}
    people = [(p.id, p.name, p.email, profiles.setdefault(p.groups, len(profiles)), *p[4:]) for p in inputs.people]
    document = {
        "version": VERSION,
        "attributes": inputs.attributes,
        "profiles": list(profiles),
        "people": people,
        **{table.name: table.rows(inputs) for table in (COMMITTEES, *RULE_TABLES)},
    }
    return zlib.compress(json.dumps(document, separators=(",", ":"), default=_for_json).encode(), level=1)


def load(data: bytes) -> Inputs:
    """The reverse of `dump`. A table that an earlier version lacks is empty, and a column has its default."""
    document = json.loads(zlib.decompress(data))
    if document["version"] > VERSION:
        raise ValueError(f"This release reads snapshots up to version {VERSION}, not {document['version']}.")
    profiles = [tuple(Group(*group) for group in groups) for groups in document["profiles"]]
    return Inputs(
        attributes=tuple(document["attributes"]),
        people=tuple(
            Person(id, name, email, profiles[profile], *rest) for id, name, email, profile, *rest in document["people"]
        ),
        **{table.name: _rows(table, document.get(table.name, ())) for table in (COMMITTEES, *RULE_TABLES)},
    )


def _for_json(value: Any) -> Any:
    """A share, or a person's choices, which may be any Mapping."""
    return value.as_integer_ratio() if isinstance(value, Fraction) else dict(value)


def _rows(table: TableSpec, rows: list[list[Any]]) -> Any:
    shares = [column.field for column in table.columns if column.type.holds is Fraction]
    exact = dict.fromkeys(shares, lambda ratio: ratio and Fraction(*ratio))
    groups = {"groups": lambda pairs: tuple(Group(*pair) for pair in pairs)}
    return tuple(table.row(*row) for row in table.convert(rows, exact | groups))
