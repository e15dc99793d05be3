"""Ways in which a list of projects lets a supervisor past their cap. Each is a warning: it may be meant."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from allocation.files.inputs import CommitteeRow, value_key
from allocation.files.log import Log, listing
from allocation.files.names import Tokens, words_of
from allocation.files.rule_headers import mentions_supervisor, says_supervisor
from allocation.files.values import quote

_TITLE = re.compile(r"dr|prof|professor|doctor|mr|ms|mrs|miss|mx|assoc|associate|assistant")


def warn_of_split_loads(rows: Sequence[CommitteeRow], keys: Mapping[str, str], log: Log) -> None:
    """`keys` has the column of each attribute that the file has."""
    held: dict[str, dict[str, str]] = defaultdict(dict)
    for row in rows:
        for attribute, value in row.groups:
            if attribute in keys and mentions_supervisor(attribute):
                held[attribute][value_key(value)] = value
    mains = list(filter(says_supervisor, held))
    for main in mains:
        spellings: dict[Tokens, list[str]] = defaultdict(list)
        for value in held[main].values():
            spellings[tuple(sorted(word for word in words_of(value) if not _TITLE.fullmatch(word)))].append(value)
        for alike in (alike for name, alike in spellings.items() if name and len(alike) > 1):
            message = f"{listing(alike)} are read as different people, so a cap counts each apart."
            log.warn(f"{message} If they are one, spell them alike.", log.header_line, keys[main])
    for other in held if mains else ():
        if other != mains[0] and (both := [value for key, value in held[other].items() if key in held[mains[0]]]):
            message = (
                f"A cap on {quote(mains[0])} does not count this column, which also has {listing(both, 3)}. "
                "To count joint supervisors, put both in one cell, with ; between them."
            )
            log.warn(message, log.header_line, keys[other])
