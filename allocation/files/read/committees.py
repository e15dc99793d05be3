"""The list of committees."""

import re
from collections.abc import Collection, Mapping, Sequence

from allocation.files import limits
from allocation.files.inputs import CommitteeRow, fold, in_column_order
from allocation.files.labels import committee_id_faults
from allocation.files.log import Log, Unreadable
from allocation.files.options import Role
from allocation.files.read.adding import add_committees
from allocation.files.read.committee_attributes import CommitteeAttributes
from allocation.files.read.frame import Frame
from allocation.files.read.headers import role_of
from allocation.files.read.periods import is_period_header
from allocation.files.read.records import assign_columns, records
from allocation.files.read.sections import one_per_section, row_per_period, section_columns
from allocation.files.read.slots import with_slots
from allocation.files.read.supervisors import warn_of_split_loads
from allocation.files.rule_headers import says_load, says_section, says_supervisor
from allocation.files.tables import COMMITTEES
from allocation.files.vocabulary import MAX, MIN, words

_NOT_A_SIZE = r"\b(?:credits?|ects|units|age|year|grade|level|hours|term|semester|period|order|room)\b"
_SPAN = r"(\d+) ?(?:-|–|to) ?(\d+)"


def read_committees(
    frame: Frame,
    capped: Mapping[str, Collection[str]],
    log: Log,
    saved: Sequence[CommitteeRow] = (),
    *,
    adding: bool = False,
) -> tuple[tuple[CommitteeRow, ...], str]:
    """The rows in file order, and the attribute that sections share, if the file lists a course more than once.

    A row with a bad size is kept beside its error, so that choices of it raise no more errors.
    `saved` are the round's committees, to which these are added when `adding`. `capped` has the values that caps name,
    by attribute.
    """
    frame = row_per_period(frame, log)

    def resembles(column: int) -> Role | None:
        return Role.MAX_SIZE if _holds_counts(frame, column) else None

    for column, header in enumerate(frame.headers):
        is_list = fold(header) == "choices" and not "".join(frame.sample(column)).isdecimal()
        if is_list and frame.sample(column) and column not in frame.chosen_roles(log):
            message = "A column of choices belongs in the roster. If the two files were swapped, swap them back."
            log.error(message, frame.line, frame.keys[column], by_role=True)
    attributes = CommitteeAttributes(frame, capped, saved if adding else (), log)
    named = {c for c in attributes.named if role_of("committees", frame.headers[c]) not in (Role.ID, Role.NAME)}
    named -= {c for c in named if c in attributes.chosen or frame.headers[c] in COMMITTEES.roles}
    attributes.named |= (telling := section_columns(frame, attributes.chosen))
    named |= telling

    def kept(column: int) -> bool:
        return column in attributes.named or not attributes.reason_to_omit(column)

    columns = assign_columns(frame, log, [(Role.ID, Role.NAME)], resembles, reserved=attributes.told | named, kept=kept)
    attributes.take(columns)
    _warn_of_bounds(frame, set(attributes.columns) - attributes.told - attributes.named, columns, log)
    if Role.ID not in columns:
        columns[Role.ID] = columns[Role.NAME]
    listed = []
    for record in records(frame, columns, log, limits.COMMITTEES):
        if Role.MIN_SIZE not in columns and (span := re.fullmatch(_SPAN, record.cells.get(Role.MAX_SIZE, ""))):
            record = record.spread(Role.MAX_SIZE, {Role.MIN_SIZE: span[1], Role.MAX_SIZE: span[2]})
        if written := record.read():
            listed.append(written._replace(row=written.row._replace(groups=attributes.groups(record.line, record.row))))
    if not listed and not log.errors:
        raise Unreadable("There are no rows below the header. List at least one course or committee.", frame.line)
    found, course = one_per_section(listed, saved if adding else (), log)
    rows, old = tuple(written.row for written in found), [row.id for row in saved]
    by_id = {fold(written.row.id): written for written in found}
    for id, fault in committee_id_faults([*(old if adding else ()), *(row.id for row in rows)], old):
        log.error(fault, *by_id[fold(id)].at(Role.ID))
    if adding and found:
        rows = add_committees(saved, found, attributes.keys, log)
    warn_of_split_loads(rows, attributes.keys, log)
    return in_column_order(with_slots(rows, attributes.keys, log)), course


def _warn_of_bounds(frame: Frame, attributes: Collection[int], roles: Collection[Role], log: Log) -> None:
    """Numbers under "Min women" bind nothing, and those under "Needed" may be the minimum size."""
    for column in sorted(attributes):
        header = words(frame.headers[column])
        if _holds_counts(frame, column) and (Role.MIN_SIZE not in roles or re.search(rf"\b(?:{MIN}|{MAX})\b", header)):
            message = "These numbers are read as an attribute, and bound nothing. If they are sizes, say so."
            log.warn(message, frame.line, frame.keys[column], by_role=True)


def _holds_counts(frame: Frame, column: int) -> bool:
    header = frame.headers[column]
    load = says_load(header) and any(map(says_supervisor, frame.headers))
    labels = load or re.search(_NOT_A_SIZE, words(header)) or is_period_header(header) or says_section(header)
    return not labels and all(text.isdecimal() for text in frame.sample(column))
