"""One spelling for each attribute and value."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from allocation.engine.model import Group
from allocation.files.formats.cells import one_line
from allocation.files.inputs import value_key
from allocation.files.log import Log, listing, suggest
from allocation.files.options import Role
from allocation.files.read.records import Written
from allocation.files.tables import SPECS
from allocation.files.values import quote


def usual_spellings(cells: Mapping[str, int]) -> dict[str, str]:
    """The commonest spelling of each value, so that the order of the rows does not choose it."""
    counts: Counter[str] = Counter()
    for text, count in cells.items():
        for part in text.split(";"):
            counts[one_line(part.strip())] += count
    return {value_key(text): text for text in sorted(counts, key=lambda text: (counts[text], text.swapcase()))}


class GroupSpelling:
    """The groups of the roster or of the committees, for rows that name them. `owner` and `nobody` start sentences."""

    def __init__(
        self, attributes: Sequence[str], groups: Iterable[Group], log: Log, *, owner: str, nobody: str
    ) -> None:
        self.log, self.owner, self.nobody = log, owner, nobody
        self.attributes = {value_key(attribute): attribute for attribute in attributes}
        self.held: dict[str, dict[str, str]] = defaultdict(dict)
        for group in sorted(groups):
            self.held[group.attribute][value_key(group.value)] = group.value
        self._unheld: dict[tuple[str, str], str] = {}

    def respell(self, written: Written) -> Any:
        """The row, or None if there is no such attribute. A value that nobody has is only a warning."""
        row, log = written.row, self.log
        attribute = self.attributes.get(value_key(row.attribute))
        if not attribute:
            complaint = no_attribute(self.owner, row.attribute, list(self.attributes.values()), log)
            log.dangling(SPECS[log.table].noun, *complaint, *written.at(Role.ATTRIBUTE))
            return None
        value = row.value and self.held[attribute].get(value_key(row.value))
        if row.value and not value:
            if (attribute, value_key(row.value)) not in self._unheld:
                nearest = log.nearest(row.value, self.held[attribute].values())
                message = f"{self.nobody} {attribute} is {quote(row.value)}.{suggest(nearest)}"
                log.warn(message, *written.at(Role.VALUE), nearest=nearest)
            value = self._unheld.setdefault((attribute, value_key(row.value)), row.value)
        return row._replace(attribute=attribute, value=value)


def no_attribute(owner: str, name: str, attributes: Sequence[str], log: Log) -> tuple[str, str]:
    """The complaint, and the nearest match."""
    nearest = log.nearest(name, attributes)
    stored = f"Its attributes are {listing(attributes)}." if attributes else "It has none."
    return f"{owner} has no attribute {quote(name)}.{suggest(nearest) or ' ' + stored}", nearest
