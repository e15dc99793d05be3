"""XLSX, XLS and ODS.

Calamine lays a sheet out as a full rectangle and aborts the process when that fails, which one far-off cell or a
damaged file can bring about. So it runs in a child process, `unpack`, under a memory limit.
"""

import io
import json
import os
import subprocess
import sys
import zipfile

from allocation.files import limits
from allocation.files.formats.cells import Number, Sheet, clean
from allocation.files.log import Unreadable

_SECONDS = 300
_DAMAGED = "The workbook cannot be opened: it is damaged, has a password or is not a spreadsheet. Save it again."
_TOO_LARGE = (
    f"The workbook is damaged, or a sheet spans more than the limit of {limits.CELLS:,} cells. "
    "Copy the table alone into a new workbook."
)


def read_workbook(data: bytes) -> list[Sheet]:
    """The visible sheets that hold anything, in order."""
    if data.startswith(b"PK"):
        _require_modest_archive(data)
    command = [sys.executable, "-P", "-m", "allocation.files.formats.unpack", str(limits.CELLS)]
    # A checkout that is not installed is on this process's path alone.
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    try:
        child = subprocess.run(command, input=data, env=env, capture_output=True, timeout=_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise Unreadable(_TOO_LARGE) from None
    if child.returncode:
        raise Unreadable(_DAMAGED if child.returncode == 1 else _TOO_LARGE)
    sheets = []
    for title, rows in json.loads(child.stdout, parse_float=Number):
        lines = [(number, [_text(cell) for cell in row]) for number, row in rows]
        if lines := [line for line in lines if any(line[1])]:
            sheets.append(Sheet(clean(title), lines))
    return sheets


def _text(cell: str) -> str:
    return cell if not cell or isinstance(cell, Number) else clean(cell).replace("\r\n", "\n").strip()


def _require_modest_archive(data: bytes) -> None:
    try:
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise Unreadable(_DAMAGED) from None
    if size > limits.UNPACKED_BYTES:
        raise Unreadable(
            f"The workbook unpacks to {size // 2**20:,} MB, and the limit is {limits.UNPACKED_BYTES // 2**20} MB. "
            "Copy the table alone into a new workbook, or save it as CSV."
        )
