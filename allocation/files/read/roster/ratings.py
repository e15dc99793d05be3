"""What the cells of a column per course, or the ranks of a row per choice, mean."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import Enum, auto
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from allocation.files.inputs import fold
from allocation.files.log import Log
from allocation.files.read.frame import Frame
from allocation.files.read.questions import asks_for_ranking, rank_in
from allocation.files.values import parse_number
from allocation.files.vocabulary import words

_TICKS = (
    *("x", "y", "yes", "true", "on", "selected", "checked", "accept", "✓", "✔", "☑", "✅"),
    *("ja", "oui", "si", "sí", "wahr", "vrai", "verdadero"),
)
_REFUSALS = (
    "|-|–|-99|n|no|false|off|n/?a|none|deny|exclude|never|unranked|unrated|unselected|no thanks|☐|nein|non|falsch|faux"
    "|falso|not (?:at all )?(?:interested|ranked|chosen|selected|applicable|available|a choice)(?: at all)?"
    "|no rating given|no interest|(?:strongly )?disagree"
)
_DEGREES = (
    "extremely interested|strongly (?:prefer(?:red)?|agree)|very high|love(?: it)?",
    "very interested|high(?: priority| interest)?|preferred|agree|like(?: it)?",
    "interested|moderately interested|medium(?: priority| interest)?|acceptable|ok|okay",
    "somewhat interested|maybe|neutral|if needed|if need be",
    "slightly interested|low(?: priority| interest)?|last resort",
)
_LABELLED = r"(\d{1,3})\s*[-–=:(]\s*[^\W\d].*"
_GOOD = "(?:best|most|top|highest|first|1st|favou?rite|love|very)"
_BAD = "(?:worst|least|lowest|last|not)"
_BEING = "(?: is| being| means| for| as)?(?: the| your| my)?"
_ONE_IS_GOOD = rf"\b(?:1|lower|lowest){_BEING} (?:{_GOOD}|better)\b|\b(?:[2-9]|10){_BEING} {_BAD}\b"
_ONE_IS_BAD = rf"\b[01]{_BEING} {_BAD}\b|\b(?:[2-9]|10|higher|highest){_BEING} (?:{_GOOD}|better)\b"
_PERHAPS_RANKING = r"\b(?:choices?|pref(?:erences?)?|priorit\w+|prioridad|position|seq(?:uence)?)\b"
_PERHAPS_RISING = rf"\b(?:rat(?:e|ing)|scores?|points|stars|how (?:much|interested)|{_BAD} (?:\w+ )?to {_GOOD})\b"


class Form(Enum):
    NO = auto()
    NUMBER = auto()
    ORDINAL = auto()
    WORD = auto()


class Rating(NamedTuple):
    form: Form
    value: Fraction | int = 0


@lru_cache(maxsize=4096)
def parse_rating(text: str) -> Rating | None:
    """None if the text is no kind of rating."""
    text = fold(text[:100])
    labelled = re.fullmatch(_LABELLED, text)
    if re.fullmatch(_REFUSALS, text):
        return Rating(Form.NO)
    if (number := parse_number(text)) is not None:
        return Rating(Form.NUMBER, number)
    if text.rstrip("\ufe0f") in _TICKS:
        return Rating(Form.WORD, 2)
    if (
        len(text) < 30
        and not re.search("[,;]|^[-−–]", text)
        and (rank := rank_in(re.sub(r"^#|^(?=\d+\.$)", "rank ", text)))
    ):
        return Rating(Form.ORDINAL, rank)
    if labelled:
        return Rating(Form.NUMBER, int(labelled[1]))
    return next((Rating(Form.WORD, at) for at, degree in enumerate(_DEGREES) if re.fullmatch(degree, text)), None)


def holds_ranks(frame: Frame, column: int) -> bool:
    ratings = [parse_rating(text) for text in frame.sample(column, 30)]
    return 2 * sum(rating is not None and rating.form is not Form.NO for rating in ratings) >= max(1, len(ratings))


def scale(
    ratings: Mapping[str, Rating],
    headers: Sequence[str],
    answers: Iterable[list[str]],
    log: Log,
    *,
    column: str,
    high: bool = False,
) -> Callable[[Rating], int | None]:
    """What gives each rating its level, the lowest best, or None where it means "not chosen".

    `answers` are each person's cells; `high` says that the tool's highest number is known to be its best.
    """
    forms = {rating.form for rating in ratings.values() if rating != (Form.NUMBER, 0)} - {Form.NO}
    numbers = {rating.value for rating in ratings.values() if rating.form is Form.NUMBER}
    if Form.WORD in forms and len(forms) > 1:
        message = "The answers mix numbers with words or ticks, which cannot be put in order. Use one kind."
        log.error(message, column=column)
    direction = "high"
    if len(numbers - {0}) > 1 or (numbers - {0} and Form.ORDINAL in forms) or log.options.answer("best_number"):
        hint = "high" if high else "low" if Form.ORDINAL in forms else _direction(ratings, headers, answers)
        direction = log.decide("best_number", hint)
        if not direction:
            message = (
                f"The numbers run from {float(min(numbers)):g} to {float(max(numbers)):g}, and nothing says whether "
                "a high or a low one is best. Say which."
            )
            log.error(message, column=column, option="best_number")
    zero = _zero(direction, len(numbers) > 2 and not high, log, column) if 0 in numbers else ""

    def level(rating: Rating) -> int | None:
        if rating.form is Form.NO or (rating == (Form.NUMBER, 0) and zero != "chosen"):
            return None
        millionths = round(rating.value * 10**6)
        return -millionths if rating.form is Form.NUMBER and direction == "high" else millionths

    return level


def _direction(ratings: Mapping[str, Rating], headers: Sequence[str], answers: Iterable[list[str]]) -> str:
    asked = " | ".join(dict.fromkeys(map(words, headers[:20])))
    said = " | ".join([asked, *(words(text) for text in ratings if re.fullmatch(_LABELLED, text))])
    low, high = bool(re.search(_ONE_IS_GOOD, said)), bool(re.search(_ONE_IS_BAD, said))
    if low != high:
        return "low" if low else "high"
    if low or re.search(_PERHAPS_RISING, asked):
        return ""
    if asks_for_ranking(asked):
        return "low"
    given = (
        sorted(ratings[cell].value for cell in cells if cell in ratings and ratings[cell].value) for cells in answers
    )
    if re.search(_PERHAPS_RANKING, asked) and all(values == list(range(1, len(values) + 1)) for values in given):
        return "low"
    return ""


def _zero(direction: str, worth_saying: bool, log: Log, column: str) -> str:
    answer = log.decide("zero", "" if direction == "low" else "unchosen")
    if not answer:
        message = "The lowest number is best, so 0 could be a first choice or no choice at all. Say which."
        log.error(message, column=column, option="zero")
    elif worth_saying and direction and not log.options.answer("zero"):
        log.warn("A rating of 0 is read as not chosen.", column=column, option="zero")
    return answer
