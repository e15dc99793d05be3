"""What may be an id, a name, an attribute or a value: one set of rules for files, forms and the API.

A text that is `tidy` and that parses is written to a file and read back unchanged. A fault, like a ValueError, is a
sentence for the user.
"""

import re
from collections.abc import Collection, Iterator

from allocation.files import limits
from allocation.files.formats.cells import SPREADSHEET_ERRORS, clean, one_line
from allocation.files.inputs import fold
from allocation.files.values import quote

BETWEEN_CHOICES = re.compile("[;=]")
_ANONYMOUS = ("anonymous", "anonym", "anonyme", "anónimo", "anônimo", "anonimo", "anoniem", "n/a", "none", "-")


def tidy(text: str) -> str:
    """What the readers make of a cell: one line, without outer spaces or invisible characters."""
    return one_line(clean(text).strip())


def is_given(text: str) -> bool:
    """False for what forms and people write where they have no address, such as "anonymous"."""
    return text.casefold() not in _ANONYMOUS


def parse_text(limit: int, text: str) -> str:
    """Any text that is stored, on one line. The limit is ID_LENGTH or NAME_LENGTH."""
    text = one_line(text)
    if text in SPREADSHEET_ERRORS:
        raise ValueError(f"{text} is what a failed formula leaves. Mend the formula or type the value.")
    if len(text) > limit:
        raise ValueError(f"{quote(text)} has {len(text):,} characters, and the limit is {limit}. Shorten it.")
    return text


def parse_value(text: str) -> str:
    """What must be one value. Where several may stand, `;` has separated them already."""
    if ";" in text:
        advice = "Leave it out, or give each by itself."
        raise ValueError(f'The value {quote(text)} holds ";", which separates values. {advice}')
    return parse_text(limits.ID_LENGTH, text)


def committee_id_faults(ids: Collection[str], saved: Collection[str] = ()) -> Iterator[tuple[str, str]]:
    """Each of a list's ids that a file could take for others, with its fault.

    An id may hold `;` or `=`, as a course's title can, unless a part of it is blank or is another id. Those that are
    `saved` already are not at fault, since an id cannot change.
    """
    known, old = {fold(id): id for id in ids}, set(map(fold, saved))
    for id in ids:
        is_new, parts = fold(id) not in old, BETWEEN_CHOICES.split(id)
        if id == "*" and is_new:
            yield id, 'The id cannot be "*", which stands for all of them. Choose another.'
        if len(parts) == 1:
            continue
        others = [known[key] for key in map(fold, parts) if key in known]
        confused = f"In a list of choices, {quote(id)} could not be told from other ids"
        if not is_new:
            for other in dict.fromkeys(others):
                if fold(other) not in old:
                    yield other, f"{confused} if {quote(other)} were one. Choose another id."
        elif others or not all(map(str.strip, parts)):
            yield id, f"{confused}. Leave out ; and =."
