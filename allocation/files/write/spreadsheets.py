"""Rows as CSV or as a workbook, in which no text can turn into a formula."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from typing import Any, TypeAlias

from allocation.files.formats.cells import GUARDED

Row: TypeAlias = Sequence[str | int | float | None]


_NEEDS_QUOTES = re.compile(r'[",\r\n]')

SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384
CELL_LENGTH = 32_767
"""What a workbook holds. XlsxWriter drops the rest without a word."""


def to_csv(rows: Iterable[Row], *, encoding: str = "utf-8-sig") -> bytes:
    """By default with the byte-order mark that Excel needs to get accents right."""
    field = cache(_field)
    return "".join([",".join(map(field, row)) + "\r\n" for row in rows]).encode(encoding)


def _field(cell: str | int | float | None) -> str:
    """Most cells repeat, so quoting each just once is quicker than `csv.writer`."""
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    if cell.startswith(GUARDED):
        cell = f"'{cell}"
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def to_workbook(sheets: Mapping[str, Iterable[Row]]) -> bytes:
    """An XLSX file with frozen header rows. Text is stored as text, so `007` and `=1+1` stay as they are.

    A text too long for a cell continues in further columns, and a table too large for a sheet on further sheets.
    """
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        bold, text = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "@"})
        for title, table in sheets.items():
            for part, rows in enumerate(_sheetfuls(_with_continuations(list(table))), 1):
                sheet = book.add_worksheet(title if part == 1 else f"{title} {part}")
                sheet.freeze_panes(1, 0)
                for c in range(len(rows[0])):
                    width = max(len(str(row[c] or "")) for row in rows[:200])
                    sheet.set_column(c, c, min(max(width + 2, 10), 70), text)
                sheet.set_row(0, None, bold)
                _write(sheet, rows, book.formats[0])
    return output.getvalue()


def is_too_long(cell: str | int | float | None) -> bool:
    """For a workbook's cell. Excel counts an emoji or a rare letter as two characters."""
    return isinstance(cell, str) and len(cell) > CELL_LENGTH // 2 and len(cell.encode("utf-16-le")) > 2 * CELL_LENGTH


def _with_continuations(rows: list[Row]) -> list[Row]:
    """The added columns go last, so that the others stay where a script expects them."""
    for c in sorted({c for row in rows for c, cell in enumerate(row) if is_too_long(cell)}):
        pieces = [_pieces(row[c]) for row in rows]
        most = max(map(len, pieces))
        pieces[0] += [f"{rows[0][c]} (continued)"] * (most - len(pieces[0]))
        rows = [
            [*row[:c], first, *row[c + 1 :], *rest, *[None] * (most - 1 - len(rest))]
            for row, (first, *rest) in zip(rows, pieces, strict=True)
        ]
    return rows


def _pieces(cell: str | int | float | None) -> list[str | int | float | None]:
    if not isinstance(cell, str) or not is_too_long(cell):
        return [cell]
    size = CELL_LENGTH // 2 if is_too_long(cell[:CELL_LENGTH]) else CELL_LENGTH
    return [cell[:size], *_pieces(cell[size:])]


def _sheetfuls(rows: list[Row]) -> Iterator[list[Row]]:
    """Each with its header."""
    header, *body = rows
    tops, lefts = range(0, len(body) or 1, SHEET_ROWS - 1), range(0, len(header), SHEET_COLUMNS)
    for top, left in product(tops, lefts):
        yield [row[left : left + SHEET_COLUMNS] for row in (header, *body[top : top + SHEET_ROWS - 1])]


def _write(sheet: Any, rows: list[Row], number_format: Any) -> None:
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if isinstance(cell, int | float):
                sheet.write_number(r, c, cell, number_format)
            elif cell and cell.startswith("<r>"):
                # XlsxWriter would take such a string for ready-made XML.
                sheet.write_rich_string(r, c, cell[0], cell[1], cell[2:])
            elif cell:
                sheet.write_string(r, c, cell)
