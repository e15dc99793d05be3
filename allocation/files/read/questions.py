"""What the wording of a question, or of an answer, says about choices and their ranks."""

import re
from collections.abc import Sequence

from allocation.files.vocabulary import CHOICE, COURSE, RANKING, main_words, words

_ORDINALS = {
    word: rank
    for language in (
        "first second third fourth fifth sixth seventh eighth ninth tenth",
        "erste zweite dritte vierte funfte sechste",
        "erstwunsch zweitwunsch drittwunsch viertwunsch funftwunsch",
        "erstwahl zweitwahl drittwahl viertwahl funftwahl",
        "premier deuxieme troisieme quatrieme cinquieme sixieme",
        "primera segunda tercera cuarta quinta sexta",
        "primeira segunda terceira quarta",
        "prima seconda terza",
        "eerste tweede derde vierde vijfde",
    )
    for rank, word in enumerate(language.split(), 1)
}
# These count only beside a word such as "choice": "Pick two" and "I would like" give no rank.
_NUMERALS = {
    word: rank
    for numerals in ("one two three four five six seven eight nine ten", "i ii iii iv v vi", "primary secondary")
    for rank, word in enumerate(numerals.split(), 1)
}
_ORDINAL = r"\b(\d{1,4}) ?(?:st|nd|rd|th|er|re|e|eme)\b"
_PERIOD = "(?:year|term|semester|semestre|annee|jahr|period|block|slot|session|day|week)"
_NUMBERED = rf"\b(?:{CHOICE}|{COURSE}) ?(?:number |no )?(\d{{1,3}})\b|^(\d{{1,3}}) {CHOICE}$"
_ABOUT_CHOICES = (
    rf"\b(?:{CHOICE}|{COURSE}|options|picks|prefer\w*|rank\w*|choos\w*|chosen|wishes|voeux|\w+wunsch|\w+wahl)\b"
)
_NOT_WANTED = (
    r"\b(?:not|don t|cannot|can t|never|avoid\w*|exclude\w*|least|dislike\w*|veto|already|previous\w*|taken|took"
    r"|completed|passed|current\w*|last (?:year|term|semester)|conflicts?|allocat(?:ed|ion)|assigned|grades?|marks?"
    r"|why|reasons?|motivation|explain)\b"
)
_HARMLESS = (
    r"\bat least\b|\bto least\b|\bleast (?:\w+ )?to\b|\d\D{0,12}(?:least|not)\b|\bbe \w+"
    r"|\bcurrent (?:year|term|semester)|(?<=you )have(?: not|n t) (?:yet |already )?(?:taken|completed|passed)"
)


def is_about_choices(question: str) -> bool:
    return bool(re.search(_ABOUT_CHOICES, words(question)))


def asks_for_ranking(question: str) -> bool:
    return bool(re.search(rf"\b{RANKING}\b", words(question)))


def is_about_unwanted(question: str) -> bool:
    """Whether a question names courses for another reason than that they are wanted, as "Already taken" does."""
    # Instructions such as "(1 = most, 5 = least)" or "Do not pick one twice." are not the question.
    text = main_words(re.split(r"[.?!]\s|\b(?:if|in case)\b", question)[0])
    return bool(re.search(_NOT_WANTED, re.sub(_HARMLESS, "", text)))


def is_fallback(header: str) -> bool:
    """Whether the column holds a choice that comes after all the numbered ones."""
    pattern = (
        r"\b(?:back ?up|reserve|alternat\w+|fall ?back|ersatz\w*|(?:next|last) (?:choice|pick|preference|resort))\b"
    )
    return bool(re.search(pattern, words(header)))


def is_choice_at_rank(header: str) -> bool:
    """Whether the header says just what "2nd choice" or "Choice 2" does."""
    text = main_words(header)
    if text in _ORDINALS:
        return text.endswith(("wunsch", "wahl"))
    if not (re.search(r"\d", text) or any(word in _ORDINALS or word in _NUMERALS for word in text.split())):
        return False
    rest = without_rank(text)
    return bool(_rank_in_words(text) and re.fullmatch(f"(?:your )?(?:{COURSE} )?{CHOICE}(?: {COURSE})?", rest))


def is_numbered_series(headers: Sequence[str]) -> bool:
    """Whether the headers count up from 1, as "C1" and "C2" do. "Term 1" and "Major 1" are not ranks."""
    stems = set(map(without_rank, headers))
    if len(stems) != 1 or re.search(rf"\b(?:{_PERIOD}|major|minor)\b", stems.pop()):
        return False
    return all(re.findall(r"\d+", header)[-1:] == [str(number)] for number, header in enumerate(headers, 1))


def rank_in(text: str) -> int | None:
    """The 2 of "2nd choice", "Second", "Choice 2" or "Pick 3 courses [2]"."""
    label = re.split(r"\[|: | - ", text[-500:].removesuffix(" - Selected Choice"))[-1]
    return _rank_in_words(words(label)) or _rank_in_words(words(text))


def without_rank(header: str) -> str:
    """What the headers of a column per rank have in common."""
    text = re.sub(rf"{_ORDINAL}|(?:\b(?:number|no) )?\d+", " ", words(header))
    return " ".join(word for word in text.split() if word not in _ORDINALS and word not in _NUMERALS)


def _rank_in_words(text: str) -> int | None:
    if text.isdecimal() and len(text) < 3:
        return int(text)
    plain = re.sub(rf"\w+ (?:{_PERIOD}|language|langue|lingua|generation)\b", "", text)
    for word in re.sub(r"(?<=\d) (?=(?:st|nd|rd|th)\b)", "", plain).split():
        if ordinal := re.fullmatch(_ORDINAL, word):
            return int(ordinal[1])
        if word in _ORDINALS:
            return _ORDINALS[word]
    if re.search(r"\d", text) and (numbered := re.findall(_NUMBERED, text)):
        return int("".join(numbered[-1]))
    first, _, second = text.partition(" ")
    for numeral, other in (first, second), (second, first):
        if numeral in _NUMERALS and other in ("choice", "preference", "option", "priority"):
            return _NUMERALS[numeral]
    return 1 if re.search(r"\btop (?:choice|pick|preference)\b", text) else None
