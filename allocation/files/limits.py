"""The largest inputs that are accepted."""

FILE_BYTES = 50 * 2**20
UNPACKED_BYTES = 500 * 2**20
COLUMNS = 32_000
CELLS = 35_000_000
"""Of one table. These two leave room for Moodle's three columns per committee."""
CANDIDATES = 200_000
COMMITTEES = 10_000
PAIRS = 10_000_000
QUOTAS = 1_000_000

ID_LENGTH = 200
"""Of an id, an attribute's name or a value."""
NAME_LENGTH = 500
"""Of a name or an e-mail address."""
COUNT = 2**31 - 1
"""The largest size, count, numerator or denominator: what a database's integer holds."""


def refusal(limit: int, what: str) -> str:
    """For a table that is refused before all of it has been counted."""
    return f"There are more than the limit of {limit:,} {what}. Leave some out, or split the round."
