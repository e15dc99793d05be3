"""The child process of `workbook`: a workbook on standard input, its rows as JSON on standard output.

It exits with 1 for a damaged file, and in any other way for one that is too large.
"""

import io
import json
import math
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

MEMORY = 2 * 2**30
TOO_LARGE = 3

_ERROR_CELL = re.compile(rb' t="e"(?=[^<>]*>)')
_UNCALCULATED = re.compile(rb'(<c r="\w+"(?: s="\d+")?)(?: t="n")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_WHOLE_NUMBER = re.compile(rb'(<c r="\w+" s="(\d+)")(?: t="n")?><v>(\d+)(?:\.0)?</v></c>')


def main(most_cells: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # Windows and macOS have no such limit.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    book = CalamineWorkbook.from_filelike(io.BytesIO(_as_shown(sys.stdin.buffer.read())))
    sheets = []
    for number, about in enumerate(book.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
            sheet = book.get_sheet_by_index(number)
            most_cells -= sheet.height * sheet.width
            if most_cells < 0:
                raise MemoryError
            sheets.append((about.name, list(_rows(sheet))))
    sys.stdout.write(json.dumps(sheets))


def _as_shown(data: bytes) -> bytes:
    """An XLSX file with text in the cells that calamine would misread.

    It gives a blank for #REF! or a formula that was never calculated, though a blank bound is no bound, and 7 for an
    id whose format shows it as 007.
    """
    if not data.startswith(b"PK"):
        return data
    archive, copy = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    widths = _padded_styles(archive)
    # The copy also holds every member to the size that the archive declares, which is what was checked.
    with zipfile.ZipFile(copy, "w") as mended:
        for member in archive.infolist():
            content = _content(archive, member)
            if "worksheets/" in member.filename:
                content = _ERROR_CELL.sub(b' t="str"', content)
                content = _UNCALCULATED.sub(rb'\1 t="str"><v>#FORMULA!</v></c>', content)
                content = _WHOLE_NUMBER.sub(partial(_padded, widths), content) if widths else content
            mended.writestr(member.filename, content)
    return copy.getvalue()


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as stream:
        return stream.read(member.file_size)


def _padded_styles(archive: zipfile.ZipFile) -> dict[int, int]:
    """The width of each cell style whose number format is only zeros."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(_content(archive, archive.getinfo("xl/styles.xml")))
    codes = {form.get("numFmtId"): form.get("formatCode", "") for form in styles.iterfind("{*}numFmts/*")}
    used = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/*"))
    return {number: len(code) for number, code in enumerate(used) if re.fullmatch("0{2,30}", code)}


def _padded(widths: dict[int, int], cell: re.Match[bytes]) -> bytes:
    start, style, digits = cell.groups()
    width = widths.get(int(style))
    return b'%s t="inlineStr"><is><t>%s</t></is></c>' % (start, digits.zfill(width)) if width else cell[0]


def _rows(sheet: CalamineSheet) -> Iterator[tuple[int, list[str | float]]]:
    rows = sheet.to_python()
    top, left = sheet.start or (0, 0)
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
