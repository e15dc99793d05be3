"""A committee that nobody listed, added to a round that is under way."""

from collections.abc import Collection

from django.db.models import Max

from accounts.models import User
from allocation.files import limits
from allocation.files.inputs import CommitteeRow, fold
from allocation.models import Choice, Committee, Pin, Round
from allocation.services.activity import record
from allocation.services.bulk import insert_rows
from allocation.services.changes import inputs_changed
from allocation.services.errors import Refused
from allocation.services.locking import locked


def add_late_committee(
    *, round: Round, row: CommitteeRow, applicants: Collection[str] | None, actor: User
) -> Committee:
    """Add a planned committee, open to the `applicants` (by id), or to all if there is no list.

    It becomes each one's last choice. Someone who may join everything is barred from it unless they are listed.
    """
    with locked(round):
        if round.committees.filter(folded=fold(row.id)).exists():
            raise Refused(f"The round already has a {round.words.committee} with the id {row.id}.")
        people = list(
            round.candidates.annotate(last=Max("choices__rank")).values_list("pk", "folded", "open_to_all", "last")
        )
        listed = {folded for _, folded, _, _ in people}
        if applicants is not None:
            if unknown := [code for code in applicants if fold(code) not in listed]:
                raise Refused(f"These ids are not in the roster: {', '.join(unknown[:10])}.")
            listed = set(map(fold, applicants))
        _require_room(round, len(listed))

        position = (round.committees.aggregate(last=Max("position"))["last"] or 0) + 1
        committee = round.committees.create(
            code=row.id,
            folded=fold(row.id),
            name=row.name,
            min_size=row.min_size,
            max_size=row.max_size,
            position=position,
        )
        choices = [(pk, committee.pk, (last or 0) + 1) for pk, key, free, last in people if key in listed and not free]
        insert_rows(Choice, ["candidate", "committee", "rank"], choices)
        bars = [
            (pk, committee.pk, "bar", "Did not apply.") for pk, key, free, _ in people if free and key not in listed
        ]
        insert_rows(Pin, ["candidate", "committee", "rule", "reason"], bars)
        inputs_changed(round, [committee])
        open_to = "all" if applicants is None else round.words.count_candidates(len(listed))
        summary = f"Added {committee}, open to {open_to}."
        record(round, actor, "committee.add", summary, committee=committee.code, after=row._asdict())
        committee.refresh_from_db()
        return committee


def _require_room(round: Round, applicants: int) -> None:
    counts = list(round.committees.values_list("applicants", flat=True))
    if len(counts) >= limits.COMMITTEES:
        raise Refused(f"A round can have at most {limits.COMMITTEES:,} {round.words.committees}.")
    if sum(counts) + applicants > limits.PAIRS:
        raise Refused(f"A round can have at most {limits.PAIRS:,} pairs of a {round.words.candidate} and a choice.")
