"""What a round holds about one person, and its frozen copies without them. Writes nothing."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, cached_property
from itertools import chain
from typing import Any

from django.db.models import QuerySet

from allocation.engine.model import Group
from allocation.files import snapshot
from allocation.files.findings import Source
from allocation.files.inputs import Inputs, fold
from allocation.files.log import Log
from allocation.files.mentions import Mentions
from allocation.files.naming import Identity
from allocation.files.options import ReadOptions
from allocation.files.read.sheets import open_tables
from allocation.files.values import quote
from allocation.models import Import, Job, Round, Snapshot, Transfer, Version
from allocation.queries.tied_cells import TiedCells
from allocation.reports.attributes import mention
from allocation.store.loading import load_inputs
from allocation.store.locking import read_whole
from allocation.store.round_state import RoundState
from allocation.store.ties import with_values

ERASED = "(erased)"
"""Stands in for a reason or a value that was about them."""


class Traces:
    """Making one reads every snapshot and version, which takes seconds for each in a large round."""

    def __init__(self, round: Round, code: str) -> None:
        self.round, self.code, self.key = round, code, fold(code)
        self.as_of = _contents(round)
        self.groups: set[Group] = set()
        """Answers that name them, as to "Who would you rather not work with?", and withheld ones only they gave."""
        tying = _ever_tying(round)
        verdicts = dict(round.withheld_attributes.values_list("attribute", "names_people"))
        self._withheld = dict.fromkeys(tying, False) | verdicts
        self._tied = TiedCells(self.key, tying)

        on_roster = round.candidates.filter(folded=self.key).values_list("code", "name", "email", "login")
        identities = {*on_roster, *self._in_the_log()}
        their_groups: set[Group] = set()
        others_groups = self._others_groups_in_rows()
        previewed = (bytes(data) for data in round.imports.values_list("inputs", flat=True) if data)
        now = [read_whole(round, lambda: load_inputs(round, everything=True))] if tying else []
        for inputs in chain(now, map(snapshot.load, chain(map(_frozen, self._copies()), previewed))):
            self._tied.add(inputs.people)
            them = [person for person in inputs.people if fold(person.id) == self.key]
            identities |= {(p.id, p.name, p.email, p.login) for p in them}
            their_groups |= {group for person in them for group in person.groups if group.attribute in self._withheld}
            others_groups |= self._others_groups_in(inputs)
        self.spellings = {identity[0] for identity in identities}
        """A later import may have changed the letter case of their id."""

        others = round.candidates.exclude(folded=self.key).order_by().values_list("name", flat=True)
        self._mentions = Mentions({*identities, (code, "", "", "")}, others)
        self._values = self._tied.without(identities, self._mentions)
        """What stands in for a value, where that is not ERASED: those who share one would be tied by it."""
        answers = (
            group
            for group in {*others_groups, *self._groups_in_the_log()}
            if (group.attribute in tying or self._withheld[group.attribute]) and group not in self._tied
        )
        self.groups = {*self._values, *(group for group in answers if self._mentions.found_in_answer(group.value))}
        # A bare number says nothing of them, and could not be told from the counts in a sentence.
        self.groups |= {group for group in their_groups - others_groups if not group.value.isdecimal()}
        self.is_about_them = cache(self._is_about_them)
        self.rewritten = [(copy, fields) for copy in self._copies() if (fields := self._rewrite(copy))]
        """Each snapshot and version that holds anything of theirs, with its new fields."""
        self.found = bool(self.spellings) or self._in_an_upload()

    @property
    def outdated(self) -> bool:
        return self.as_of != _contents(self.round)

    def inputs_without(self, inputs: Inputs) -> Inputs:
        people = [person for person in inputs.people if person.id not in self.spellings]
        return replace(
            inputs,
            people=tuple(with_values(people, dict.fromkeys(self.groups, ERASED) | self._values)),
            quotas=tuple(row for row in inputs.quotas if (row.attribute, row.value) not in self.groups),
            pins=tuple(pin for pin in inputs.pins if pin.candidate not in self.spellings),
        )

    def without_groups(self, thing: Any) -> Any:
        """A sentence, or JSON, without the values of `groups`. A sentence that gives a value names its attribute."""
        if isinstance(thing, list):
            return list(map(self.without_groups, thing))
        if isinstance(thing, dict):
            named = isinstance(value := thing.get("value"), str) and (str(thing.get("attribute")), value) in self.groups
            return {key: ERASED if named and key == "value" else self.without_groups(thing[key]) for key in thing}
        if isinstance(thing, str):
            for attribute, value in sorted(self.groups, key=lambda group: -len(group.value)):
                if value in thing and (attribute in thing or mention(attribute) in thing):
                    # "Team" is a word of many sentences, so a number there is a value only if it is written as one.
                    is_count = value.isdecimal() and attribute in self._tied.rules
                    start = f"(?<={re.escape(attribute)}=)" if is_count else r"(?<!\w)"
                    thing = re.sub(rf"{start}{re.escape(value)}(?!\w)", ERASED, thing)
        return thing

    def _is_about_them(self, reason: str, candidate: str) -> bool:
        """For a reason that was typed about `candidate`, who may be nobody."""
        if (fold(candidate), reason) in self._swaps:
            return True
        if not self._mentions.found_in(reason):
            return False
        name = self.round.candidates.filter(folded=fold(candidate)).values_list("name", flat=True).first()
        return self._mentions.found_in(reason, subject=name or "")

    @cached_property
    def _swaps(self) -> set[tuple[str, str]]:
        """A swap gives its reason to both people, under one revision."""
        moves = self.round.events.filter(action="candidate.move")
        theirs = moves.filter(candidate__in=self.spellings).values("inputs_revision")
        shared = moves.filter(inputs_revision__in=theirs).values_list("candidate", "reason")
        return {(fold(candidate), reason) for candidate, reason in shared}

    def _copies(self) -> Iterator[Snapshot | Version]:
        return chain(self.round.snapshots.only("pk", "round"), self.round.versions.all())

    def _rewrite(self, copy: Snapshot | Version) -> dict[str, bytes]:
        inputs = snapshot.load(_frozen(copy))
        without = self.inputs_without(inputs)
        fields = {} if without == inputs else {_field(copy): snapshot.dump(without)}
        if isinstance(copy, Version):
            state = RoundState.load(Version.objects.values_list("state", flat=True).get(pk=copy.pk))
            if (new := self._state_without(state, same_inputs=not fields)) != state:
                fields["state"] = new.dump()
        return fields

    def _state_without(self, state: RoundState, *, same_inputs: bool) -> RoundState:
        gone = self.spellings
        return state._replace(
            # Runs that were made with them must not become adoptable by going back.
            round={key: value for key, value in state.round.items() if same_inputs or key != "problem_revision"},
            committees=self.without_groups(state.committees),
            candidates={code: fields for code, fields in state.candidates.items() if code not in gone},
            seats={code: [member for member in members if member not in gone] for code, members in state.seats.items()},
            pin_reasons=[
                [person, committee, ERASED if self.is_about_them(reason, person) else reason]
                for person, committee, reason in state.pin_reasons
                if person not in gone
            ],
        )

    def _in_the_log(self) -> Iterator[Identity]:
        """It also has the names and addresses that they had before an edit."""
        events, transfers = self.round.events.all(), Transfer.objects.filter(event__round=self.round)
        for code in self._spellings_in(events) | self._spellings_in(transfers):
            yield code, "", "", ""
            for row in filter(None, chain.from_iterable(events.filter(candidate=code).values_list("before", "after"))):
                yield code, row.get("name", ""), row.get("email", ""), row.get("login", "")

    def _spellings_in(self, rows: QuerySet[Any]) -> set[str]:
        codes = rows.exclude(candidate="").order_by().values_list("candidate", flat=True).distinct()
        return {code for code in codes if fold(code) == self.key}

    def _others_groups_in_rows(self) -> set[Group]:
        """Of the withheld attributes, the values that somebody else or a quota has."""
        tables = (
            self.round.groups.filter(candidates__in=self.round.candidates.exclude(folded=self.key)),
            self.round.quotas,
        )
        rows = (table.filter(attribute__in=self._withheld).values_list("attribute", "value") for table in tables)
        return set(map(Group._make, chain.from_iterable(rows)))

    def _others_groups_in(self, inputs: Inputs) -> set[Group]:
        others = (person for person in inputs.people if fold(person.id) != self.key) if self._withheld else ()
        held = {group for person in others for group in person.groups}
        held |= {Group(row.attribute, row.value) for row in inputs.quotas if row.value}
        return {group for group in held if group.attribute in self._withheld}

    def _groups_in_the_log(self) -> Iterator[Group]:
        """It keeps answers and quotas that an edit has replaced. A person's groups read `attribute=value, …` there."""
        attributes = "|".join(map(re.escape, {*self.round.attributes, *self._withheld}))
        rows = self.round.events.values_list("before", "after") if self._withheld else ()
        for row in filter(None, chain.from_iterable(rows)):
            pairs = re.findall(rf"(?:^|, )({attributes})=(.*?)(?=, (?:{attributes})=|$)", row.get("groups", ""))
            for attribute, value in (*pairs, (row.get("attribute"), row.get("value"))):
                if attribute in self._withheld and value:
                    yield Group(attribute, value)

    def _in_an_upload(self) -> bool:
        """In files that wait to be imported, or quoted in the errors of some that were refused."""
        results = self.round.jobs.filter(kind=Job.Kind.IMPORT).values_list("result", flat=True)
        issues = (issue for result in results for issue in (*result.get("errors", ()), *result.get("warnings", ())))
        if any(fold(quote(self.code.strip())) in fold(issue["message"]) for issue in issues):
            return True
        return any(self._may_hold_them(batch) for batch in self.round.imports.all())

    def _may_hold_them(self, batch: Import) -> bool:
        """A file that cannot be opened may."""
        sources = {upload.table: Source(upload.name, bytes(upload.data)) for upload in batch.uploads.all()}
        for frame, log in open_tables(sources, Log(ReadOptions.from_json(batch.options))).values():
            if frame is None:
                return True
            with log.catching():
                rows = chain([frame.headers], (row for _, row in frame))
                if not any(self.key in map(fold, row) for row in rows):
                    continue
            return True
        return False


def _ever_tying(round: Round) -> dict[str, str]:
    """Each attribute that keeps people together or apart, or once did, with the latest of those two rules."""
    settings = round.events.filter(action__in=["round.create", "round.update"]).order_by("pk")
    states = [*settings.values_list("after", flat=True), vars(round)]
    return {state[rule]: rule for state in states for rule in ("together", "apart") if state and state.get(rule)}


def _contents(round: Round) -> list[Any]:
    """Changes whenever the round gains or loses anything that could hold a person."""
    keys = (list(rows.order_by("pk").values_list("pk", flat=True)) for rows in (round.snapshots, round.versions))
    uploads = list(round.imports.order_by("pk").values_list("uploads", flat=True))
    return [round.inputs_revision, round.events.values_list("pk", flat=True).first(), *keys, uploads]


def _field(copy: Snapshot | Version) -> str:
    return "data" if isinstance(copy, Snapshot) else "inputs"


def _frozen(copy: Snapshot | Version) -> bytes:
    """Read for the moment and not kept on the row, so that only one is in memory at a time."""
    return bytes(type(copy)._default_manager.values_list(_field(copy), flat=True).get(pk=copy.pk))
