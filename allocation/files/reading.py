"""The one reader behind the command, the pages and the API."""

import csv
import io
from collections.abc import Mapping
from dataclasses import replace

from allocation.engine.model import Group
from allocation.files.findings import Column, Issue, Reading, Source, Table
from allocation.files.inputs import CommitteeRow, Inputs, Person, PinRow, QuotaRow
from allocation.files.options import ROLES, ReadOptions, Role
from allocation.files.values import parse_count, parse_share


def read_inputs(
    sources: Mapping[str, Source], options: ReadOptions | None = None, existing: Inputs | None = None
) -> Reading:
    """Canonical CSV files as a round's inputs."""
    inputs, tables = existing or Inputs(), {}
    for table, source in sources.items():
        try:
            reader = csv.DictReader(io.StringIO(source.data.decode("utf-8-sig")))
            rows, keys = list(reader), list(reader.fieldnames or ())
            roles = (*ROLES[table], Role.IGNORE)
            columns = [
                Column(k, Role(k) if k in roles else Role.ATTRIBUTE, roles, tuple(r[k] for r in rows[:3])) for k in keys
            ]
            tables[table] = Table(source.name, len(rows), tuple(columns))
            inputs = _read(inputs, table, rows, [c.key for c in columns if c.role is Role.ATTRIBUTE])
        except (ValueError, KeyError, AttributeError, csv.Error) as error:
            return Reading(None, tables, (Issue(f"Cannot read this: {error}", table, source.name, 1),))
    return Reading(inputs, tables)


def _read(inputs: Inputs, table: str, rows: list[dict], attributes: list[str]) -> Inputs:
    if table == "pins":
        return replace(inputs, pins=tuple(PinRow(r["id"], r["committee"], r["rule"]) for r in rows))
    if table == "committees":
        return replace(
            inputs,
            committees=tuple(
                CommitteeRow(
                    r["id"], r.get("name", ""), parse_count(r.get("min_size", "")), parse_count(r.get("max_size", ""))
                )
                for r in rows
            ),
        )
    if table == "quotas":
        return replace(
            inputs,
            quotas=tuple(
                QuotaRow(
                    None if r["committee"] == "*" else r["committee"],
                    r["attribute"],
                    None if r["value"] == "*" else r["value"],
                    parse_count(r.get("min", "")),
                    parse_count(r.get("max", "")),
                    parse_share(r.get("min_share", "")),
                    parse_share(r.get("max_share", "")),
                )
                for r in rows
            ),
        )
    people = [
        Person(
            r["id"],
            r.get("name", ""),
            r.get("email", ""),
            tuple(Group(a, v) for a in attributes for v in r[a].split(";") if v),
            {c: n for n, tier in enumerate(r["choices"].split(";"), 1) for c in tier.split("=") if c}
            if "choices" in r
            else None,
            int(r.get("places") or 1),
        )
        for r in rows
    ]
    return replace(inputs, attributes=tuple(attributes), people=tuple(people))
