"""A suggestion as changes to the tables."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from allocation.files.inputs import CapRow, CommitteeRow, Inputs, QuotaRow
from allocation.files.values import parse_count, parse_share

_CAP_FIELDS = CapRow._fields[2:]


def quota_in_force(inputs: Inputs, committee: str, attribute: str, value: str) -> QuotaRow:
    """The most specific row for the committee and group, written as a row of their own."""
    written = {row[:3]: row for row in inputs.quotas if row.committee in (committee, None)}
    keys = [(c, attribute, v) for c in (committee, None) for v in (value, None)]
    return next(written[key] for key in keys if key in written)._replace(committee=committee, value=value)


def suggested_rows(inputs: Inputs, suggestion: Mapping[str, Any]) -> tuple[CommitteeRow, list[QuotaRow]]:
    """The committee's new row, and a quota row of its own for each group changed. Other bounds carry over."""
    code = suggestion["committee"]
    committee = next(row for row in inputs.committees if row.id == code)
    changed: dict[tuple[str, str], QuotaRow] = {}
    for change in suggestion["changes"]:
        attribute, value, field = change["attribute"], change["value"], change["field"]
        if field in _CAP_FIELDS:
            continue
        parse = parse_share if field.endswith("_share") else parse_count
        bound: dict[str, Any] = {field: parse("" if change["to"] is None else str(change["to"]))}
        if attribute is None:
            committee = committee._replace(**bound)
            continue
        row = changed.get((attribute, value)) or quota_in_force(inputs, code, attribute, value)
        changed[attribute, value] = row._replace(**bound)
    return committee, list(changed.values())


def suggested_caps(inputs: Inputs, suggestion: Mapping[str, Any]) -> list[CapRow]:
    """A row of its own for each value whose cap is changed. Its other bounds carry over, from `*` if need be."""
    written = {row[:2]: row for row in inputs.caps}
    changed = {}
    for change in suggestion["changes"]:
        if change["field"] in _CAP_FIELDS:
            key = attribute, value = change["attribute"], change["value"]
            bound: dict[str, Any] = {change["field"]: parse_count("" if change["to"] is None else str(change["to"]))}
            row = written.get(key) or written[attribute, None]
            changed[key] = written[key] = row._replace(value=value, **bound)
    return list(changed.values())


def with_suggestion(inputs: Inputs, suggestion: Mapping[str, Any]) -> Inputs:
    committee, quotas = suggested_rows(inputs, suggestion)
    return replace(
        inputs,
        committees=tuple(committee if row.id == committee.id else row for row in inputs.committees),
        quotas=tuple({row[:3]: row for row in (*inputs.quotas, *quotas)}.values()),
        caps=tuple({row[:2]: row for row in (*inputs.caps, *suggested_caps(inputs, suggestion))}.values()),
    )
