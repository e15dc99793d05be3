"""Rows as CSV or as a workbook, in which no text can turn into a formula."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import TypeAlias

Row: TypeAlias = Sequence[str | int | float | None]

GUARDED = ("=", "+", "-", "@", "'", "\t", "\r")
"""A CSV cell that starts with one of these gets an apostrophe in front, which the reader takes off again."""

_NEEDS_QUOTES = re.compile(r'[",\r\n]')
_SHEET_ROWS = 1_048_576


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
    """An XLSX file with frozen header rows. Text is stored as text, so `007` and `=1+1` stay as they are."""
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        bold, text = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "@"})
        for title, rows in sheets.items():
            header, *body = rows
            # A sheet silently drops rows past its last, so a longer table continues on another.
            for part, start in enumerate(range(0, len(body) or 1, _SHEET_ROWS - 1), 1):
                sheet = book.add_worksheet(title if part == 1 else f"{title} {part}")
                sheet.freeze_panes(1, 0)
                for c in range(len(header)):
                    width = max(len(str(row[c] or "")) for row in [header, *body[:200]])
                    sheet.set_column(c, c, min(max(width + 2, 10), 70), text)
                sheet.set_row(0, None, bold)
                for r, row in enumerate([header, *body[start : start + _SHEET_ROWS - 1]]):
                    for c, cell in enumerate(row):
                        if isinstance(cell, int | float):
                            sheet.write_number(r, c, cell, book.formats[0])
                        elif cell and cell.startswith("<r>"):
                            # XlsxWriter would take such a string for ready-made XML.
                            sheet.write_rich_string(r, c, cell[0], cell[1], cell[2:])
                        elif cell:
                            sheet.write_string(r, c, cell)
    return output.getvalue()
