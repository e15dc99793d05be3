"""A path, a list of dicts or a data frame as a file for the reader, so that all three are read by the same rules."""

import os
from collections.abc import Iterable, Mapping, Sequence, Set
from math import isfinite
from typing import Any, Protocol, TypeAlias

from allocation.files import limits
from allocation.files.findings import Source
from allocation.files.write.spreadsheets import to_csv, to_workbook


class DataFrame(Protocol):
    """One of pandas or polars, neither of which is imported."""

    @property
    def columns(self) -> Any: ...


TableLike: TypeAlias = str | os.PathLike[str] | Iterable[Mapping[str, Any]] | DataFrame


def source_of(name: str, table: TableLike) -> Source:
    """Raises OSError or ValueError."""
    if isinstance(table, str | os.PathLike):
        with open(table, "rb") as file:
            # One byte past the limit is enough for the reader to refuse it.
            return Source(os.fsdecode(table), file.read(limits.FILE_BYTES + 1))
    rows = [[_cell(value) for value in row] for row in _rows(table)]
    # Only a workbook tells the number 12.125 from the text, which is twelve thousand as a size, and takes 0.33333
    # for a third. It is much slower, and a roster holds no sizes or shares.
    if name != "roster" and any(isinstance(cell, float) for row in rows for cell in row):
        return Source(name, to_workbook({name: rows}))
    return Source(name, to_csv(rows))


def _rows(table: Any) -> Iterable[Sequence[Any]]:
    """The header, then the others."""
    if hasattr(table, "itertuples"):
        # A named index is data. One without a name only numbers the rows.
        if levels := [level for level in table.index.names if level is not None and level not in table.columns]:
            table = table.reset_index(levels)
        return [table.columns, *table.itertuples(index=False, name=None)]
    if hasattr(table, "iter_rows"):
        return [table.columns, *table.iter_rows()]
    records = list(table) if isinstance(table, Iterable) else [table]
    if not all(isinstance(record, Mapping) for record in records):
        raise ValueError(f"This {type(table).__name__} is not a path, a list of dicts or a data frame.")
    header = list(dict.fromkeys(key for record in records for key in record))
    return [header, *([record.get(key) for key in header] for record in records)]


def _cell(value: Any, separator: str = ";") -> str | float:
    """Text, but for a number with a fractional part. A list holds several values, and a list within it a tie."""
    if isinstance(value, str):
        return value
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays
        value = value.tolist()
    if isinstance(value, list | tuple):
        return separator.join(filter(None, (str(_cell(item, "=")) for item in value)))
    if isinstance(value, Mapping | Set | bytes):
        raise ValueError(f"A cell holds a {type(value).__name__}. Give text, a number, or a list with the best first.")
    # NaN and its like differ from themselves. Comparing pandas' NA gives NA.
    if value is None or (value == value) is not True:
        return ""
    if isinstance(value, float) and isfinite(value):
        # A column of whole numbers turns into floats as soon as it has a blank.
        return str(int(value)) if value.is_integer() else value
    return str(value).upper() if isinstance(value, bool) else str(value)
