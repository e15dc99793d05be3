"""Words that headers are made of, as `words` spells them, in English and the commonest European languages.

Each is a piece of a regular expression. None is compiled here, since a canonical file needs few of them.
"""

import re
import unicodedata
from functools import lru_cache

PERSON = (
    "(?:students?|candidates?|participants?|persons?|people|pupils?|members?|applicants?|learners?|employees?|staff"
    "|experts?|users?|volunteers?|etudiante?|eleve|estudiante|alumno|aluno|studente|schuler|leerling)"
)
COURSE = (
    "(?:courses?|committees?|class(?:es)?|modules?|electives?|projects?|seminars?|workshops?|panels?|topics?"
    "|activity|activities|kurse?|cours|curso|corso|cursus|modul|asignatura|vak)"
)
CHOICE = (
    "(?:choices?|preferences?|pref|rank|ranked|option|pick|priority|wish|selection|request|wahl|wunsch|prioritat|prio"
    "|choix|voeu|opcion|preferencia|opcao|scelta|preferenza|keuze|voorkeur)"
)
RANKING = (
    r"(?:rank\w*|order\w*|drag|rang|reihenfolge|classe[rz]|classement|ordre|orden[ae]?|ordin[ae]|rangschik|volgorde)"
)
NUMBER = "(?:id|id number|number|no|nr|num|code|identifier|nummer)"
MIN = "(?:min|minim(?:um|ale?|o)|lower|at least|least|fewest|floor|mindest)"
MAX = "(?:max|maxim(?:um|ale?|o)|massimo|upper|at most|most|cap|ceiling|hochst)"
SHARE = "(?:share|percent|percentage|pct|proportion|fraction|ratio|anteil)"
SIZE = (
    f"(?:{PERSON}|{COURSE}|size|number|no|num|of|per|enroll?ments?|enrol|enrl|group|team|total|count|required|needed"
    "|allowed|available|to|run|capacity|seats|places|limit|quota|bound|teilnehmer(?:zahl)?|anzahl|effectif|cupo)"
)


@lru_cache(maxsize=4096)
def words(header: str) -> str:
    """Lower-case words without accents or punctuation: "StudentID", "student_id" and "Student ID:" are the same."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:500]).replace("%", " percent ").replace("#", " number ")
    letters = unicodedata.normalize("NFKD", re.sub(r"(?<=\d)\.?[ªº°]", "th", text).casefold().replace("œ", "oe"))
    return " ".join(re.findall(r"[^\W_]+", "".join(letter for letter in letters if not unicodedata.combining(letter))))


def main_words(header: str) -> str:
    """The `words` outside brackets."""
    return words(re.sub(r"\([^()]*\)", " ", header[:500])) or words(header)
