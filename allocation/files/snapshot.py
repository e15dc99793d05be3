"""A round's inputs as compact bytes, so that a run or a preview keeps exactly what it saw."""

import json
import zlib
from fractions import Fraction

from allocation.engine.model import Group
from allocation.files.inputs import CommitteeRow, Inputs, Person, PinRow, QuotaRow

VERSION = 2
"""Version 1 has no login at the end of a person's row."""


def dump(inputs: Inputs) -> bytes:
    """Compressed JSON, in linear time. People with the same groups share one entry for them."""
    profiles: dict[tuple[Group, ...], int] = {}
    people = [
        (p.id, p.name, p.email, profiles.setdefault(p.groups, len(profiles)), p.choices, p.places, p.login)
        for p in inputs.people
    ]
    document = {
        "version": VERSION,
        "attributes": inputs.attributes,
        "profiles": list(profiles),
        "people": people,
        "committees": inputs.committees,
        "quotas": [(*row[:5], _ratio(row.min_share), _ratio(row.max_share)) for row in inputs.quotas],
        "pins": inputs.pins,
    }
    # Choices may be any Mapping, and json knows only dict.
    return zlib.compress(json.dumps(document, separators=(",", ":"), default=dict).encode(), level=1)


def load(data: bytes) -> Inputs:
    """The reverse of `dump`."""
    document = json.loads(zlib.decompress(data))
    if document["version"] > VERSION:
        raise ValueError(f"This release reads snapshots up to version {VERSION}, not {document['version']}.")
    profiles = [tuple(Group(*group) for group in groups) for groups in document["profiles"]]
    return Inputs(
        attributes=tuple(document["attributes"]),
        people=tuple(
            Person(id, name, email, profiles[profile], *rest) for id, name, email, profile, *rest in document["people"]
        ),
        committees=tuple(CommitteeRow(*row) for row in document["committees"]),
        quotas=tuple(QuotaRow._make((*row, _share(low), _share(high))) for *row, low, high in document["quotas"]),
        pins=tuple(PinRow(*row) for row in document["pins"]),
    )


def _ratio(share: Fraction | None) -> tuple[int, int] | None:
    return None if share is None else share.as_integer_ratio()


def _share(ratio: list[int] | None) -> Fraction | None:
    return None if ratio is None else Fraction(*ratio)
