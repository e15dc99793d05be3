"""The draw that breaks ties."""

from hashlib import blake2b


def ticket(seed: int, candidate: str) -> bytes:
    """The candidate's draw; the lower ticket goes first. It depends on nothing but the seed and the id."""
    return blake2b(f"{seed}:{candidate.casefold()}".encode(), digest_size=16).digest()
