"""Short ways to read tables given as text, and to build workbooks."""

import io
import zipfile
from xml.sax.saxutils import escape

import xlsxwriter
import xlwt

from allocation.files.findings import Source
from allocation.files.options import TABLES, ReadOptions
from allocation.files.reading import read_inputs
from allocation.files.write.canonical import format_choices

COURSES = 'id,name,max_size\nDRA,Drama,9\nGEO,Geology,9\nLAT,Latin,9\nPPE,"Power, Money and Ethics",9\n'


def read(
    roster=None,
    committees=COURSES,
    quotas=None,
    pins=None,
    caps=None,
    *,
    existing=None,
    columns=None,
    mode="replace",
    attributes=(),
    priority="",
    **answers,
):
    given = zip(TABLES, (roster, committees, quotas, pins, caps), strict=True)
    sources = {
        table: Source(f"{table}.csv", data if isinstance(data, bytes) else data.encode())
        for table, data in given
        if data is not None
    }
    return read_inputs(
        sources,
        ReadOptions.from_json({"answers": answers, "columns": columns or {}}),
        existing,
        mode=mode,
        attributes=attributes,
        priority=priority,
    )


def inputs(*files, **options):
    reading = read(*files, **options)
    assert not reading.errors, "\n".join(map(str, reading.errors))
    return reading.inputs


def choices(*files, **options):
    """Each person's choices, as a canonical file would have them."""
    return {person.id: format_choices(person.choices) for person in inputs(*files, **options).people}


def refusal(*files, **options):
    """The only error."""
    reading = read(*files, **options)
    assert reading.inputs is None
    assert len(reading.errors) == 1, "\n".join(map(str, reading.errors))
    return reading.errors[0]


def warnings(*files, **options):
    return "\n".join(map(str, read(*files, **options).warnings))


def roles(*files, **options):
    return {column.key: column.role for column in read(*files, **options).tables["roster"].columns}


def xlsx(edit=None, **sheets):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if edit:
            edit(book.worksheets()[-1])
    return output.getvalue()


def xls(rows, edit=None):
    book, output = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sheet1")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    if edit:
        edit(sheet)
    book.save(output)
    return output.getvalue()


def ods(rows):
    """A cell given as bytes is its own XML."""

    def cell(value):
        if isinstance(value, bytes):
            return value.decode()
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Sheet1">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return output.getvalue()
