"""Markdown tables, printed a row at a time so that a long benchmark shows its progress."""


def header(*titles: str) -> None:
    row(*titles)
    print("|" + "---|" * len(titles))


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells) + " |", flush=True)


def beside(found: int, known: int | None) -> str:
    return f"{found:,}" if known in (None, found) else f"{found:,} (optimum {known:,})"


def seconds(taken: float, *, finished: bool, digits: int = 1) -> str:
    return f"{taken:.{digits}f}{'' if finished else ' (limit)'}"
