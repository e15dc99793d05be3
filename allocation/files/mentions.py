"""Whether a typed text is about one person. In doubt it is, as this serves their erasure."""

from collections.abc import Collection, Iterable

from allocation.files.names import Identity, Tokens, parts_of, words_of


class Mentions:
    """`identities` are all that the person has gone by, and `others` the names of everybody else."""

    def __init__(self, identities: Collection[Identity], others: Iterable[str]) -> None:
        texts = {text for code, name, email, login in identities for text in (code, name, email, login)}
        self._whole = set(filter(None, map(words_of, texts)))
        self._names = list(filter(None, (parts_of(words_of(name)) for _, name, _, _ in identities)))
        self._parts = {part for name in self._names for part in name}
        names = ({*parts_of(words_of(name))} for name in others) if self._parts else ()
        self._namesakes = {frozenset(name) for name in names if name & self._parts}

    def found_in(self, text: str, subject: str = "") -> bool:
        """Their id, address, login or full name counts, and so does part of their name that is nobody else's here.

        A part is somebody else's if the text gives more of that name, or was typed about a `subject` who has it too.
        """
        words = words_of(text)
        if any(_holds(words, whole) for whole in self._whole):
            return True
        parts = self._parts.intersection(words)
        if len(parts) > 1:
            return True
        parts.difference_update(words_of(subject))
        return bool(parts) and not any(parts <= name and len(name.intersection(words)) > 1 for name in self._namesakes)

    def found_in_answer(self, value: str) -> bool:
        """An answer that is just a two-part name is not theirs if it shares one part and the other has a new initial.

        That person, such as a supervisor, need not be on the roster.
        """
        if not self.found_in(value):
            return False
        words = words_of(value)
        parts = parts_of(words)
        if len(parts) != 2 or not value.istitle() or any(_holds(words, whole) for whole in self._whole):
            return True
        # A short form, such as Tom for Thomas, mostly keeps the initial.
        initials = {part[0] for part in self._parts}
        return not any(
            parts[end] == name[end] and parts[~end][0] not in initials for name in self._names for end in (0, -1)
        )


def _holds(words: Tokens, run: Tokens) -> bool:
    return run[0] in words and any(words[start : start + len(run)] == run for start in range(len(words)))
