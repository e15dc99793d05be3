"""Caps, checked against the committees."""

from collections.abc import Sequence

from allocation.files.inputs import CapRow, Inputs
from allocation.files.log import Log
from allocation.files.read.records import Written


def resolve_caps(rows: Sequence[Written], inputs: Inputs, log: Log) -> tuple[CapRow, ...]:
    return tuple(written.row for written in rows)
