"""CSV, TSV and text pasted from a spreadsheet."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from allocation.files import limits
from allocation.files.formats.cells import GUARDED, Line, clean
from allocation.files.log import Unreadable

SEPARATORS = ",;\t|"

_OTHER_FORMAT = re.compile(r"\s*(%PDF|\{\\rtf|<\?xml|<!doctype|<html|<table|[\[{]\s*[\[{\"].*\"\s*:)", re.I)
_DECLARED = re.compile(r'\s*"?sep=(.)"?[,;\t]*(?=[\r\n])', re.I)
_FENCE = re.compile(r"```\w*\s*")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_SAMPLE_ROWS = 60

# One cell may list every committee. The default would refuse it, and there is no setting for a single reader.
csv.field_size_limit(limits.FILE_BYTES)


def read_delimited(text: str, header_score: Callable[[list[str]], int]) -> Iterator[Line]:
    """The rows, lazily. The separator is the one that gives the best header, as `header_score` judges it."""
    text = clean(text)
    if _OTHER_FORMAT.match(text[:500]):
        raise Unreadable("This is a document or a web page, not a table. Save it as CSV, XLSX, XLS or ODS.")
    if (declared := _DECLARED.match(text)) and declared[1] in SEPARATORS:
        return _lines(text[declared.end() :], declared[1])
    if text.startswith(("id,", "committee,")):
        return _lines(text, ",")
    sample = text[:1_000_000]
    return _lines(text, max(SEPARATORS, key=lambda separator: _fit(sample, separator, header_score)))


def _fit(sample: str, separator: str, header_score: Callable[[list[str]], int]) -> tuple[int, int, bool]:
    rows: list[list[str]] = []
    with suppress(Unreadable):
        rows.extend(row for _, row in islice(_lines(sample, separator), _SAMPLE_ROWS))
    score, header = max(((header_score(row), row) for row in rows), key=lambda pair: pair[0], default=(0, []))
    as_wide = sum(len(row) == len(header) > 1 for row in rows)
    # A single column is split on tabs, which leaves the commas in its names alone.
    return score, as_wide, separator == "\t" and not as_wide


def _lines(text: str, separator: str) -> Iterator[Line]:
    record: list[str] = []

    def feed() -> Iterator[str]:
        # StringIO would hold four bytes for each letter.
        for line in io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8"):
            if len(line) > limits.COLUMNS and re.sub('"[^"]*"', "", line).count(separator) >= limits.COLUMNS:
                raise Unreadable(f"A row has more than the limit of {limits.COLUMNS:,} columns.", number)
            record.append(line)
            yield line

    number = 1
    for row in csv.reader(feed(), delimiter=separator, skipinitialspace=True):
        if len(record) > 1:
            _require_closed_quotes("".join(record), separator, number)
        cells = list(map(str.strip, row))
        if len(record) > 1 or "'" in record[0] or '="' in record[0]:
            cells = list(map(_unguard, cells))
        if any(cells) and not (cells[0].startswith("```") and _FENCE.fullmatch(record[0])):
            yield number, cells
        number += len(record)
        record.clear()


def _require_closed_quotes(record: str, separator: str, number: int) -> None:
    """A stray quotation mark would otherwise swallow the rows below it."""
    try:
        list(
            csv.reader(
                [re.sub(f'" +(?=[{separator}\n])', '"', record)],
                delimiter=separator,
                skipinitialspace=True,
                strict=True,
            )
        )
    except csv.Error:
        message = 'A quotation mark (") opens a cell here and is not closed. Close it or take it out.'
        raise Unreadable(message, number) from None


def _unguard(cell: str) -> str:
    if cell.startswith("'") and cell[1:].startswith(GUARDED):
        return cell[1:].strip()
    # Some systems write ="007" to keep Excel from dropping the zeros.
    return formula[1].strip() if (formula := _TEXT_FORMULA.fullmatch(cell)) else cell
