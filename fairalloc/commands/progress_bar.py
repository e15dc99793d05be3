"""A progress bar on standard error, where that is a terminal."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

WIDTH = 20


@contextmanager
def progress_bar(first_note: str) -> Iterator[Callable[[float, str], None] | None]:
    """Gives the function that draws it, if there is a terminal. The line is wiped at the end."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield None
        return

    def overwrite(line: str) -> None:
        # A line that reaches the last column wraps, and could then not be overwritten.
        room = (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1
        print(f"{line:<{room}.{room}}", end="\r", file=sys.stderr, flush=True)

    def draw(fraction: float, note: str) -> None:
        overwrite(f"[{'#' * int(fraction * WIDTH):<{WIDTH}}] {fraction:4.0%} {note}")

    draw(0, first_note)
    try:
        yield draw
    finally:
        overwrite("")
