"""The words of a name, or of a text that may hold one."""

import re
import unicodedata

Identity = tuple[str, str, str, str]
"""A person's id, name, address and login. Any may be blank."""
Tokens = tuple[str, ...]

# Chinese, Japanese and Korean put no spaces around a name, so each of their characters is a word.
_WORD = re.compile(r"[\u3040-\u9fff]|[\u1100-\u1112][\u1160-\u11ff]+|[^\W_\u1100-\u11ff\u3040-\u9fff]+")
_ACCENT = re.compile(r"[\u0300-\u036f]")
FILLER = frozenset(
    {"and", "or", "not", "no", "yes", "none", "nobody", "anyone", "one", "na", "please", "the", "with"}
    | {"mr", "ms", "mrs", "dr", "de", "la", "le", "da", "di", "del", "der", "van", "von", "bin", "al"}
)


def words_of(text: str) -> Tokens:
    """In lower case, without accents or punctuation."""
    if not text.isascii():
        text = _ACCENT.sub("", unicodedata.normalize("NFKD", text))
    return tuple(_WORD.findall(text.casefold()))


def parts_of(name: Tokens) -> list[str]:
    """Without initials, numbers, titles and particles."""
    return [word for word in name if len(word) > 1 and not word.isdecimal() and word not in FILLER]
