"""A round's inputs as files that import back unchanged, and blank templates of them."""

from allocation.files.options import TABLES
from allocation.files.write import canonical
from allocation.models import Round
from allocation.queries.downloads import CSV, XLSX, Download
from allocation.store.errors import Refused
from allocation.store.loading import load_inputs
from allocation.store.locking import read_whole
from allocation.store.validation import check_exportable

WORKBOOK = "inputs.xlsx"
FILES = (WORKBOOK, *(f"{table}.csv" for table in TABLES))


def input_file(round: Round, filename: str) -> Download:
    """One of FILES. Withdrawn people and cancelled committees are in it, so that importing it removes nobody."""
    inputs = read_whole(round, lambda: load_inputs(round, everything=True))
    check_exportable(inputs, round.words)
    if filename == WORKBOOK:
        try:
            return Download(canonical.inputs_workbook(inputs), XLSX)
        except canonical.TooLargeForWorkbook as error:
            raise Refused(str(error)) from None
    return Download(canonical.inputs_csv(inputs, filename.removesuffix(".csv")), CSV)


def blank_file(filename: str) -> Download:
    """One of FILES, with only its headers."""
    if filename == WORKBOOK:
        return Download(canonical.template_workbook(), XLSX)
    return Download(canonical.template_csv(filename.removesuffix(".csv")), CSV)
