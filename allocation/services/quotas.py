"""Editing quotas, one at a time or a whole set at once. A formed committee that now breaks one is flagged."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from math import ceil, floor
from typing import Any

from accounts.models import User
from allocation.engine.model import Group
from allocation.files.inputs import QuotaRow
from allocation.files.tables import QUOTAS
from allocation.files.values import format_share, quote
from allocation.models import Committee, Quota, Round
from allocation.queries.import_previews import as_text
from allocation.queries.lookups import find_attribute, find_committee, spell_groups
from allocation.reports.attributes import every, mention, with_value
from allocation.reports.phrases import between
from allocation.services.errors import Refused
from allocation.store.activity import record
from allocation.store.changes import inputs_changed
from allocation.store.locking import locked, reread
from allocation.store.rows import as_row, model_fields
from allocation.store.validation import check_limits, check_order, checked
from allocation.store.versions import undoable

BOUNDS = tuple(QUOTAS.fields[QUOTAS.key :])


def row_of(quota: Quota) -> QuotaRow:
    return as_row(QUOTAS, quota)


def save_quota(*, round: Round, actor: User, row: QuotaRow, quota: Quota | None = None) -> Quota:
    """Add the row, or put it in place of `quota`. A row with no bounds exempts its group from a more general one."""
    with locked(round):
        if quota:
            reread(quota)
        before = quota and as_text(row_of(quota))
        committee = find_committee(round, row.committee) if row.committee else None
        touched = [committee, quota.committee] if quota else [committee]
        row = _checked(round, row._replace(committee=committee.code if committee else None), quota)
        twin = round.quotas.filter(committee=committee, attribute=row.attribute, value=row.value or "").first()
        if twin not in (None, quota):
            raise Refused(
                f"There is already a quota on {describe_subject(round, row, committee)}. Edit that one instead."
            )
        if quota and as_text(row) == before:
            return quota
        saved = Quota(pk=quota.pk if quota else None, round=round, committee=committee, **model_fields(QUOTAS, row))
        saved.save()
        _quotas_changed(round, touched)
        summary = f"{'Edited the' if quota else 'Added a'} quota on {describe_subject(round, row, committee)}."
        record(round, actor, "quota.save", summary, committee=row.committee or "", before=before, after=as_text(row))
    return saved


def remove_quota(*, quota: Quota, actor: User) -> None:
    with undoable(quota.round, quota) as round:
        row, committee = row_of(quota), quota.committee
        quota.delete()
        _quotas_changed(round, [committee])
        summary = f"Removed the quota on {describe_subject(round, row, committee)}."
        record(round, actor, "quota.remove", summary, committee=row.committee or "", before=as_text(row))


def clear_quotas(*, round: Round, actor: User, attribute: str) -> None:
    """Remove every quota on the attribute: the way back from a whole set."""
    with undoable(round):
        attribute = find_attribute(round, attribute)
        removed, _ = round.quotas.filter(attribute=attribute).delete()
        if removed:
            inputs_changed(round)
            record(round, actor, "quota.clear", f"Removed every quota on {mention(attribute)} ({removed:,}).")


def require_every_group(*, round: Round, actor: User, attribute: str, count: int) -> None:
    """Make every committee need at least `count` of every value of the attribute, present or future.

    Other bounds carry over, and a committee's own quotas still come first.
    """
    bound_every_group(round=round, actor=actor, attribute=attribute, min=count)


def bound_every_group(*, round: Round, actor: User, attribute: str, **bounds: Any) -> None:
    """As `require_every_group`, for any of the BOUNDS."""
    with locked(round):
        row = checked(QuotaRow(None, find_attribute(round, attribute), None, **bounds))
        named = round.quotas.filter(committee=None, attribute=row.attribute).values_list("value", flat=True)
        bounds = {name: getattr(row, name) for name in bounds}
        _set_bounds(round, row.attribute, dict.fromkeys(("", *named), bounds))
        summary = f"Required {describe_bounds(row)} of {every(row.attribute)} in every {round.words.committee}."
        record(round, actor, "quota.set", summary)


def mirror_roster(*, round: Round, actor: User, attribute: str, points: int) -> None:
    """Hold each value's share of every committee within `points` percentage points of its share of today's roster.

    Bounds are whole percentages, rounded inwards; with `points` at 1 or more the roster's own share lies between them.
    Count bounds carry over, and a committee's own quotas still come first.
    """
    with locked(round):
        attribute = find_attribute(round, attribute)
        sizes = round.groups.filter(attribute=attribute, size__gt=0).order_by("value").values_list("value", "size")
        if not sizes:
            raise Refused(f"Nobody on the roster has a {quote(attribute)}, so there is nothing to mirror.")
        bands = {value: _band(Fraction(100 * size, round.candidate_count), points) for value, size in sizes}
        _check_nameable(bands)
        _set_bounds(round, attribute, bands)
        summary = f"Made every {round.words.committee} mirror the roster's {mention(attribute)} within {points} points."
        record(round, actor, "quota.set", summary)


def _band(percent: Fraction, points: int) -> dict[str, Fraction | None]:
    low, high = ceil(percent - points), floor(percent + points)
    return {
        "min_share": Fraction(low, 100) if low > 0 else None,
        "max_share": Fraction(high, 100) if high < 100 else None,
    }


def _set_bounds(round: Round, attribute: str, bounds: Mapping[str, Mapping[str, Any]]) -> None:
    """Set these bounds on the general rows, by value. A new row starts from the `*` row, which it will override."""
    rows = {quota.value: quota for quota in round.quotas.filter(committee=None, attribute=attribute)}
    inherited = {bound: getattr(rows[""], bound) for bound in BOUNDS} if "" in rows else {}
    for value, new in bounds.items():
        quota = rows.setdefault(value, Quota(round=round, attribute=attribute, value=value, **inherited))
        for bound, number in new.items():
            setattr(quota, bound, number)
        check_order(QUOTAS, quota, f" of {quota}")
    changed = [rows[value] for value in bounds]
    Quota.objects.bulk_update([quota for quota in changed if quota.pk], BOUNDS, batch_size=500)
    Quota.objects.bulk_create([quota for quota in changed if not quota.pk], batch_size=500)
    _quotas_changed(round, [None])


def _checked(round: Round, row: QuotaRow, old: Quota | None) -> QuotaRow:
    row = checked(row, old and row_of(old))
    if row.value is None:
        return row._replace(attribute=find_attribute(round, row.attribute))
    if not old or row.value != old.value:
        _check_nameable([row.value])
    (group,) = spell_groups(round, [Group(row.attribute, row.value)])
    return row._replace(attribute=group.attribute, value=group.value)


def _check_nameable(values: Collection[str]) -> None:
    if "*" in values:
        raise Refused('A quota cannot name the value "*", which stands for all of them. Give its people another value.')


def _quotas_changed(round: Round, scopes: list[Committee | None]) -> None:
    check_limits(round)
    named = {committee for committee in scopes if committee}
    # Quotas change nobody's applicants, so only formed committees need another look.
    inputs_changed(round, set(round.committees.filter(size__gt=0)) if None in scopes else named)


def describe_subject(round: Round, row: QuotaRow, committee: Committee | None) -> str:
    group = with_value(row.attribute, quote(row.value)) if row.value else every(row.attribute)
    return f"{group} in {committee or f'every {round.words.committee}'}"


def describe_bounds(row: QuotaRow) -> str:
    """Such as `at least 2, and 20% to 40%`."""
    counts = between(*("" if bound is None else f"{bound:,}" for bound in (row.min, row.max)))
    shares = between(format_share(row.min_share), format_share(row.max_share))
    return ", and ".join(filter(None, (counts, shares))) or "no bounds"
