"""Finds the failed formulas and formatted codes of an XLS file, with xlrd."""

import re
import sys
from collections.abc import Iterator

import xlrd

from allocation.files.formats.codes import format_code, pattern_of

# The bytes of a BOOLERR record that holds an error, and of a FORMULA record's result that is one.
_ERROR_RECORD = re.compile(rb"\x05\x02[\x08\x09]\x00.{7}\x01|\x06\x00.{8}\x02.{5}\xff\xff", re.S)


class ShownCells:
    """xlrd is several times slower than calamine, so it reads the sheets only of a file that may have such cells."""

    def __init__(self, data: bytes) -> None:
        self._book = book = xlrd.open_workbook(
            file_contents=data,
            logfile=sys.stderr,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
        formats = {key: pattern_of(form.format_str or "") for key, form in book.format_map.items()}
        self._patterns = {xf.xf_index: formats[xf.format_key] for xf in book.xf_list if formats.get(xf.format_key)}
        self._needed = bool(self._patterns or _ERROR_RECORD.search(book.mem))

    def of(self, title: str) -> Iterator[tuple[int, int, str]]:
        """The row, the column and the text of each such cell in the sheet."""
        if not self._needed:
            return
        sheet = self._book.sheet_by_name(title)
        for row in range(sheet.nrows):
            for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True)):
                if kind == xlrd.XL_CELL_ERROR:
                    yield row, column, xlrd.error_text_from_code.get(value, "#ERROR!")
                elif kind == xlrd.XL_CELL_NUMBER and value >= 0 and value.is_integer():
                    pattern = self._patterns.get(sheet.cell_xf_index(row, column))
                    if pattern:
                        yield row, column, format_code(str(int(value)), pattern)
        self._book.unload_sheet(title)
