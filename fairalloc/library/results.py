"""What `allocate` returns, and what it raises."""

import csv
import io
import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from allocation.files.findings import Issue
from fairalloc.library import output_folder
from fairalloc.library.ambiguities import remedies


class InputError(ValueError):
    """Bad tables or keywords. `errors` has every problem, each with its `file`, `line`, `column` and `message`."""

    def __init__(self, errors: Iterable[Issue], warnings: Iterable[Issue] = ()) -> None:
        self.errors, self.warnings = tuple(errors), tuple(warnings)
        super().__init__(self.errors, self.warnings)

    def __str__(self) -> str:
        lines = []
        for issue in self.errors:
            keywords = " or ".join(f'{keyword}="{takes}"' for keyword, takes in remedies(issue))
            lines.append(f"{issue} [{keywords}]" if keywords else str(issue))
        return "\n".join(lines)


@dataclass(frozen=True)
class Allocated:
    """`text` is what the command prints, and `files` what it writes. The rest is read from those, so it agrees."""

    text: str
    warnings: Sequence[Issue] = field(repr=False)
    files: dict[str, bytes] = field(repr=False)
    _inputs: Sequence[str] = field(repr=False)
    hints: Sequence[str] = field(default=(), repr=False)
    """The rules that the columns suggest and that were not asked for."""

    @cached_property
    def summary(self) -> dict[str, Any]:
        return json.loads(self.files["summary.json"])

    @cached_property
    def assignments(self) -> list[dict[str, str]]:
        return self._rows("assignments.csv")

    @cached_property
    def outcomes(self) -> list[dict[str, str]]:
        return self._rows("outcomes.csv")

    @cached_property
    def aims(self) -> list[dict[str, str]]:
        """Empty without `compare_aims`."""
        return self._rows("aims.csv") if "aims.csv" in self.files else []

    def write(self, folder: str | os.PathLike[str]) -> None:
        """All the files or none. InputError if the folder cannot take them, or one would replace an input."""
        if errors := output_folder.try_to_write(Path(folder), self.files, keep=self._inputs):
            raise InputError(map(Issue, errors))

    def _rows(self, name: str) -> list[dict[str, str]]:
        # A leading apostrophe is always the guard against formulas, since a cell's own is guarded too.
        lines = csv.reader(io.StringIO(self.files[name].decode("utf-8-sig"), newline=""))
        header, *rows = ([cell.removeprefix("'") for cell in line] for line in lines)
        return [dict(zip(header, row, strict=True)) for row in rows]
