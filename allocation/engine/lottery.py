"""The draw that breaks ties, and the order of claims that a live round makes of it."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from hashlib import blake2b, sha256
from math import inf
from typing import NamedTuple

from allocation.engine.model import Candidate, Problem


def ticket(seed: int, candidate: str) -> bytes:
    """A candidate's or a committee's draw; the lower ticket goes first. Only the seed and the id decide it."""
    return blake2b(f"{seed}:{candidate.casefold()}".encode(), digest_size=16).digest()


def in_drawn_order(problem: Problem, seed: int) -> Problem:
    """The same problem with its committees in the order of their tickets, where a file's order decides nothing."""
    return replace(problem, committees=tuple(sorted(problem.committees, key=lambda one: ticket(seed, one.id))))


def seed_from(value: str) -> int:
    """The seed that a public value fixes: the first 12 hex digits of its SHA-256, with each run of spaces as one."""
    return int(sha256(" ".join(value.split()).encode()).hexdigest()[:12], 16)


def lineup(problem: Problem, seed: int) -> tuple[list[Candidate], list[int]]:
    """The candidates by priority and then by ticket, and the class of each, from 0. A team stands side by side.

    So that forming a team buys no advantage, it has the ticket of its lowest id and the latest of its priorities.
    """
    if not problem.together and not problem.priority:
        return sorted(problem.candidates, key=lambda one: ticket(seed, one.id)), [0] * len(problem.candidates)
    claims = {one.id: (problem.priority.get(one.id, inf), ticket(seed, one.id)) for one in problem.candidates}
    for team in problem.together:
        if known := [member for member in team if member in claims]:
            claim = max(claims[member][0] for member in known), ticket(seed, min(known, key=str.casefold))
            claims.update(dict.fromkeys(known, claim))
    tiers = {priority: tier for tier, priority in enumerate(sorted({priority for priority, _ in claims.values()}))}
    people = sorted(problem.candidates, key=lambda one: (claims[one.id], one.id.casefold()))
    return people, [tiers[claims[one.id][0]] for one in people]


class Turn(NamedTuple):
    """A person's claim to a seat in one committee. The lowest goes first."""

    lateness: int
    tier: int
    rank: int
    ticket: bytes


class Draws(NamedTuple):
    """What a live round remembers of how its committees formed. By default nobody is late, and one lottery decided.

    `formed` says when each committee formed and `joined` when each candidate came, by one counter. `seeds` has the
    lottery under which a committee formed. The `mixed` ones may owe seats to another method than the one explained.
    """

    formed: Mapping[str, int] = {}
    joined: Mapping[str, int] = {}
    seeds: Mapping[str, int] = {}
    mixed: Collection[str] = ()

    def lateness(self, candidate: str, committee: str) -> int:
        """0 for everyone who was there when the committee formed, and then the higher the later they came."""
        joined = self.joined.get(candidate, 0)
        return max(0, joined - self.formed.get(committee, joined))

    def turn(self, candidate: str, committee: str, rank: int, seed: int, tier: int = 0) -> Turn:
        """`seed` stands in where the committee has none of its own."""
        drawn = ticket(self.seeds.get(committee, seed), candidate)
        return Turn(self.lateness(candidate, committee), tier, rank, drawn)


ONE_DRAW = Draws()
