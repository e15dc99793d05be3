"""Counts in a round's own words: `{{ words|count_committees:3 }}` gives "3 courses"."""

from django import template

from allocation.reports.words import Words

register = template.Library()
register.filter("count_candidates", Words.count_candidates)
register.filter("count_committees", Words.count_committees)
