"""Headers that hint at a rule. A hint keeps a column and gets the rule offered, but binds nothing."""

import re
from functools import lru_cache

from allocation.files.vocabulary import COURSE, MAX, NUMBER, PERSON, words

_COMPANY = r"(?:work|working|be|sit|paired|pair|grouped|placed|put|together|share|team up|go)"
_APART = (
    rf"\b(?:apart|separat\w+|avoid|getrennt)\b|\b(?:not|never|cannot|t)\b.*\b{_COMPANY}\b.*\bwith\b|\bnot with\b"
    r"|^(?:personal )?conflicts?(?: with| of interest| group)?$"
)
_FELLOW = r"(?:partner|friend|buddy|buddies|(?:team|class|room|group) ?mate|(?:team|group) member|binome|freund)s?"
_WITH = rf"\b{_FELLOW}\b|\b{_COMPANY} with\b"
_TEAM = r"(?:(?:project|your) )?(?:team|pair|equipe)(?: (?:name|id|no|number|code))?|(?:keep )?together|project group"
_SUPERVISOR = (
    r"(?:supervis[eo]r|advis[eo]r|mentor|tutor|lecturer|teacher|instructor|professor|staff|academic|proposer"
    r"|betreuer(?:in)?|encadrant|begeleider|relatore)s?"
)


def _has(pattern: str, header: str) -> bool:
    return bool(re.search(pattern, words(header)))


def says_apart(header: str) -> bool:
    return _has(_APART, header)


def says_together(header: str) -> bool:
    return (_has(_WITH, header) or _has(f"^(?:{_TEAM})$", header)) and not says_apart(header)


@lru_cache(maxsize=256)
def asks_for_people(header: str) -> bool:
    """Whether its cells are meant to name others, as under "Partner", and not to be labels, as under "Team"."""
    return _has(rf"{_WITH}|\bwhom?\b|\b(?:avoid|(?:apart|away|separated?) from|(?:not|conflicts?) with)\b", header)


def says_priority(header: str) -> bool:
    return _has(
        r"\b(?:priority|prioritat|priorite|prioridad|seniority|merit)\b|^(?:class |overall )?rank(?:ing)?$", header
    )


def says_marks(header: str) -> bool:
    """Whether a higher number in it is the better one."""
    return _has(r"\b(?:c?gpa|wam|average|marks?|score|points)\b", header)


@lru_cache(maxsize=256)
def says_supervisor(header: str) -> bool:
    pattern = (
        rf"^(?:(?:project|main|lead|first|academic|thesis|faculty|name of) )?{_SUPERVISOR}(?: (?:s|name|member|id|1))*$"
    )
    return _has(rf"{pattern}|^(?:supervised|offered|proposed|led|run) by$", header)


@lru_cache(maxsize=256)
def mentions_supervisor(header: str) -> bool:
    """As "Co-supervisor" does too."""
    return _has(_SUPERVISOR, header) or says_supervisor(header)


def says_section(header: str) -> bool:
    return _has(
        rf"^(?:{COURSE} )?(?:section|sec|group|set|stream|occurrence|gruppe|groupe|grupo)(?: {NUMBER})?$", header
    )


@lru_cache(maxsize=256)
def says_course(header: str) -> bool:
    """Whether, beside a row's own id and name, it names the course of which the row is a section."""
    return _has(rf"^{COURSE}(?: (?:{NUMBER}|name|title))?$", header)


def says_load(header: str) -> bool:
    """Whether it holds the most that a row's supervisor takes in all, which is not the size of the row's committee."""
    bound = rf"\b(?:{MAX}|capacity|limit|quota|load)\b"
    whose = _has(rf"\b{_SUPERVISOR}\b", header) and not _has(r"\b(?:projects|topics|groups|teams)\b", header)
    return (whose and _has(bound, header)) or _has(rf"^(?:{MAX} )?(?:supervision |{PERSON} )?(?:work ?)?load$", header)
