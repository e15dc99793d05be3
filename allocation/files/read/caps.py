"""The caps: first each row by itself, then against the committees."""

from collections.abc import Mapping, Sequence

from allocation.files import limits
from allocation.files.inputs import CapRow, CommitteeRow, Inputs, value_key
from allocation.files.log import Log, Unreadable, listing
from allocation.files.options import Role
from allocation.files.read.adding import one_per_key
from allocation.files.read.committee_attributes import values_in
from allocation.files.read.frame import Frame
from allocation.files.read.headers import attribute_name, role_of
from allocation.files.read.periods import is_period_header
from allocation.files.read.records import Written, assign_columns, records
from allocation.files.read.spellings import GroupSpelling
from allocation.files.rule_headers import says_load, says_supervisor
from allocation.files.tables import CAPS

_BOUNDS = CAPS.roles[CAPS.key :]
_WIDEST = 50
"""So many columns of each table are compared with each other."""


def read_caps(frame: Frame, listed: Frame | None, saved: Sequence[CommitteeRow], log: Log) -> list[Written]:
    """In the canonical layout, or as a row per supervisor. `listed` is the committees' file, if there is one."""
    chosen = frame.chosen_roles(log.silent())
    roles = {c: chosen.get(c) or role_of("caps", header) for c, header in enumerate(frame.headers)}
    if Role.ATTRIBUTE in roles.values():
        # Without values each row is a `*`, unless a column that is not recognised may hold them.
        columns = assign_columns(frame, log, [(Role.ATTRIBUTE,), *[(Role.VALUE,)] * (None in roles.values()), _BOUNDS])
        rows = (record.read() for record in records(frame, columns, log, limits.QUOTAS))
    else:
        is_list = listed is not None and listed.headers == frame.headers
        attribute, columns = _columns_of_loads(frame, roles, _values_held(listed, saved), log, is_list=is_list)
        rows = (
            record.spread(Role.VALUE, {Role.ATTRIBUTE: attribute, Role.VALUE: value}).read()
            for record in records(frame, columns, log, limits.QUOTAS)
            # In a list of projects, a load need stand in only one of a supervisor's rows.
            if any(record.cells.get(bound) for bound in _BOUNDS)
            for value in values_in(record.cells[Role.VALUE], "", ()) or [""]
        )
    # Several values in one cell have had their error, and would raise another as a value that nobody has.
    return [written for written in rows if written and ";" not in (written.row.value or "")]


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
    caps = tuple(written.row for written in one_per_key(respelt, log, on_clash))
    if any(written.line for written in rows):
        _warn_of_missing_loads(caps, spelling.held, log)
    return caps


def _warn_of_missing_loads(caps: Sequence[CapRow], held: Mapping[str, Mapping[str, str]], log: Log) -> None:
    """A table with the loads of most supervisors was probably meant to have them all."""
    capped = {row[:2] for row in caps if row.max_members is not None or row.max_formed is not None}
    for attribute, values in held.items():
        free = [value for value in values.values() if (attribute, value) not in capped]
        if (attribute, None) not in capped and 0 < 2 * len(free) <= len(values):
            log.warn(f"Nothing caps the {attribute} {listing(free)}. If that is not meant, add a row.", log.header_line)


def _columns_of_loads(
    frame: Frame, roles: Mapping[int, Role | None], held: Mapping[str, set[str]], log: Log, *, is_list: bool
) -> tuple[str, dict[Role, int]]:
    """The attribute is the one whose values a column holds, whatever the two headers say.

    `is_list` says that the file is the list of committees itself.
    """
    told = [c for c, role in roles.items() if role is Role.VALUE]
    free = [c for c, role in roles.items() if not role][:_WIDEST]
    keys = told or [c for c in free if says_supervisor(frame.headers[c])] or free
    own = {c: {value_key(text) for text in frame.values(c) if not text.isdecimal()} for c in keys}
    fits: dict[tuple[int, str], float] = {
        (c, name): len(own[c] & values) for c in keys for name, values in held.items()
    }
    fits |= {(c, name): 0.5 + fits[c, name] for c, name in fits if value_key(name) == value_key(frame.headers[c])}
    if not any(fits.values()):
        raise Unreadable(
            'No column is called "attribute", and none holds what a column of the courses or committees does, such as '
            f"their supervisors. The header has {listing(frame.keys)}. Spell the values as on that list.",
            frame.line,
            by_role=True,
        )
    key, attribute = max(fits, key=fits.__getitem__)
    others = [c for c in free if c != key]
    loads = [c for c in roles if roles[c] is not Role.IGNORE and says_load(frame.headers[c])]
    if is_list and not loads and not {*frame.chosen_roles(log.silent()).values()} & {*_BOUNDS}:
        message = 'This is the list of courses or committees, and no column is a load, such as "Supervisor load".'
        raise Unreadable(f"{message} Add one, or say which it is.", frame.line, by_role=True)
    # Beside a load, "Max students" is the size of the row's project. A period's "Max" could be any of the bounds.
    bounds = {role: c for c, role in roles.items() if role in _BOUNDS and not (loads and role is Role.MAX_MEMBERS)}
    if not loads and not is_period_header(attribute):
        loads = [c for c in others if role_of("committees", frame.headers[c]) is Role.MAX_SIZE]
    if loads:
        bounds.setdefault(Role.MAX_MEMBERS, loads[0])
    bounds |= {role: c for c, role in frame.chosen_roles(log).items() if role in _BOUNDS}
    columns = {Role.VALUE: key, **bounds}
    shown = {column: role for role, column in columns.items()}
    frame.describe(log, [shown.get(column, Role.IGNORE) for column in roles], {}, f"A row per {attribute}")
    if not bounds:
        message = f"No column is called {' or '.join(_BOUNDS)}. Rename one, or say which holds the cap."
        raise Unreadable(message, frame.line, by_role=True)
    if unread := [frame.keys[c] for c in others if c not in shown and frame.values(c)]:
        log.warn(f"These columns are not read as caps: {listing(unread)}.", frame.line, by_role=True)
    return attribute, columns


def _values_held(listed: Frame | None, saved: Sequence[CommitteeRow]) -> dict[str, set[str]]:
    """By attribute, or by what may become one."""
    held: dict[str, set[str]] = {}
    for row in saved:
        for attribute, value in row.groups:
            held.setdefault(attribute, set()).add(value_key(value))
    for column, key in enumerate(listed.keys[:_WIDEST]) if listed else ():
        if listed and not role_of("committees", key):
            values = {value_key(part) for text in listed.values(column) for part in text.split(";")}
            held.setdefault(attribute_name(key), set()).update(values)
    return held
