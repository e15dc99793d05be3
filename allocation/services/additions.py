"""A committee that nobody listed, added to a round that is under way."""

from collections.abc import Collection

from django.db.models import Max

from accounts.models import User
from allocation.files.inputs import CommitteeRow, fold
from allocation.files.log import listing
from allocation.models import Choice, Committee, Pin, Round
from allocation.services.editing import add_committee
from allocation.services.errors import Refused
from allocation.store.activity import record
from allocation.store.bulk import insert_rows
from allocation.store.changes import inputs_changed
from allocation.store.locking import locked, reread
from allocation.store.ties import load_ties, tied_to
from allocation.store.validation import check_limits


def add_late_committee(
    *, round: Round, row: CommitteeRow, applicants: Collection[str] | None, actor: User
) -> Committee:
    """Add a planned committee, open to the `applicants` (by id), or to all if there is no list.

    It becomes each one's last choice. Someone who may join everything is barred from it unless they are listed.
    Whoever made no choice goes on following a listed teammate, as a choice of their own would be the team's only one.
    """
    with locked(round):
        people = round.candidates.annotate(last=Max("choices__rank", default=0))
        roster = list(people.values_list("pk", "folded", "open_to_all", "last"))
        listed = {key for _, key, _, _ in roster}
        if applicants is not None:
            if unknown := [code for code in applicants if fold(code) not in listed]:
                raise Refused(f"These ids are not in the roster: {listing(unknown)}.")
            listed = set(map(fold, applicants))

        leaders = {key for _, key, free, last in roster if key in listed and (free or last)}
        following = tied_to(leaders, (frozenset(map(fold, team)) for team in load_ties(round).together))

        committee = add_committee(round=round, actor=actor, row=row)
        choosing = ((pk, key, last) for pk, key, free, last in roster if key in listed and not free)
        choices = [(pk, committee.pk, last + 1) for pk, key, last in choosing if last or key not in following]
        insert_rows(Choice, ["candidate", "committee", "rank"], choices)
        bars = [
            (pk, committee.pk, "bar", "Did not apply.") for pk, key, free, _ in roster if free and key not in listed
        ]
        insert_rows(Pin, ["candidate", "committee", "rule", "reason"], bars)
        # A first choice ends following one's team everywhere.
        inputs_changed(round, None if round.together else [committee])
        check_limits(round)
        open_to = "all" if applicants is None else round.words.count_candidates(len(listed))
        record(round, actor, "committee.applicants", f"Made {committee} open to {open_to}.", committee=committee.code)
        reread(committee)
        return committee
