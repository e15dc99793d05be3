"""What may be an id, a name, an attribute or a value: one set of rules for files, forms and the API.

A text that is `tidy` and has no fault is written to a file and read back unchanged. A fault is a sentence for the
user, or "" if there is none.
"""

import re
from collections.abc import Collection, Iterator

from allocation.files import limits
from allocation.files.formats.cells import SPREADSHEET_ERRORS, clean, one_line
from allocation.files.inputs import fold
from allocation.files.values import quote

BETWEEN_CHOICES = re.compile("[;=]")


def tidy(text: str) -> str:
    """What the readers make of a cell: one line, without outer spaces or invisible characters."""
    return one_line(clean(text).strip())


def length_fault(text: str, limit: int) -> str:
    if len(text) > limit:
        return f"{quote(text)} has {len(text):,} characters, and the limit is {limit}. Shorten it."
    return ""


def text_fault(text: str, limit: int) -> str:
    """For any text that is stored. The limit is ID_LENGTH or NAME_LENGTH."""
    if text in SPREADSHEET_ERRORS:
        return f"{text} is what a failed formula leaves. Mend the formula or type the value."
    return length_fault(text, limit)


def value_fault(value: str) -> str:
    """For what must be one value. Where several may stand, `;` has separated them already."""
    if ";" in value:
        return f'The value {quote(value)} holds ";", which separates values. Leave it out, or give each by itself.'
    return text_fault(value, limits.ID_LENGTH)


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
