"""Short ways to write a round by hand."""

from allocation.engine.model import Candidate, Committee, Group, Objective, Problem, Quota

DIVERSE, PROPORTIONAL = Objective.DIVERSE, Objective.PROPORTIONAL


def person(name, choices=None, groups="", places=1):
    """`choices` and `groups` are words; the choices are in order of rank."""
    ranks = None if choices is None else {committee: rank for rank, committee in enumerate(choices.split(), 1)}
    return Candidate(name, tuple(map(group, groups.split())), ranks, places)


def people(prefix, count, choices=None, groups=""):
    return [person(f"{prefix}{number}", choices, groups) for number in range(count)]


def group(value):
    return Group("kind", value)


def quota(value, **bounds):
    return Quota(group(value), **bounds)


def committee(name, min_size=1, max_size=None, *quotas):
    return Committee(name, min_size, max_size, quotas)


def round_of(objective, candidates, committees, **options):
    return Problem(objective, tuple(candidates), tuple(committees), **options)


def sizes(allocation):
    return {name: len(members) for name, members in allocation.items()}
