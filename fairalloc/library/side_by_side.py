"""Every aim on the same round and seed, as the rows of aims.csv and as a table to print."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from allocation.engine.model import Aim, spread
from allocation.files.inputs import Inputs
from allocation.files.write.spreadsheets import Row
from allocation.pipeline import solve_inputs
from allocation.reports.solved import Solved

HEADER = ("prefer", "formed", "placed", "first_choices", "worst_rank", "with_nothing", "ended")


def rows(inputs: Inputs, chosen: Solved, on_progress: Callable[[float, str], None] | None) -> list[Row]:
    """The aim that was `chosen` is not run again. Each of the others has the whole time limit."""
    found: list[Row] = [HEADER]
    for aim in Aim:
        solved = chosen
        if aim is not chosen.settings.prefer:

            def tell(fraction: float, note: str, aim: Aim = aim) -> None:
                if on_progress:
                    on_progress(fraction, f"{aim}: {note}")

            solved = solve_inputs(inputs, replace(chosen.settings, prefer=aim), chosen.words, on_progress=tell)
        result = solved.result
        by_rank, by_places = spread(solved.problem, result.allocation)
        figures = result.score.formed, result.score.placed, sum(by_rank[:1]), len(by_rank) or None, sum(by_places[:1])
        found.append((aim.value, *figures, result.ended))
    return found


def lines(table: Sequence[Row]) -> Iterator[str]:
    cells = [
        [f"{cell:,}" if isinstance(cell, int) else str(cell or "-").replace("_", " ") for cell in row] for row in table
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for aim, *figures, ended in cells:
        yield "  ".join(["", aim.ljust(widths[0]), *map(str.rjust, figures, widths[1:]), ended])
