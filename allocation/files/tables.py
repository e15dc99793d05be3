"""Each of a round's tables, described once.

Reading, writing, snapshots, storing, comparing, validation, forms and the API all go by these specs.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import StrEnum
from fractions import Fraction
from typing import Any, NamedTuple

from allocation.files import cell_types
from allocation.files.inputs import CapRow, CommitteeRow, Inputs, Person, PinRow, QuotaRow
from allocation.files.values import format_share
from allocation.reports.words import Words


class Role(StrEnum):
    """What a column holds. The value is its canonical header."""

    _label: str

    def __new__(cls, value: str, label: str = "") -> "Role":
        role = str.__new__(cls, value)
        role._value_, role._label = value, label or value.replace("_", " ").capitalize()
        return role

    @property
    def label(self) -> str:
        return self._label

    ID = "id"
    NAME = "name"
    EMAIL = "email", "E-mail address"
    LOGIN = "login"
    ATTRIBUTE = "attribute", "Attribute, for rules"
    PLACES = "places", "Number of places"
    CHOICES = "choices"
    RATING = "rating", "Rank or rating of one course"
    RANK = "rank", "Rank of the row's choice"
    MIN_SIZE = "min_size", "Minimum size"
    MAX_SIZE = "max_size", "Maximum size"
    COMMITTEE = "committee", "Course or committee"
    VALUE = "value"
    MIN = "min", "Minimum count"
    MAX = "max", "Maximum count"
    MIN_SHARE = "min_share", "Minimum share"
    MAX_SHARE = "max_share", "Maximum share"
    RULE = "rule", "Pin or bar"
    MAX_MEMBERS = "max_members", "Most seats in all"
    MAX_FORMED = "max_formed", "Most that form"
    MAX_EACH = "max_each", "Most for one person"
    IGNORE = "ignore", "Not stored"


class ColumnSpec(NamedTuple):
    """`label` and `help` are for a form. Like a table's, they may hold a round's words, such as `{committee}`."""

    role: Role
    type: cell_types.CellType
    label: str = ""
    help: str = ""
    star: bool = False
    """Whether `*` stands for every one. A row then holds None."""
    at_most: Role | None = None
    """The column that this one must not exceed."""
    for_engine: bool = True
    """Whether a change to it outdates runs."""

    @property
    def field(self) -> str:
        """Its name in the row, in forms and in the API."""
        return self.type.refers_to or self.role.value

    def cell(self, value: Any) -> str | int | None:
        """The value as a file has it."""
        if value is None:
            return "*" if self.star else None
        return format_share(value) if isinstance(value, Fraction) else value


class TableSpec(NamedTuple):
    name: str
    """Of its file, of its field in an upload, and of its rows in `Inputs` and in a snapshot."""
    noun: str
    """What one row is. Its model has this name."""
    row: Any
    """A NamedTuple with a field for each column. One without a default is required."""
    columns: tuple[ColumnSpec, ...]
    key: int
    """So many columns, from the first, tell a row from all others."""
    caption: str
    """Names a row, from its cells."""
    label: str
    help: str
    sheet_titles: str
    """A pattern for the word that gives away its sheet in a workbook."""

    @property
    def fields(self) -> list[str]:
        return [column.field for column in self.columns]

    @property
    def roles(self) -> tuple[Role, ...]:
        return tuple(column.role for column in self.columns)

    def requires(self, column: ColumnSpec) -> bool:
        return column.field not in self.row._field_defaults

    def rows(self, inputs: Inputs) -> tuple[Any, ...]:
        return inputs.people if self.row is Person else getattr(inputs, self.name)

    def cells(self, row: Any) -> dict[str, Any]:
        return {column.field: column.cell(getattr(row, column.field)) for column in self.columns}

    def crossed(self, row: Any) -> Iterator[tuple[Role, Role]]:
        """Each minimum of the row that is above its maximum, with that maximum."""
        for column in self.columns:
            if column.at_most:
                least, most = getattr(row, column.role), getattr(row, column.at_most)
                if least is not None and most is not None and least > most:
                    yield column.role, column.at_most

    def convert(self, rows: Iterable[Sequence[Any]], functions: Mapping[str, Any]) -> Iterable[Sequence[Any]]:
        """The rows with a function applied to each of some fields. The other fields cost next to nothing."""
        if not functions:
            return rows
        # A stored row is shorter than its type if a column has been added since.
        columns = zip(self.row._fields, zip(*rows, strict=True), strict=False)
        return zip(*(map(functions[f], cells) if f in functions else cells for f, cells in columns), strict=True)


ROSTER = TableSpec(
    name="roster",
    noun="candidate",
    row=Person,
    # A person's groups and choices come in many layouts, and are no plain columns.
    columns=(
        ColumnSpec(Role.ID, cell_types.ID),
        ColumnSpec(Role.NAME, cell_types.NAME, for_engine=False),
        ColumnSpec(Role.EMAIL, cell_types.ADDRESS, "E-mail", for_engine=False),
        ColumnSpec(Role.LOGIN, cell_types.ADDRESS, help="For the Canvas file.", for_engine=False),
        ColumnSpec(Role.PLACES, cell_types.PLACES, "Places", "How many {committees} they may join."),
    ),
    key=1,
    caption="{name} ({id})",
    label="Roster",
    help="A row per {candidate}: an id, groups and choices. Or one workbook with a sheet per table.",
    sheet_titles="roster|students?|candidates?|people|participants?|respondents|applicants",
)
COMMITTEES = TableSpec(
    name="committees",
    noun="committee",
    row=CommitteeRow,
    columns=(
        ColumnSpec(Role.ID, cell_types.ID, help="A short code, such as ART101."),
        ColumnSpec(Role.NAME, cell_types.NAME, for_engine=False),
        ColumnSpec(Role.MIN_SIZE, cell_types.COUNT, help="With fewer it does not form.", at_most=Role.MAX_SIZE),
        ColumnSpec(Role.MAX_SIZE, cell_types.CAPACITY, help="Leave it blank for no limit."),
    ),
    key=1,
    caption="{name} ({id})",
    label="{committees}",
    help="A row per {committee}: an id or name, and its minimum and maximum size.",
    sheet_titles="committees?|courses?|classes|modules|electives|projects|panels?|capacities",
)
QUOTAS = TableSpec(
    name="quotas",
    noun="quota",
    row=QuotaRow,
    columns=(
        ColumnSpec(Role.COMMITTEE, cell_types.COMMITTEE, help="Leave it blank for every {committee}.", star=True),
        ColumnSpec(Role.ATTRIBUTE, cell_types.ID, "Attribute"),
        ColumnSpec(Role.VALUE, cell_types.VALUE, help="Leave it blank to hold each value to these bounds.", star=True),
        ColumnSpec(Role.MIN, cell_types.COUNT, "At least", at_most=Role.MAX),
        ColumnSpec(Role.MAX, cell_types.COUNT, "At most"),
        ColumnSpec(Role.MIN_SHARE, cell_types.SHARE, "Share at least", "Such as 20% or 1/3.", at_most=Role.MAX_SHARE),
        ColumnSpec(Role.MAX_SHARE, cell_types.SHARE, "Share at most", "Such as 60% or 2/3."),
    ),
    key=3,
    caption="{attribute}={value} in {committee}",
    label="Quotas",
    help="Optional. You can also make quotas on the page afterwards.",
    sheet_titles="quotas?|categories|features|targets",
)
PINS = TableSpec(
    name="pins",
    noun="pin",
    row=PinRow,
    columns=(
        ColumnSpec(Role.ID, cell_types.CANDIDATE, help="Their id, e-mail address or full name."),
        ColumnSpec(Role.COMMITTEE, cell_types.COMMITTEE),
        ColumnSpec(Role.RULE, cell_types.RULE, "Rule"),
    ),
    key=2,
    caption="{rule}: {candidate}, {committee}",
    label="Pins and bars",
    help="Optional. Who must, or must not, be in which {committee}.",
    sheet_titles="pins?|bars",
)
CAPS = TableSpec(
    name="caps",
    noun="cap",
    row=CapRow,
    columns=(
        ColumnSpec(Role.ATTRIBUTE, cell_types.ID, "Attribute"),
        ColumnSpec(Role.VALUE, cell_types.VALUE, help="Leave it blank to hold each value to these bounds.", star=True),
        ColumnSpec(Role.MAX_MEMBERS, cell_types.COUNT, "Most {candidates} in all"),
        ColumnSpec(Role.MAX_FORMED, cell_types.COUNT, "Most {committees} that form"),
        ColumnSpec(Role.MAX_EACH, cell_types.COUNT, "Most {committees} for one {candidate}"),
    ),
    key=2,
    caption="{attribute}={value}",
    label="Caps",
    help="Optional. Limits on the {committees} that share a supervisor, a room or a time.",
    sheet_titles="caps?|loads",
)

RULE_TABLES = (QUOTAS, PINS, CAPS)
"""Those that are about the roster and the committees, and that nothing refers to. A new table goes here."""
SPECS = {table.name: table for table in (ROSTER, COMMITTEES, *RULE_TABLES)}


def spec_of(row: Any) -> TableSpec:
    return next(table for table in SPECS.values() if isinstance(row, table.row))


def table_labels(words: Words) -> dict[str, str]:
    return {name: table.label.format_map(words._asdict()).capitalize() for name, table in SPECS.items()}


def row_labels(words: Words) -> dict[str, str]:
    """For a count of each table's rows."""
    return table_labels(words) | {"roster": words.candidates.capitalize()}
