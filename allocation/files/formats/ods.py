"""Rewrites an ODS file's content so that failed formulas and formatted codes are text.

A cell holds both its value and the text that it shows, so no format needs to be understood.
"""

import re

from allocation.files.formats.cells import SPREADSHEET_ERRORS
from allocation.files.formats.codes import code_in

# After the tag come any comment, and then the text shown.
_SHOWN = rb"(?:\s*<office:annotation\b(?:[^<]++|<(?!/?office:annotation\b))*+</office:annotation>)?\s*<text:p[^<>]*>"
_CELL = rb"<table:table-cell(?P<attributes>%s[^<>]*+)>"
_FORMATTED = re.compile(
    _CELL % rb'[^<>]* office:value="(?P<digits>\d+)(?:\.0)?"'
    + rb"(?=%s(?:<text:s/>)?(?!(?P=digits)<)(?P<shown>[^<]+))" % _SHOWN
)
_FORMULA = re.compile(_CELL % rb'[^<>]* table:formula="' + rb"(?=%s(?P<shown>[^<]*)|)" % _SHOWN)
_VALUE = re.compile(rb' (?:office|calcext):(?:value-type|value|string-value)="[^"]*"')


def as_shown(content: bytes) -> bytes:
    content = _FORMULA.sub(_failed, content) if b"table:formula=" in content else content
    return _FORMATTED.sub(_coded, content)


def _coded(cell: re.Match[bytes]) -> bytes:
    digits = cell["digits"].decode()
    code = code_in(cell["shown"].decode(), digits)
    return _as_text(cell, code) if code != digits and b'value-type="float"' in cell["attributes"] else cell[0]


def _failed(cell: re.Match[bytes]) -> bytes:
    shown = (cell["shown"] or b"").decode()
    if shown in SPREADSHEET_ERRORS:
        return _as_text(cell, shown)
    if b'value-type="error"' in cell["attributes"]:
        return _as_text(cell, "#ERROR!")
    if cell["shown"] is None and b"value-type=" not in cell["attributes"]:
        return _as_text(cell, "#FORMULA!")
    return cell[0]


def _as_text(cell: re.Match[bytes], text: str) -> bytes:
    others = _VALUE.sub(b"", cell["attributes"])
    return b'<table:table-cell office:value-type="string" office:string-value="%s"%s>' % (text.encode(), others)
