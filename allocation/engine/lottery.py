"""The draw that breaks ties, and the order of claims that a live round makes of it."""

from collections.abc import Collection, Mapping
from hashlib import blake2b
from typing import NamedTuple


def ticket(seed: int, candidate: str) -> bytes:
    """The candidate's draw; the lower ticket goes first. It depends on nothing but the seed and the id."""
    return blake2b(f"{seed}:{candidate.casefold()}".encode(), digest_size=16).digest()


class Turn(NamedTuple):
    """A person's claim to a seat in one committee. The lowest goes first."""

    lateness: int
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

    def turn(self, candidate: str, committee: str, rank: int, seed: int) -> Turn:
        """`seed` stands in where the committee has none of its own."""
        return Turn(self.lateness(candidate, committee), rank, ticket(self.seeds.get(committee, seed), candidate))


ONE_DRAW = Draws()
