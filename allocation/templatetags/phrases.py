"""For running text: `{{ attribute|every }}` is "every faculty", and `{{ words|count_committees:3 }}` "3 courses"."""

from django import template

from allocation.reports.attributes import caption, every, mention
from allocation.reports.words import Words

register = template.Library()
for phrase in (caption, every, mention, Words.count_candidates, Words.count_committees):
    register.filter(phrase)
