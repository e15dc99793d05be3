"""What people call their columns. Each pattern is matched against a header's `words`."""

import re
from collections.abc import Mapping
from enum import Enum, auto
from functools import lru_cache

from allocation.files.options import Role
from allocation.files.read.questions import is_choice_at_rank
from allocation.files.tables import SPECS
from allocation.files.vocabulary import COURSE, MAX, MIN, NUMBER, PERSON, SHARE, SIZE, main_words, words

ATTRIBUTE_MARK = "attribute:"
"""A header of the roster or the committees that starts with this is an attribute, whatever the rest says."""

QUESTION_CODE = re.compile(r"Q\d+(?:[_.#]\w+)*|ResponseI[dD]|RecordedDate|RecipientEmail")
"""A header in the first row of a Qualtrics export."""


class HeaderKind(Enum):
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


IDENTIFYING = tuple(kind for kind in HeaderKind if kind.value <= HeaderKind.NAME.value)
"""The most telling first."""

_ROSTER = {
    HeaderKind.ID: "id",
    HeaderKind.PERSON_NUMBER: (
        f"(?:{PERSON}|university|school|campus|roll|registration|reg|matric|matriculation|enroll?ment|admission"
        f"|sis user|nationbuilder|unique) ?{NUMBER}|id (?:number|no|nr)|idnumber|identifier|[su]id|matrikel ?(?:nummer"
        "|nr)?|matr nr|matric[uo]l[ae]|(?:n|no|numero) (?:d |de )?(?:etudiant|estudiante|matricula)|emplid|matric"
    ),
    HeaderKind.LOGIN: "user ?name|(?:sis )?login(?: id| name)?|net ?id|anmeldename|benutzername|nom d utilisateur",
    HeaderKind.EMAIL: (
        f"(?:(?:{PERSON}|recipient|university|school|college|work|contact|primary|institutional|adresse|indirizzo) )?"
        "(?:e ?)?mail(?: ?(?:address|adresse|adres|id))?\\d?|courriel|(?:direccion de )?correo(?: electronico)?"
    ),
    HeaderKind.RESPONSE_NUMBER: f"(?:response|respondent|submission|entry) ?{NUMBER}",
    HeaderKind.PERSON: PERSON,
    HeaderKind.NAME: f"(?:{PERSON} (?:s )?)?(?:full ?|display )?name\\d?|nom|nombre|naam|nome"
    "|first and last name|name and surname",
    HeaderKind.FIRST_NAME: f"(?:(?:{PERSON}|recipient) )?(?:first|given|fore) ?names?|vorname|prenom|voornaam",
    HeaderKind.LAST_NAME: f"(?:(?:{PERSON}|recipient) )?(?:last|family|sur) ?name"
    "|nachname|nom de famille|apellidos?|cognome",
    HeaderKind.PLACES: f"places|(?:number of|no of|num|{MAX}) (?:places|seats|{COURSE})|(?:places|{COURSE}) needed",
    HeaderKind.RANK: (
        "rank|(?:choice |preference )(?:rank|number|no|order)|priority|order|position|seq(?:uence)?|rating|score|points"
        "|weight|rang|prioritat|priorite|prioridad"
    ),
    HeaderKind.CHOICES: f"(?:{COURSE} |ranked )?(?:choices?|preferences?|prefs?|rankings?|wishes)|wunsche?|choix|voeux",
    HeaderKind.COURSE: f"{COURSE}(?: (?:{NUMBER}|name|title))?",
    HeaderKind.TIME: (
        "time ?stamp|(?:start|end|completion|recorded|submission|last modified) ?(?:time|date)|submitted(?: at| on)?"
        "|zeitstempel|horodateur|marca temporal|tijdstempel|carimbo de data hora|startzeit|heure de debut"
        "|hora de inicio"
    ),
    HeaderKind.OTHER_NUMBER: (
        f"(?!{COURSE}|group|section|class|team|department|program|major|school|advis[eo]r|tutor|teacher|instructor"
        "|supervisor|mentor|parent|guardian|family|household)\\w+ id"
    ),
    HeaderKind.PRIVATE: (
        ".*\\b(?:(?:tele|cell)?phone|mobile|tel|telefon\\w*|fax|whatsapp|contact|address\\d?|adresse|street|strasse"
        "|post ?code|postal|zip|plz|latitude|longitude|dob|birth ?(?:date|day)|date of birth|ssn|social security"
        "|passport|iban|password|signature|comments?|notes?|remarks?|feedback|why|reasons?|anything else|e ?mail"
        "|(?:preferred|middle|nick) ?name)\\b.*"
    ),
    HeaderKind.ATTRIBUTE: (
        "(?:\\w+ )?(?:gender|sex|major|minor|department|dept|faculty|school|college|program|programme|degree|year|age"
        "|level|grade|gpa|section|cohort|campus|status|ethnicity|nationality|country|region|semester|term|credits)"
        "(?: of study| group)?"
    ),
}
_OWN_LOGIN = (
    f"(?:(?:{PERSON}|canvas|moodle|lms|campus|university|school|network) )?"
    "(?:user ?name|log ?[io]n(?: ?id| ?name)?|net ?id)|network id|benutzerkennung|nombre de usuario|gebruikersnaam"
)
_ASKING = re.compile(r"(?:q? ?\d+ )?(?:(?:please )?(?:what is|what s|enter|type|provide|state|give) )?(?:your )?")

_COMMITTEE = f"(?:{COURSE}|group|section|team|subject|unit|catalog(?:ue)?|option|choice|fach)"
_AT_MOST = f"{MAX} ?(?:(?:number|no|num) (?:of )?)?"
_OTHERS: Mapping[str, Mapping[Role, str]] = {
    "committees": {
        Role.ID: f"(?:{_COMMITTEE} ?)?{NUMBER}|crn|key|short ?name|kurzel|codigo|codice",
        Role.NAME: (
            f"(?:{_COMMITTEE} ?|full ?)?(?:name|title)|{_COMMITTEE}|label|titel|titre|intitule|nom|nombre|nome|naam"
        ),
        Role.MIN_SIZE: f"(?:{SIZE} )*{MIN}(?: ?{SIZE})*|quorum",
        Role.MAX_SIZE: (
            f"(?:{SIZE} )*(?:{MAX}|capacity|limit|seats|places|spots|spaces|slots|size)(?: ?{SIZE})*"
            "|quota|kapazitat|platze|capacite|capacidad|plazas|cupo|capaciteit|posti|vagas"
        ),
    },
    "quotas": {
        Role.COMMITTEE: f"{_ROSTER[HeaderKind.COURSE]}|code",
        Role.ATTRIBUTE: (
            "(?:attribute?|feature|category|characteristic|field|column|dimension|variable|merkmal)(?: name)?"
        ),
        Role.VALUE: "(?:attribute |feature |category )?value|name|group|level|wert|valeur|valor",
        Role.MIN_SHARE: f"{MIN} ?{SHARE}(?: percent)?|{SHARE} {MIN}",
        Role.MAX_SHARE: f"{MAX} ?{SHARE}(?: percent)?|{SHARE} {MAX}",
        Role.MIN: f"{MIN}(?: (?:count|number|bound|quota|seats|places|{PERSON}))?",
        Role.MAX: f"{MAX}(?: (?:count|number|bound|quota|seats|places|{PERSON}))?",
    },
    "caps": {
        Role.ATTRIBUTE: "(?:attribute?|column|field|merkmal)(?: name)?",
        Role.VALUE: "(?:attribute )?value|wert|valeur|valor",
        Role.MAX_MEMBERS: f"{_AT_MOST}(?:{PERSON}|seats|places)(?: in all| total)?|(?:{MAX} )?(?:work ?)?load",
        Role.MAX_FORMED: f"{_AT_MOST}(?:formed|{COURSE}(?: formed| running)?|groups|teams)",
        Role.MAX_EACH: f"{_AT_MOST}(?:{COURSE} )?(?:each|(?:per|for each|for one) {PERSON})",
    },
    "pins": {
        Role.ID: "|".join(
            _ROSTER[kind]
            for kind in (HeaderKind.ID, HeaderKind.PERSON_NUMBER, HeaderKind.LOGIN, HeaderKind.EMAIL, HeaderKind.PERSON)
        ),
        Role.COMMITTEE: f"{_ROSTER[HeaderKind.COURSE]}|code",
        Role.RULE: "rule|type|action|kind|constraint|pin (?:or )?bar",
    },
}
"""Other words for the columns of each table but the roster. A column that has none is known by its own name."""


def is_marked(header: str) -> bool:
    return header.casefold().startswith(ATTRIBUTE_MARK)


def attribute_name(key: str) -> str:
    return (key[len(ATTRIBUTE_MARK) :].strip() or key) if is_marked(key) else key


@lru_cache(maxsize=4096)
def roster_kind(header: str) -> HeaderKind | None:
    if is_marked(header):
        return HeaderKind.ATTRIBUTE
    text = _ASKING.sub("", main_words(header), count=1)
    if is_choice_at_rank(header):
        return HeaderKind.CHOICES
    return next((kind for kind, pattern in _ROSTER.items() if re.fullmatch(pattern, text)), None)


def names_a_login(header: str) -> bool:
    """Wider than `HeaderKind.LOGIN`, whose columns may also be taken as the id."""
    return roster_kind(header) is HeaderKind.LOGIN or bool(re.fullmatch(_OWN_LOGIN, main_words(header)))


def role_of(table: str, header: str) -> Role | None:
    """The role that a header names, in any table but the roster."""
    if header in SPECS[table].roles:
        return Role(header)
    for text in words(header), main_words(header):
        for role in SPECS[table].roles:
            if re.fullmatch(_OTHERS.get(table, {}).get(role) or words(role), text):
                return role
    return None


def header_score(table: str, row: list[str]) -> int:
    """How many different things the row's cells would name, as headers of this table."""
    cells = [cell for cell in dict.fromkeys(row[:40] + row[-10:]) if cell and len(cell) < 80 and "@" not in cell]
    return len({roster_kind(cell) if table == "roster" else role_of(table, cell) for cell in cells} - {None})
