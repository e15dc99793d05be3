"""Numbers that a cell's format shows as a code: 7 as 007, S0007 or 000-007."""

import re

_CODE = re.compile(r"(?:[^\W\d_]+[-/_]?)?\d++(?:[-/ ]\d++)*+(?![.,]\d)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?: \d{3})+")
_PIECE = re.compile(r'"([^"]*)"|\\(.)|\[[^]]*\]|[_*].|(.)', re.S)
_PLAIN = "0#-/ "


def pattern_of(number_format: str) -> list[str]:
    """The texts before, between and after the zeros of an Excel format that makes codes. Empty for any other."""
    texts = [""]
    for quoted, escaped, bare in _PIECE.findall(number_format):
        if bare == ";":
            break
        if bare not in _PLAIN and (bare in "DEGHMYdeghmsy" or not bare.isalpha()):
            return []
        if bare == "0":
            texts.append("")
        elif bare != "#":
            texts[-1] += quoted + escaped + bare
    return texts if len(texts) > 2 or (len(texts) == 2 and texts[0].strip()) else []


def format_code(digits: str, pattern: list[str]) -> str:
    """The whole number as a format with this pattern shows it."""
    first, *others = pattern
    padded = digits.zfill(len(others))
    spare = len(padded) - len(others)
    shown = first + padded[:spare] + "".join(map(str.__add__, padded[spare:], others))
    return code_in(shown, padded)


def code_in(shown: str, digits: str) -> str:
    """The code in the text that a cell shows for this whole number. A unit or a thousands mark makes none."""
    code = _CODE.match(shown.strip())
    if not code or _THOUSANDS.fullmatch(code[0]):
        return digits
    return code[0] if re.sub(r"\D", "", code[0]).endswith(digits) else digits
