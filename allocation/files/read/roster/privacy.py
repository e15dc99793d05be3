"""Columns that are better not stored: they reach a person, or describe one person and not a group."""

from collections.abc import Iterable
from itertools import chain

from allocation.files.naming import headings_that_name
from allocation.files.options import Role
from allocation.files.read.frame import Frame
from allocation.files.read.headers import HeaderKind
from allocation.files.read.privacy import reason_in_cells
from allocation.files.read.roster.plan import Plan

_ROWS_TO_JUDGE = 50


def headed_by_a_person(plan: Plan, columns: Iterable[int]) -> set[str]:
    """The headers that name someone on the roster. Viewers see every attribute's name, and erasure changes none."""
    ids, names = plan.columns(Role.ID), plan.name_columns()
    in_file = ((" ".join(row[c] for c in ids), " ".join(row[c] for c in names), "", "") for _, row in plan.frame.rows)
    saved = ((p.id, p.name, "", "") for p in (plan.saved.people if plan.saved else ()))
    return headings_that_name((plan.frame.headers[c] for c in columns if not plan.kinds[c]), chain(in_file, saved))


def reason_to_omit(frame: Frame, column: int, kind: HeaderKind | None) -> str:
    """Why the column should not become an attribute by default, or nothing."""
    values, sample = frame.values(column), frame.sample(column, 50)
    if not frame.headers[column]:
        return "It has no header."
    if kind is HeaderKind.ATTRIBUTE:
        return ""
    if kind is HeaderKind.TIME:
        return "It holds dates or times."
    if kind is HeaderKind.PRIVATE:
        return "It looks like contact details or free text."
    if reason := reason_in_cells(frame, column):
        return reason
    if len(values) >= _ROWS_TO_JUDGE and len(values) > 0.9 * values.total() and ";" not in "".join(sample):
        return "Nearly everyone has a different value."
    return ""
