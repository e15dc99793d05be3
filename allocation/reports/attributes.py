"""An attribute's name inside a sentence. It is a column's heading: often a noun, but from a form a whole question."""


def mention(attribute: str) -> str:
    """`faculty`, or `“What is your faculty?”`."""
    return f"“{attribute}”" if _asks(attribute) else _noun(attribute)


def every(attribute: str) -> str:
    """`every faculty`, or `every answer to “What is your faculty?”`."""
    return f"every {'answer to ' if _asks(attribute) else ''}{mention(attribute)}"


def with_value(attribute: str, value: str) -> str:
    """`faculty Law`, or `the answer Law to “What is your faculty?”`."""
    return f"the answer {value} to {mention(attribute)}" if _asks(attribute) else f"{mention(attribute)} {value}"


def column(attribute: str) -> str:
    """`the column “team”`, where a bare `team` or `priority` would read as a word of the sentence."""
    return f"the column “{attribute}”" if attribute else "the roster"


def caption(attribute: str) -> str:
    """What stands before a value in a table: `faculty:`, or `What is your faculty?`."""
    return attribute if _asks(attribute) else f"{_noun(attribute)}:"


def _asks(attribute: str) -> bool:
    return "?" in attribute


def _noun(attribute: str) -> str:
    return attribute.rstrip(": ") or attribute
