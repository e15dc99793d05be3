"""The list of committees."""

import re
from collections.abc import Sequence

from allocation.files import limits
from allocation.files.inputs import CommitteeRow, fold
from allocation.files.labels import committee_id_faults
from allocation.files.log import Log, Unreadable
from allocation.files.options import Role
from allocation.files.read.frame import Frame
from allocation.files.read.records import assign_columns, records
from allocation.files.read.vocabulary import words
from allocation.files.values import parse_count, quote

_NOT_A_SIZE = r"\b(?:credits?|ects|units|age|year|grade|level|hours|term|semester|period|order|room)\b"
_SPAN = r"(\d+) ?(?:-|–|to) ?(\d+)"


def read_committees(
    frame: Frame, log: Log, saved: Sequence[CommitteeRow] = (), *, adding: bool = False
) -> tuple[CommitteeRow, ...]:
    """In file order. A row with a bad size is kept beside its error, so that choices of it raise no more errors.

    `saved` are the round's committees, which stay beside these when `adding`.
    """

    def resembles(column: int) -> Role | None:
        counts = all(text.isdecimal() for text in frame.sample(column))
        return Role.MAX_SIZE if counts and not re.search(_NOT_A_SIZE, words(frame.headers[column])) else None

    for column, header in enumerate(frame.headers):
        listed = fold(header) == "choices" and not "".join(frame.sample(column)).isdecimal()
        if listed and frame.sample(column) and column not in frame.chosen_roles(log):
            message = "A column of choices belongs in the roster. If the two files were swapped, swap them back."
            log.error(message, frame.line, frame.keys[column], by_role=True)
    columns = assign_columns(frame, log, [(Role.ID, Role.NAME)], resembles)
    id_role = Role.ID if Role.ID in columns else Role.NAME
    found: dict[str, tuple[int, CommitteeRow]] = {}
    for record in records(frame, columns, log, limits.COMMITTEES):
        if Role.MIN_SIZE not in columns and (span := re.fullmatch(_SPAN, record.cells.get(Role.MAX_SIZE, ""))):
            record.cells[Role.MIN_SIZE], record.cells[Role.MAX_SIZE] = span.groups()
            record.keys[Role.MIN_SIZE] = record.keys[Role.MAX_SIZE]
        row = CommitteeRow(
            record.text(id_role, limits.ID_LENGTH, required=True),
            record.text(Role.NAME, limits.NAME_LENGTH),
            record.bound(Role.MIN_SIZE, parse_count),
            record.bound(Role.MAX_SIZE, parse_count),
        )
        if row.min_size is not None and row.max_size is not None and row.min_size > row.max_size:
            record.error(f"The minimum {row.min_size} is above the maximum {row.max_size}. Change one.", Role.MIN_SIZE)
        if not row.id:
            continue
        line, first = found.setdefault(fold(row.id), (record.line, row))
        if first[1:] != row[1:]:
            record.error(f"{quote(row.id)} is also on line {line}. Delete one row, or change its id.", id_role)
        elif line != record.line:
            log.warn(f"This row repeats line {line}, and is left out.", record.line)
    if not found:
        raise Unreadable("There are no rows below the header. List at least one course or committee.", frame.line)
    rows, old = tuple(row for _, row in found.values()), [row.id for row in saved]
    for id, fault in committee_id_faults([*(old if adding else ()), *(row.id for row in rows)], old):
        log.error(fault, found[fold(id)][0], frame.keys[columns[id_role]])
    return rows
