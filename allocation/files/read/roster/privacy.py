"""Columns that are better not stored: they reach a person, or describe one person and not a group."""

from collections.abc import Iterable, Iterator

from allocation.files import limits
from allocation.files.directory import Directory
from allocation.files.formats.cells import SPREADSHEET_ERRORS
from allocation.files.naming import Identity, headings_that_name
from allocation.files.options import Role
from allocation.files.read.frame import Frame
from allocation.files.read.headers import HeaderKind
from allocation.files.read.privacy import reason_in_cells
from allocation.files.read.roster.plan import Plan
from allocation.files.rule_headers import asks_for_people, says_apart, says_priority, says_together
from allocation.files.values import parse_number

_ROWS_TO_JUDGE = 50


def headed_by_a_person(plan: Plan, columns: Iterable[int]) -> set[str]:
    """The headers that name someone on the roster. Viewers see every attribute's name, and erasure changes none."""
    people = ((id, name, "", "") for id, name, _, _ in _identities(plan))
    return headings_that_name((plan.frame.headers[c] for c in columns if not plan.kinds[c]), people)


def serves_a_rule(plan: Plan, column: int) -> bool:
    """Whether the column holds priorities, or names others on the roster, under a header that says so."""
    header, values = plan.frame.headers[column], plan.frame.values(column)
    tying = says_together(header) or says_apart(header)
    if not (tying or says_priority(header)) or plan.frame.keys[column] != header:
        return False
    if any(len(text) > limits.ID_LENGTH or text in SPREADSHEET_ERRORS for text in (header, *values)):
        return False
    sample = plan.frame.sample(column, 50)
    if tying:
        directory, loosely = Directory(_identities(plan)), asks_for_people(header)
        fitting = [any(directory.named_in(text.split(";")[0], loosely=loosely).values()) for text in sample]
    else:
        fitting = [parse_number(text) is not None for text in sample]
    return 2 * sum(fitting) >= len(sample) > 0


def _identities(plan: Plan) -> Iterator[Identity]:
    columns = plan.id_columns(), plan.name_columns(), plan.addresses()[:1], plan.columns(Role.LOGIN)[:1]
    for _, row in plan.frame.rows:
        id, name, email, login = (" ".join(row[c] for c in parts) for parts in columns)
        yield id, name, email, login
    yield from ((p.id, p.name, p.email, p.login) for p in (plan.saved.people if plan.saved else ()))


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
