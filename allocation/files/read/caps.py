"""Caps, checked against the committees."""

from collections.abc import Sequence

from allocation.files.inputs import CapRow, Inputs
from allocation.files.log import Log
from allocation.files.options import Role
from allocation.files.read.adding import one_per_key
from allocation.files.read.records import Written
from allocation.files.read.spellings import GroupSpelling


def resolve_caps(rows: Sequence[Written], inputs: Inputs, log: Log) -> tuple[CapRow, ...]:
    """The rows in the spelling of the committee list. A file's row updates a saved one before it."""
    if not rows:
        return ()

    def on_clash(first: Written, later: Written) -> None:
        where = f"line {first.line}" if first.line else "another row"
        log.error(f"This cap and {where} are about the same value. Put their bounds in one row.", *later.at(Role.VALUE))

    groups = {group for row in inputs.committees for group in row.groups}
    owner, nobody = "The list of courses or committees", "No course's or committee's"
    spelling = GroupSpelling(inputs.committee_attributes, groups, log, owner=owner, nobody=nobody)
    respelt = (written._replace(row=row) for written in rows if (row := spelling.respell(written)))
    return tuple(written.row for written in one_per_key(respelt, log, on_clash))
