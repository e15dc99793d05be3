"""The child process of `workbook`: a workbook on standard input, its rows as JSON on standard output.

Calamine gives a blank for a failed formula, though a blank bound is no bound, and 7 for an id whose format shows it as
007. The modules `xlsx`, `xls` and `ods` put those cells right.

It exits with 1 for a damaged file, and in any other way for one that is too large.
"""

import io
import json
import math
import sys
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from allocation.files.formats import ods, xlsx

MEMORY = 2 * 2**30
TOO_LARGE = 3


def main(most_cells: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # Windows and macOS have no such limit.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    data = sys.stdin.buffer.read()
    if data.startswith(b"PK"):
        data, shown = _as_shown(data), None
    else:
        from allocation.files.formats.xls import ShownCells

        shown = ShownCells(data)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = []
    for number, about in enumerate(book.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
            sheet = book.get_sheet_by_index(number)
            most_cells -= sheet.height * sheet.width
            if most_cells < 0:
                raise MemoryError
            sheets.append((about.name, list(_rows(sheet, shown.of(about.name) if shown else ()))))
    sys.stdout.write(json.dumps(sheets))


def _as_shown(data: bytes) -> bytes:
    """An XLSX or ODS file with text in the cells that calamine would misread."""
    archive, copy = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    styles = "xl/styles.xml"
    patterns = xlsx.code_styles(_content(archive, archive.getinfo(styles))) if styles in archive.namelist() else {}
    # The copy also holds every member to the size that the archive declares, which is what was checked.
    with zipfile.ZipFile(copy, "w") as mended:
        for member in archive.infolist():
            content = _content(archive, member)
            if "worksheets/" in member.filename:
                content = xlsx.as_shown(content, patterns)
            elif member.filename == "content.xml":
                content = ods.as_shown(content)
            mended.writestr(member.filename, content)
    return copy.getvalue()


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as stream:
        return stream.read(member.file_size)


def _rows(sheet: CalamineSheet, texts: Iterable[tuple[int, int, str]]) -> Iterator[tuple[int, list[str | float]]]:
    """`texts` replace the cells at their rows and columns."""
    rows = sheet.to_python()
    top, left = sheet.start or (0, 0)
    for number, column, text in texts:
        rows[number - top][column - left] = text
    # A cell merged downwards holds for each of its rows.
    for (first, column), (last, _) in sheet.merged_cell_ranges or ():
        if 0 <= first - top < len(rows) and 0 <= column - left < sheet.width:
            for row in rows[first - top + 1 : last - top + 1]:
                if any(cell != "" for cell in row):
                    row[column - left] = rows[first - top][column - left]
    for number, row in enumerate(rows, top + 1):
        if row.count("") < len(row):
            yield number, list(map(_cell, row))


def _cell(value: object) -> str | float:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and math.isfinite(value):
        return str(int(value)) if value.is_integer() else value
    return str(value)


if __name__ == "__main__":
    try:
        main(int(sys.argv[1]))
    except (MemoryError, CalamineError) as error:
        sys.exit(TOO_LARGE if isinstance(error, MemoryError) or "limit exceeded" in str(error) else 1)
