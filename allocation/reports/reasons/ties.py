"""Caps and teams in the words of a reason. They name a cap's attribute and never its value, which may be a person."""

import re
from collections.abc import Collection

from allocation.engine.primitives import Ceiling
from allocation.engine.seating import Seating
from allocation.engine.violations import Rule
from allocation.reports.attributes import mention
from allocation.reports.rules import listing
from allocation.reports.words import Words

_A_TIME = re.compile(
    r"((time|meeting|teaching)[ _-]?)?(slot|period|time|block|hour)s?|meets|day and time", re.IGNORECASE
)
_A_COURSE = re.compile(r"(course|module|activity)([ _-]?(code|id|name))?", re.IGNORECASE)


def used_up_text(seating: Seating, k: int, words: Words) -> str:
    """A clause in which "it" is a committee under the ceiling."""
    ceiling = seating.index.ceilings[k]
    load = sum(ceiling.load(len(seating.members[c])) for c in ceiling.committees)
    count = words.count_committees if ceiling.rule is Rule.MAX_FORMED else words.count_candidates
    its = f"its {mention(ceiling.name.attribute)}"
    if not load:
        return f"{its} has a cap of {count(ceiling.most)}"
    has = f"{its} already has {count(load)}{' formed' if ceiling.rule is Rule.MAX_FORMED else ''}"
    return f"{has}, which is the cap" if load == ceiling.most else f"{has}, and the cap is {ceiling.most:,}"


def clash_text(ceiling: Ceiling, other: str | None, words: Words) -> str:
    """What follows the name of a committee, for someone whose seat in `other` counts towards the same cap."""
    attribute = mention(ceiling.name.attribute)
    if other is None:
        return f"is closed: its {attribute} has a cap of 0 {words.committees} for each {words.candidate}."
    if ceiling.most == 1 and _A_TIME.fullmatch(attribute):
        return f"meets at the same time as {other}."
    if ceiling.most == 1 and _A_COURSE.fullmatch(attribute):
        return f"repeats {other}, and nobody takes the same {words.committee} twice."
    too_many = "two" if ceiling.most == 1 else f"more than {ceiling.most:,}"
    return f"has the same {attribute} as {other}, and nobody may hold {too_many} such {words.committees}."


def keeping_text(rules: Collection[Rule]) -> str:
    """`keeps every team whole and keeps to every cap`."""
    phrases = {
        Rule.TOGETHER: "keeps every team whole",
        Rule.APART: "keeps apart those who may not meet",
        Rule.MAX_EACH: "gives nobody seats that clash",
        Rule.MAX_MEMBERS: "stays within every cap",
        Rule.MAX_FORMED: "stays within every cap",
    }
    return listing(list(dict.fromkeys(phrase for rule, phrase in phrases.items() if rule in rules)))
