"""What an import that replaces a table takes away with the rows that it lacks."""

from typing import NamedTuple, TypeAlias

from allocation.files import snapshot
from allocation.files.inputs import fold
from allocation.models import Import, Placement, Round
from allocation.store.differences import Differences, compare
from allocation.store.errors import Refused
from allocation.store.loading import load_inputs

Removed: TypeAlias = dict[str, list[str]]
"""The folded ids that go from the "roster" and from the "committees"."""


class Seats(NamedTuple):
    """`published` counts those of the `total` that are published."""

    total: int = 0
    published: int = 0

    def __str__(self) -> str:
        if not self.total:
            return "no seats"
        if self.total == 1:
            return "1 published seat" if self.published else "1 unpublished seat"
        return f"{self.total:,} seats ({f'{self.published:,}' if self.published else 'none'} of them published)"


class SeatsNotAgreed(Refused):
    def __init__(self, seats: Seats) -> None:
        super().__init__(
            f"Replacing would now remove {seats}, which is more than was confirmed. Nothing was imported. "
            "Confirm again, or add the files instead."
        )


def removed_by(differences: Differences) -> Removed:
    return {table: [fold(row.id) for row in differences[table].removed] for table in ("roster", "committees")}


def previewed_removals(batch: Import) -> Removed:
    """Nothing, until the files have been read without errors."""
    if batch.removed is not None:
        return dict(batch.removed)
    if batch.inputs is None:
        return {"roster": [], "committees": []}
    # A preview that an earlier release made has only its snapshot.
    return removed_by(compare(load_inputs(batch.round, everything=True), snapshot.load(bytes(batch.inputs))))


def seats_of(round: Round, removed: Removed) -> Seats:
    """As they are now: seats are given and published without outdating a preview."""
    people, committees = set(removed["roster"]), set(removed["committees"])
    if not people and not committees:
        return Seats()
    seats = Placement.objects.filter(committee__round=round)
    rows = seats.values_list("candidate__folded", "committee__folded", "committee__published")
    lost = [published for person, committee, published in rows if person in people or committee in committees]
    return Seats(len(lost), sum(lost))


def require_agreed(lost: Seats, agreed: Seats) -> None:
    if lost.total > agreed.total or lost.published > agreed.published:
        raise SeatsNotAgreed(lost)


def describe_loss(round: Round, removed: Removed, seats: Seats) -> str:
    """Such as "2 students and 1 course, with 3 seats (1 of them published)". Empty if no such row goes."""
    counts = (removed["roster"], round.words.count_candidates), (removed["committees"], round.words.count_committees)
    rows = " and ".join(count(len(ids)) for ids, count in counts if ids)
    return rows and f"{rows}, with {seats}"
