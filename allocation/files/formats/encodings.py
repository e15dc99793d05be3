"""From bytes to text. Unicode is recognised; anything older is a guess, which is said and can be overruled."""

import codecs
import re

from allocation.files.log import Log, Unreadable
from allocation.files.options import Answer
from allocation.files.values import quote

CODE_PAGES = {
    "cp1252": "Western European (Windows)",
    "cp1250": "Central European (Windows)",
    "mac_roman": "Western European (Mac)",
    "cp850": "Western European (DOS)",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "cp949": "Korean",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
}
_LATIN = ("cp1252", "cp1250", "mac_roman", "cp850")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORD = re.compile(rb"[a-zA-Z\x80-\xff]+")
_SAMPLE = 100_000


def decode(data: bytes, log: Log) -> str:
    if wide := _wide_encoding(data):
        return _decode_as(data, wide)
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", data[:_SAMPLE].rstrip(b"\0"))) > 4 + min(len(data), _SAMPLE) // 20:
        raise Unreadable("This is not a table. Save it as CSV, XLSX, XLS or ODS.")
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1

    if not log.options.answer("encoding") and (mended := _mend_utf8(data)):
        log.warn("The file is UTF-8 but for a few letters, which were read as Western European. Check them.", line)
        return mended
    words = [word for word in dict.fromkeys(_WORD.findall(data[: 20 * _SAMPLE])) if not word.isascii()][:2000]
    usable = [encoding for encoding in CODE_PAGES if _is_usual(data, encoding)]
    shown = {name: quote(b" ".join(words[:2]).decode(name, "ignore")) for name in usable}
    answers = [Answer(name, f"{CODE_PAGES[name]}: {shown[name]}") for name in usable]
    if log.options.answer("encoding"):
        return _decode_as(data, log.decide("encoding", answers=answers))
    likely = _likely(words, usable)
    if not log.decide("encoding", likely[0] if len(likely) == 1 else "", answers):
        readings = ", ".join(f"{name} gives {shown[name]}" for name in likely or usable)
        message = f"The file is not Unicode and its encoding is unclear: {readings}. Name it, or save as CSV UTF-8."
        raise Unreadable(message, line, option="encoding")
    log.warn(
        f"The file is not Unicode and was read as {CODE_PAGES[likely[0]]}, which gives {shown[likely[0]]}. "
        "If that looks wrong, name the encoding.",
        line,
        option="encoding",
    )
    return data.decode(likely[0])


def _wide_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 and min(even, odd) <= len(head) // 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except (LookupError, ValueError):
        message = f"The file cannot be read in the encoding {quote(encoding)}. Save it again as CSV UTF-8."
        raise Unreadable(message) from None


def _mend_utf8(data: bytes) -> str:
    """UTF-8 into which someone pasted Western European text, or nothing if the file is not that."""
    text = data.decode(errors="surrogateescape")
    accented = re.compile("[a-zA-Z][\xc0-\u017f]|[\xc0-\u017f][a-zA-Z]")
    stray = re.compile("[\udc80-\udcff]")
    strays = len(stray.findall(text))
    others = len(re.findall("[^\x00-\x7f]", text)) - strays
    if others < 2 * strays and (not accented.search(text) or re.search("[\udc80-\udcff]{3}", text)):
        return ""
    return stray.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def _likely(words: list[bytes], usable: list[str]) -> list[str]:
    """Statistics need more text than a few accented names give, so Latin code pages are tried by their spelling."""
    odd = {name: sum(_is_odd(word.decode(name)) for word in words) for name in _LATIN if name in usable}
    best = min(odd, key=odd.__getitem__)
    if odd[best] <= len(words) // 4:
        return [best]

    from charset_normalizer import from_bytes

    matches = [match for match in from_bytes(b" ".join(words), cp_isolation=usable) if match.encoding in usable]
    top = max((match.coherence for match in matches), default=0)
    return [match.encoding for match in matches if match.coherence > top - 0.2]


def _is_usual(data: bytes, encoding: str) -> bool:
    try:
        text = data.decode(encoding)
        # Korean's code page accepts most Japanese too, but as syllables that are too rare for its older standard.
        return encoding != "cp949" or len(text.encode("euc_kr")) <= 1.02 * len(data)
    except UnicodeError:
        return False


def _is_odd(word: str) -> bool:
    """Whether no Latin-script language would spell a word so."""
    if len(word) == 1:
        return False
    parts = re.split("[’‘“”„«»–—…°ºª€\xa0]", word)
    return any(
        not part.isalpha()
        or re.search("[^a-zA-Z]{4}|^[^a-zA-Z]{2,}$", part)
        or not (part.isupper() or part[1:].islower() or re.sub("[A-Z]", "a", part)[1:].islower())
        for part in parts
        if len(part) > 1
    )
