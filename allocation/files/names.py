"""The words of a name, or of a text that may hold one."""

import re
import unicodedata

Identity = tuple[str, str, str, str]
"""A person's id, name, address and login. Any may be blank."""
Tokens = tuple[str, ...]

# Chinese, Japanese and Korean put no spaces around a name, so each of their characters is a word.
# Compiling this takes milliseconds, which a roster in plain ASCII is spared.
_WORD = r"[\u3040-\u9fff]|[\u1100-\u1112][\u1160-\u11ff]+|[^\W_\u1100-\u11ff\u3040-\u9fff]+"
_ASCII_WORD = re.compile(r"[a-z0-9]+")
_ACCENT = re.compile(r"[\u0300-\u036f]")
FILLER = frozenset(
    {"and", "or", "not", "no", "yes", "none", "nobody", "anyone", "one", "na", "please", "the", "with"}
    | {"mr", "ms", "mrs", "dr", "de", "la", "le", "da", "di", "del", "der", "van", "von", "bin", "al"}
)


def words_of(text: str) -> Tokens:
    """In lower case, without accents or punctuation."""
    if text.isascii():
        return tuple(_ASCII_WORD.findall(text.lower()))
    return tuple(re.findall(_WORD, _ACCENT.sub("", unicodedata.normalize("NFKD", text)).casefold()))


def parts_of(name: Tokens) -> list[str]:
    """Without initials, numbers, titles and particles."""
    return [word for word in name if len(word) > 1 and not word.isdecimal() and word not in FILLER]
