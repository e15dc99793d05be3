"""What a report page is made of. Sections are described in these terms once, for the site, for print and for the file.

Every string here is plain text. Escaping is left to whatever draws it.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

Tone: TypeAlias = Literal["good", "warn", "bad", "info"]
Plot: TypeAlias = dict[str, Any]
"""A Plotly figure as JSON."""

ROWS_PER_PAGE = 30
GROUPS_PER_PAGE = 40


class Link(NamedTuple):
    """Text that leads to what lies behind it, wherever the reader can and may go there."""

    text: str | int
    page: Literal["section", "committee", "people", "run"]
    query: Mapping[str, str | int]


class Badge(NamedTuple):
    text: str
    tone: Tone


class Actions(NamedTuple):
    """The buttons that act on a committee's suggestion."""

    committee: str


Cell: TypeAlias = str | int | Link | Badge | Actions


class Numeric(str):
    """The heading of a column of numbers."""


class Text(NamedTuple):
    text: str
    style: Literal["", "lead", "muted", "heading"] = ""


class Notice(NamedTuple):
    tone: Tone
    text: str
    link: Link | None = None


class Search(NamedTuple):
    """A box that narrows the lists of committees. Only the site draws it."""

    label: str
    text: str


class Stat(NamedTuple):
    label: str
    value: Cell
    detail: Cell = ""


class Stats(NamedTuple):
    stats: Sequence[Stat]


class Facts(NamedTuple):
    facts: Sequence[tuple[str, Cell]]


class TableBlock(NamedTuple):
    """The first cell of a row is its heading. A table of `prose` becomes a list on a narrow screen."""

    label: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    prose: bool = False


class Key(NamedTuple):
    """One entry of a chart's legend. `swatch` is a class in report.css."""

    swatch: str
    label: str


class Chart(NamedTuple):
    """Plots that stand side by side. `links` says where a click on each row of the plots leads."""

    plots: Sequence[Plot]
    keys: Sequence[Key] = ()
    links: Sequence[Link] = ()


class Figure(NamedTuple):
    """A chart always comes with the table that it was drawn from."""

    title: str
    chart: Chart
    table: "TableBlock | Switch"


class Switch(NamedTuple):
    """Shows one of several alternatives. A page builds only the chosen one, so its cost does not grow with the rest."""

    name: str
    label: str
    options: Sequence[str]
    build: Callable[[int], Sequence["Block"]]
    paged: bool = False
    """Whether the options are consecutive pages of one list."""


Block: TypeAlias = Text | Notice | Search | Stats | Facts | TableBlock | Figure | Switch


class Section(NamedTuple):
    id: str
    title: str
    blocks: Sequence[Block]


T = TypeVar("T")


def pages(
    name: str, label: str, rows: Sequence[T], build: Callable[[Sequence[T]], Block], per_page: int = ROWS_PER_PAGE
) -> Switch:
    """Split a list over pages, sparing the reader a last page of just a few rows."""
    starts = list(range(0, max(1, len(rows) - per_page // 3), per_page))
    spans = list(zip(starts, [*starts[1:], len(rows)], strict=True))
    options = [f"{start + 1:,}–{end:,} of {len(rows):,}" for start, end in spans]
    return Switch(name, label, options, lambda page: [build(rows[slice(*spans[page])])], paged=True)
