"""A round's inputs in the canonical layout, which reads back unchanged, and blank templates of it."""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from operator import attrgetter

from allocation.engine.model import Group
from allocation.files.choice_lists import in_quotes, needs_quotes
from allocation.files.inputs import Inputs
from allocation.files.log import Log
from allocation.files.options import TABLES, ReadOptions, Role
from allocation.files.read.catalogue import Catalogue
from allocation.files.read.committee_attributes import reads_as_written
from allocation.files.read.frame import Frame
from allocation.files.read.headers import ATTRIBUTE_MARK, HeaderKind
from allocation.files.read.roster.roles import plan_roster
from allocation.files.read.roster.survey_tools import recognise
from allocation.files.tables import SPECS
from allocation.files.values import quote
from allocation.files.write import spreadsheets
from allocation.files.write.spreadsheets import Row, to_csv, to_workbook

_BLANK_ROSTER = ("id", "name", "email", "major", "gender", "places", "choices")


class TooLargeForWorkbook(ValueError):
    """Its message names the cause and the way out."""


def inputs_csv(inputs: Inputs, table: str) -> bytes:
    return to_csv(_rows(inputs, table))


def inputs_workbook(inputs: Inputs) -> bytes:
    """Every table, a sheet each. Raises TooLargeForWorkbook if one would not read back unchanged."""
    sheets = {table: _rows(inputs, table) for table in TABLES}
    for table, rows in sheets.items():
        if cause := _beyond_a_sheet(table, rows):
            raise TooLargeForWorkbook(
                f"The inputs do not fit in a workbook: {cause}. Download {table}.csv and the other CSV files instead."
            )
    return to_workbook(sheets)


def template_csv(table: str) -> bytes:
    return to_csv([_blank(table)])


def template_workbook() -> bytes:
    return to_workbook({table: [_blank(table)] for table in TABLES})


def attribute_cells(inputs: Inputs) -> Mapping[tuple[Group, ...], list[str]]:
    """For each person's groups, a cell per attribute."""
    return {
        groups: [_joined(groups, attribute) for attribute in inputs.attributes]
        for groups in {person.groups for person in inputs.people}
    }


def format_choices(choices: Mapping[str, int] | None, *, quoted: bool = False) -> str:
    """`ART;BIO=CHEM`, or `*` for someone who may join everything."""
    if choices is None:
        return "*"
    tiers = defaultdict(list)
    for committee, rank in choices.items():
        tiers[rank].append(in_quotes(committee) if quoted else committee)
    return ";".join("=".join(tiers[rank]) for rank in sorted(tiers))


def _beyond_a_sheet(table: str, rows: list[Row]) -> str:
    if len(rows) > spreadsheets.SHEET_ROWS:
        return f"the {table} would take {len(rows):,} rows, and a sheet holds {spreadsheets.SHEET_ROWS:,}"
    if len(rows[0]) > spreadsheets.SHEET_COLUMNS:
        return f"the {table} would take {len(rows[0]):,} columns, and a sheet holds {spreadsheets.SHEET_COLUMNS:,}"
    for row in rows:
        for header, cell in zip(rows[0], row, strict=True):
            if spreadsheets.is_too_long(cell):
                whose = f"the column {quote(str(header))} of {quote(str(row[0]))}"
                return f"{whose} is longer than the {spreadsheets.CELL_LENGTH:,} characters that a cell holds"
    return ""


def _blank(table: str) -> Row:
    return _BLANK_ROSTER if table == "roster" else [role.value for role in SPECS[table].roles]


def _rows(inputs: Inputs, table: str) -> list[Row]:
    if table == "roster":
        return _roster(inputs)
    if table == "committees":
        return _committees(inputs)
    spec = SPECS[table]
    cells = {column.field: column.cell for column in spec.columns if column.star or column.type.holds is Fraction}
    return [_blank(table), *spec.convert(spec.rows(inputs), cells)]


def _committees(inputs: Inputs) -> list[Row]:
    fixed, names = _blank("committees"), inputs.committee_attributes
    cells = [[_joined(row.groups, name) for name in names] for row in inputs.committees]
    frame = Frame(1, list(names), list(enumerate(cells, 2)))
    header = [name if reads_as_written(frame, c) else f"{ATTRIBUTE_MARK} {name}" for c, name in enumerate(names)]
    rows = zip(inputs.committees, cells, strict=True)
    return [[*fixed, *header], *([*attrgetter(*SPECS["committees"].fields)(row), *own] for row, own in rows)]


def _joined(groups: tuple[Group, ...], attribute: str) -> str:
    return ";".join(value for name, value in groups if name == attribute)


def _roster(inputs: Inputs) -> list[Row]:
    cells, quoted = attribute_cells(inputs), needs_quotes(row.id for row in inputs.committees)
    personal = "id", "name", "email"
    details = attrgetter(*personal)
    rows: list[Row] = [(*personal, *inputs.attributes, "places", "choices")]
    rows += [(*details(p), *cells[p.groups], p.places, format_choices(p.choices, quoted=quoted)) for p in inputs.people]
    if inputs.people and all(person.choices is None for person in inputs.people):
        rows = [row[:-1] for row in rows]
    if any(logins := [person.login for person in inputs.people]):
        rows = [(*row, login) for row, login in zip(rows, ("login", *logins), strict=True)]
    marked = _needing_a_mark(inputs, rows, range(len(personal), len(personal) + len(inputs.attributes)))
    return [[f"{ATTRIBUTE_MARK} {cell}" if c in marked else cell for c, cell in enumerate(rows[0])], *rows[1:]]


def _needing_a_mark(inputs: Inputs, rows: list[Row], columns: range) -> set[int]:
    """The attributes that the reader would take for something else: one called "phone", say, or full of courses."""
    header, *body = ([str(cell) for cell in row] for row in rows)
    log = Log(ReadOptions(), "roster")
    export = recognise(Frame(1, header, list(enumerate(body, 2))), log)
    plan = plan_roster(export, Catalogue(inputs.committees), (), log)
    # With one column out of the way, the next might be taken for the choices.
    if log.errors or export.product or any(plan.roles[c] not in (Role.ATTRIBUTE, Role.IGNORE) for c in columns):
        return set(columns)
    return {
        c
        for c in columns
        if plan.roles[c] is not Role.ATTRIBUTE
        or plan.names[c] != header[c]
        or plan.kinds[c] not in (None, HeaderKind.ATTRIBUTE)
    }
