"""Rewrites an XLSX sheet so that failed formulas and formatted codes are text."""

import re
from collections.abc import Mapping
from xml.etree import ElementTree

from allocation.files.formats.codes import format_code, pattern_of

_ERROR_CELL = re.compile(rb' t="e"(?=[^<>]*>)')
_UNCALCULATED = re.compile(rb'(<c r="\w+"(?: s="\d+")?)(?: t="n")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_WHOLE_NUMBER = re.compile(
    rb'(<c(?: r="\w+")? s="(\d+)")(?: t="n")?>(?:<f[^<>]*>(?:[^<]*</f>)?)?<v>(\d+)(?:\.0)?</v></c>'
)


def code_styles(styles: bytes) -> dict[int, list[str]]:
    """The pattern of each cell style that shows numbers as codes."""
    root = ElementTree.fromstring(styles)
    formats = {form.get("numFmtId"): pattern_of(form.get("formatCode", "")) for form in root.iterfind("{*}numFmts/*")}
    used = (formats.get(style.get("numFmtId")) for style in root.iterfind("{*}cellXfs/*"))
    return {number: pattern for number, pattern in enumerate(used) if pattern}


def as_shown(sheet: bytes, patterns: Mapping[int, list[str]]) -> bytes:
    def coded(cell: re.Match[bytes]) -> bytes:
        start, style, digits = cell.groups()
        if int(style) not in patterns:
            return cell[0]
        code = format_code(digits.decode(), patterns[int(style)])
        return b'%s t="inlineStr"><is><t>%s</t></is></c>' % (start, code.encode())

    sheet = _ERROR_CELL.sub(b' t="str"', sheet)
    sheet = _UNCALCULATED.sub(rb'\1 t="str"><v>#FORMULA!</v></c>', sheet)
    return _WHOLE_NUMBER.sub(coded, sheet) if patterns else sheet
