"""What people call their columns."""

import re
import unicodedata
from collections.abc import Mapping
from enum import Enum, auto
from functools import lru_cache

from allocation.files.options import ROLES, Role

ATTRIBUTE_MARK = "attribute:"
"""A roster header that starts with this is an attribute, whatever the rest says."""

QUESTION_CODE = re.compile(r"Q\d+(?:[_.#]\w+)*|ResponseI[dD]|RecordedDate|RecipientEmail")
"""A header in the first row of a Qualtrics export."""

_PERSON = (
    "(?:students?|candidates?|participants?|persons?|people|pupils?|members?|applicants?|learners?|employees?|staff"
    "|experts?|users?|volunteers?)"
)
_COURSE = (
    "(?:courses?|committees?|class(?:es)?|modules?|electives?|projects?|seminars?|workshops?|panels?|topics?"
    "|activity|activities|kurs|cours|curso)"
)
_NUMBER = "(?:id|id number|number|no|nr|num|code|identifier)"
_MIN = "(?:min|minimum|minimal|lower|at least|least|fewest|floor|mindest)"
_MAX = "(?:max|maximum|maximal|upper|at most|most|cap|ceiling)"
_SHARE = "(?:share|percent|percentage|pct|proportion|fraction|ratio)"
_SIZE_WORD = (
    f"(?:{_PERSON}|{_COURSE}|size|number|no|num|of|per|enroll?ments?|enrol|group|team|total|count|required"
    "|needed|allowed|available|to|run|capacity|seats|places|limit|teilnehmer|anzahl)"
)


class Kind(Enum):
    """What a roster's header says. Those that can identify a person come first, the most telling at the top."""

    ID = auto()
    PERSON_NUMBER = auto()
    LOGIN = auto()
    EMAIL = auto()
    OTHER_NUMBER = auto()
    RESPONSE_NUMBER = auto()
    PERSON = auto()
    NAME = auto()
    FIRST_NAME = auto()
    LAST_NAME = auto()
    PLACES = auto()
    RANK = auto()
    CHOICES = auto()
    COURSE = auto()
    TIME = auto()
    PRIVATE = auto()
    ATTRIBUTE = auto()


_ROSTER = {
    Kind.ID: "id",
    Kind.PERSON_NUMBER: (
        f"(?:{_PERSON}|university|school|campus|roll|registration|reg|matric|matriculation|enroll?ment|admission"
        f"|sis user|nationbuilder|unique) ?{_NUMBER}|id (?:number|no|nr)|idnumber|identifier|[su]id|matrikel ?(?:nummer"
        "|nr)?|matricul[ae]|studentnummer|numero (?:d )?etudiant"
    ),
    Kind.LOGIN: "user ?name|(?:sis )?login(?: id| name)?|net ?id|anmeldename|benutzername",
    Kind.EMAIL: (
        f"(?:(?:{_PERSON}|recipient|university|school|college|work|contact|primary|institutional|adresse) )?"
        "(?:e ?)?mail(?: ?(?:address|adresse|id))?\\d?|courriel|(?:direccion de )?correo(?: electronico)?"
    ),
    Kind.RESPONSE_NUMBER: f"(?:response|respondent|submission|entry) ?{_NUMBER}",
    Kind.PERSON: _PERSON,
    Kind.NAME: f"(?:{_PERSON} (?:s )?)?(?:full ?|display )?name\\d?|nom|nombre|naam"
    "|first and last name|name and surname",
    Kind.FIRST_NAME: f"(?:(?:{_PERSON}|recipient) )?(?:first|given|fore) ?names?|vorname|prenom",
    Kind.LAST_NAME: f"(?:(?:{_PERSON}|recipient) )?(?:last|family|sur) ?name|nachname|nom de famille|apellidos?",
    Kind.PLACES: f"places|(?:number of|no of|num|{_MAX}) (?:places|seats|{_COURSE})|(?:places|{_COURSE}) needed",
    Kind.RANK: "rank|(?:choice |preference )(?:rank|number|no|order)|priority|order|rating|score|points|weight|rang",
    Kind.CHOICES: f"(?:{_COURSE} |ranked )?(?:choices?|preferences?|prefs?|rankings?|wishes)|wunsche?|choix|voeux",
    Kind.COURSE: f"{_COURSE}(?: (?:{_NUMBER}|name|title))?",
    Kind.TIME: (
        "time ?stamp|(?:start|end|completion|recorded|submission|last modified) ?(?:time|date)|submitted(?: at| on)?"
        "|zeitstempel|horodateur|marca temporal|tijdstempel|carimbo de data hora|startzeit|heure de debut"
        "|hora de inicio"
    ),
    Kind.OTHER_NUMBER: f"(?!{_COURSE}|group|section|class|team|department|program|major|school)\\w+ id",
    Kind.PRIVATE: (
        ".*\\b(?:(?:tele|cell)?phone|mobile|tel|telefon\\w*|fax|whatsapp|contact|address\\d?|adresse|street|strasse"
        "|post ?code|postal|zip|plz|latitude|longitude|dob|birth ?(?:date|day)|date of birth|ssn|social security"
        "|passport|iban|password|signature|comments?|notes?|remarks?|feedback|why|reasons?|anything else|e ?mail"
        "|(?:preferred|middle|nick) ?name)\\b.*"
    ),
    Kind.ATTRIBUTE: (
        "(?:\\w+ )?(?:gender|sex|major|minor|department|dept|faculty|school|college|program|programme|degree|year|age"
        "|level|grade|gpa|section|cohort|campus|status|ethnicity|nationality|country|region|semester|term|credits)"
        "(?: of study| group)?"
    ),
}
_ASKING = re.compile(r"(?:q? ?\d+ )?(?:(?:please )?(?:what is|what s|enter|type|provide|state|give) )?(?:your )?")

_COMMITTEE = f"(?:{_COURSE}|group|section|team|subject|option|choice)"
_OTHERS: Mapping[str, Mapping[Role, str]] = {
    "committees": {
        Role.ID: f"(?:{_COMMITTEE} ?)?{_NUMBER}|crn|key|short ?name|kurzel",
        Role.NAME: f"(?:{_COMMITTEE} ?|full ?)?(?:name|title)|{_COMMITTEE}|label|titel|titre|nom|nombre",
        Role.MIN_SIZE: f"(?:{_SIZE_WORD} )*{_MIN}(?: ?{_SIZE_WORD})*|quorum",
        Role.MAX_SIZE: (
            f"(?:{_SIZE_WORD} )*(?:{_MAX}|capacity|limit|seats|places|spots|spaces|slots|size)(?: ?{_SIZE_WORD})*"
            "|quota|kapazitat|platze|capacite|capacidad|plazas"
        ),
    },
    "quotas": {
        Role.COMMITTEE: f"{_COURSE}(?: (?:{_NUMBER}|name|title))?|code",
        Role.ATTRIBUTE: "(?:attribute|feature|category|characteristic|field|column|dimension|variable)(?: name)?",
        Role.VALUE: "(?:attribute |feature |category )?value|name|group|level",
        Role.MIN_SHARE: f"{_MIN} ?{_SHARE}(?: percent)?|{_SHARE} {_MIN}",
        Role.MAX_SHARE: f"{_MAX} ?{_SHARE}(?: percent)?|{_SHARE} {_MAX}",
        Role.MIN: f"{_MIN}(?: (?:count|number|bound|quota|seats|places|{_PERSON}))?",
        Role.MAX: f"{_MAX}(?: (?:count|number|bound|quota|seats|places|{_PERSON}))?",
    },
    "pins": {
        Role.ID: "|".join(_ROSTER[kind] for kind in (Kind.ID, Kind.PERSON_NUMBER, Kind.LOGIN, Kind.EMAIL, Kind.PERSON)),
        Role.COMMITTEE: f"{_COURSE}(?: (?:{_NUMBER}|name|title))?|code",
        Role.RULE: "rule|type|action|kind|constraint|pin (?:or )?bar",
    },
}

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_ORDINAL = re.compile(rf"\b(?:(\d{{1,4}}) ?(?:st|nd|rd|th|er|re|e|eme)|({'|'.join(_ORDINALS)}))\b")
_CHOICE = (
    "(?:choices?|preferences?|pref|rank|ranked|option|pick|priority|wish|selection|wahl|wunsch|choix|voeu|opcion|keuze)"
)
_NUMBERED = re.compile(rf"\b(?:{_CHOICE}|{_COURSE}) ?(?:number |no )?(\d{{1,3}})\b|^(\d{{1,3}}) {_CHOICE}$")
_CHOICE_AT_RANK = re.compile(
    rf"(?:your )?(?:{_COURSE} )?(?:(?:{_ORDINAL.pattern}|\d+) (?:{_COURSE} )?{_CHOICE}(?: {_COURSE})?"
    rf"|{_CHOICE} ?(?:number |no )?\d{{1,3}})"
)
ABOUT_CHOICES = re.compile(rf"\b(?:{_CHOICE}|{_COURSE}|options|picks|prefer\w*|rank\w*|choos\w*|chosen|wishes|voeux)\b")
_NOT_WANTED = re.compile(
    r"\b(?:not|don t|cannot|can t|never|avoid\w*|exclude\w*|least|dislike\w*|veto|already|previous\w*|taken|took"
    r"|completed|passed|current\w*|last (?:year|term|semester)|conflicts?|allocat(?:ed|ion)|assigned|grades?|marks?)\b"
)


@lru_cache(maxsize=4096)
def words(header: str) -> str:
    """Lower-case words without accents or punctuation: "StudentID", "student_id" and "Student ID:" are the same."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:500]).replace("%", " percent ").replace("#", " number ")
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join(re.findall(r"[^\W_]+", "".join(letter for letter in letters if not unicodedata.combining(letter))))


@lru_cache(maxsize=4096)
def roster_kind(header: str) -> Kind | None:
    if header.casefold().startswith(ATTRIBUTE_MARK):
        return Kind.ATTRIBUTE
    text = _ASKING.sub("", _without_aside(header), count=1)
    if _CHOICE_AT_RANK.fullmatch(_without_aside(header)):
        return Kind.CHOICES
    return next((kind for kind, pattern in _ROSTER.items() if re.fullmatch(pattern, text)), None)


def role_of(table: str, header: str) -> Role | None:
    """The role that a header names, in any table but the roster."""
    if header in ROLES[table]:
        return Role(header)
    for text in words(header), _without_aside(header):
        for role, pattern in _OTHERS[table].items():
            if re.fullmatch(pattern, text):
                return role
    return None


def header_score(table: str, row: list[str]) -> int:
    """How many different things the row's cells would name, as headers of this table."""
    cells = [cell for cell in dict.fromkeys(row[:40] + row[-10:]) if cell and len(cell) < 80 and "@" not in cell]
    return len({roster_kind(cell) if table == "roster" else role_of(table, cell) for cell in cells} - {None})


def is_about_unwanted(question: str) -> bool:
    """Whether a question names courses for another reason than that they are wanted, as "Already taken" does."""
    # Instructions such as "(1 = most, 5 = least)" or "Do not pick one twice." are not the question.
    text = _without_aside(re.split(r"[.?!]\s|\b(?:if|in case)\b", question)[0])
    return bool(_NOT_WANTED.search(re.sub(r"\bat least\b|\bto least\b|\d\D{0,12}(?:least|not)\b|\bbe \w+", "", text)))


def rank_in(text: str) -> int | None:
    """The 2 of "2nd choice", "Second", "Choice 2" or "Pick 3 courses [2]"."""
    label = re.split(r"\[|: | - ", text[-500:].removesuffix(" - Selected Choice"))[-1]
    return _rank_in_words(words(label)) or _rank_in_words(words(text))


def _rank_in_words(text: str) -> int | None:
    if text.isdecimal() and len(text) < 3:
        return int(text)
    if ordinal := _ORDINAL.search(re.sub(r"\w+ (?:year|term|semester)\b", "", text)):
        return int(ordinal[1]) if ordinal[1] else _ORDINALS.index(ordinal[2]) + 1
    if numbered := _NUMBERED.findall(text):
        return int("".join(numbered[-1]))
    return 1 if re.search(r"\btop (?:choice|pick|preference)\b", text) else None


def _without_aside(header: str) -> str:
    return words(re.sub(r"\([^()]*\)", " ", header[:500])) or words(header)
