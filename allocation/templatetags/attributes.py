"""An attribute's name in running text: `{{ attribute|every }}` gives "every faculty"."""

from django import template

from allocation.reports.attributes import caption, every, mention

register = template.Library()
for phrase in (caption, every, mention):
    register.filter(phrase)
