"""For running text: `{{ attribute|every }}` is "every faculty", and `{{ words|count_committees:3 }}` "3 courses"."""

from django import template

from allocation.engine.model import Aim
from allocation.models import Round
from allocation.reports.aims import AIM_NAMES
from allocation.reports.attributes import caption, every, mention
from allocation.reports.words import Words

register = template.Library()
for phrase in (caption, every, mention, Words.count_candidates, Words.count_committees):
    register.filter(phrase)


@register.filter
def aim_name(aim: str) -> str:
    return AIM_NAMES[Aim(aim)]


@register.filter
def current_aims(round: Round) -> str:
    """Those under which the round's seats were given out."""
    return ", ".join(dict.fromkeys(aim_name(method.prefer) for method in round.current_methods))
