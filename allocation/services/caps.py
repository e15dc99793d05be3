"""Editing caps. A formed committee that now breaks one is flagged.

A value may be a person, such as a supervisor, so the activity log gives only the attribute.
"""

from collections.abc import Sequence

from accounts.models import User
from allocation.engine.model import Group
from allocation.files.inputs import CapRow
from allocation.files.tables import CAPS
from allocation.files.values import quote
from allocation.models import Cap, Round
from allocation.queries.history import as_logged
from allocation.queries.lookups import find_committee_attribute, spell_committee_groups
from allocation.reports.attributes import every, mention, with_value
from allocation.services.errors import Refused
from allocation.store.activity import record
from allocation.store.changes import inputs_changed
from allocation.store.locking import locked, reread
from allocation.store.rows import as_row, load_rows, model_fields
from allocation.store.validation import checked
from allocation.store.versions import undoable

BOUNDS = tuple(CAPS.fields[CAPS.key :])


def row_of(cap: Cap) -> CapRow:
    return as_row(CAPS, cap)


def save_cap(*, round: Round, actor: User, row: CapRow, cap: Cap | None = None) -> Cap:
    """Add the row, or put it in place of `cap`. A row with no bounds exempts its value from the one for every value."""
    with locked(round):
        if cap:
            reread(cap)
        old = row_of(cap) if cap else None
        row = _checked(round, row, old)
        if round.caps.filter(attribute=row.attribute, value=row.value or "").first() not in (None, cap):
            subject = with_value(row.attribute, quote(row.value)) if row.value else every(row.attribute)
            raise Refused(f"There is already a cap on {subject}. Edit that one instead.")
        if cap and row == old:
            return cap
        if not row.value and set(row[CAPS.key :]) == {None}:
            raise Refused(f"A cap on {every(row.attribute)} needs one of {', '.join(BOUNDS)}.")
        saved = Cap(pk=cap.pk if cap else None, round=round, **model_fields(CAPS, row))
        saved.save()
        _caps_changed(round, actor, old, row)
    return saved


def remove_cap(*, cap: Cap, actor: User) -> None:
    with undoable(cap.round, cap) as round:
        row = row_of(cap)
        cap.delete()
        _caps_changed(round, actor, row, None)


def set_bound(*, round: Round, actor: User, attribute: str, value: str | None, bound: str, to: int | None) -> None:
    """Set or clear one of the BOUNDS and leave the others in force, although a named row replaces the `*` row.

    So a new named row starts from the `*` row, and a change to that is followed by the named rows that had the same
    bound. Rows that no longer say anything are removed.
    """
    if bound not in BOUNDS:
        raise Refused(f"A cap bounds {', '.join(BOUNDS)}, but not {quote(bound)}.")
    with (undoable if to is None else locked)(round):
        stored = {row[:2]: row for row in load_rows(CAPS, round.caps.all())}
        asked = _checked(round, CapRow(attribute, value, **{bound: to}), stored.get((attribute, value)))
        rows = {value: row for (name, value), row in stored.items() if name == asked.attribute}
        general = rows.get(None, CapRow(asked.attribute, None))
        old = rows.get(asked.value, general._replace(value=asked.value))
        new = old._replace(**{bound: getattr(asked, bound)})
        if new == old:
            return
        changed = {asked.value: new}
        if asked.value is None:
            alike = (row for row in rows.values() if getattr(row, bound) == getattr(general, bound))
            changed |= {row.value: row._replace(**{bound: getattr(new, bound)}) for row in alike}
        for row in changed.values():
            own = round.caps.filter(attribute=row.attribute, value=row.value or "")
            otherwise = changed.get(None, general) if row.value else CapRow(row.attribute, None)
            if row[CAPS.key :] == otherwise[CAPS.key :]:
                own.delete()
            elif not own.update(**model_fields(CAPS, row)):
                round.caps.create(**model_fields(CAPS, row))
        _caps_changed(round, actor, rows.get(asked.value), new)


def save_caps(*, round: Round, actor: User, rows: Sequence[CapRow], bound: str) -> None:
    """Give each row's value the `bound` of that row, as an offer has them. All other bounds stay in force."""
    with locked(round):
        stored = {row[:2]: row for row in load_rows(CAPS, round.caps.all())}
        for asked in rows:
            general = stored.get((asked.attribute, None), CapRow(asked.attribute, None))
            row = stored.get(asked[:2], general)._replace(value=asked.value, **{bound: getattr(asked, bound)})
            fields = model_fields(CAPS, checked(row))
            round.caps.update_or_create(attribute=row.attribute, value=row.value or "", defaults=fields)
        if rows:
            _caps_changed(round, actor, None, CapRow(find_committee_attribute(round, rows[0].attribute), None))


def clear_bound(*, round: Round, actor: User, attribute: str, bound: str) -> None:
    """Clear one of the BOUNDS for every value of the attribute, the named ones included."""
    with undoable(round):
        rows = round.caps.filter(attribute=attribute)
        if not rows.exclude(**{bound: None}).update(**{bound: None}):
            return
        general = rows.filter(value="").values(*BOUNDS).first() or dict.fromkeys(BOUNDS)
        (rows.exclude(value="") if any(n is not None for n in general.values()) else rows).filter(**general).delete()
        _caps_changed(round, actor, CapRow(attribute, None), None)


def _checked(round: Round, row: CapRow, old: CapRow | None) -> CapRow:
    row = checked(row, old)
    if old and row[: CAPS.key] == old[: CAPS.key]:
        return row
    attribute = find_committee_attribute(round, row.attribute)
    if row.value in (None, "*"):
        return row._replace(attribute=attribute, value=None)
    (group,) = spell_committee_groups(round, [Group(attribute, str(row.value))])
    return row._replace(attribute=attribute, value=group.value)


def _caps_changed(round: Round, actor: User, old: CapRow | None, new: CapRow | None) -> None:
    # Caps change nobody's applicants, so only formed committees need another look.
    inputs_changed(round, set(round.committees.filter(size__gt=0)))
    row = new or old
    assert row
    subject = f"one {mention(row.attribute)}" if row.value else every(row.attribute)
    summary = f"{'Removed the' if not new else 'Edited the' if old else 'Added a'} cap on {subject}."
    action = "cap.save" if new else "cap.remove"
    record(round, actor, action, summary, before=old and as_logged(old), after=new and as_logged(new))
