"""Warnings before a run about the rules that span people or committees: teams, separations and caps.

Each is a proof. Having none does not mean that everything fits, as people compete for seats.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from enum import StrEnum
from itertools import chain
from math import inf
from typing import NamedTuple

from allocation.engine.model import Cap, Group, Problem
from allocation.engine.violations import AsWritten
from allocation.reports.attributes import mention, with_value
from allocation.reports.phrases import count
from allocation.reports.rules import listing
from allocation.reports.words import Words


class Clash(StrEnum):
    TOGETHER_AND_APART = "together_and_apart"
    NO_COMMON_CHOICE = "no_common_choice"
    TEAM_TOO_LARGE = "team_too_large"
    PINS_SPLIT_TEAM = "pins_split_team"
    PINS_JOIN_APART = "pins_join_apart"
    PINS_BREAK_CAP = "pins_break_cap"
    CAP_BELOW_MINIMUM = "cap_below_minimum"
    TOO_FEW_SEATS = "too_few_seats"

    def label(self, words: Words) -> str:
        return _LABELS[self].format(**words._asdict())


_LABELS = {
    Clash.TOGETHER_AND_APART: "Together and apart at once",
    Clash.NO_COMMON_CHOICE: "A team has no choice in common",
    Clash.TEAM_TOO_LARGE: "A team is too large for its choices",
    Clash.PINS_SPLIT_TEAM: "Pins split a team",
    Clash.PINS_JOIN_APART: "Pins put together {candidates} who are kept apart",
    Clash.PINS_BREAK_CAP: "Pins break a cap",
    Clash.CAP_BELOW_MINIMUM: "A cap is below a minimum size",
    Clash.TOO_FEW_SEATS: "The caps leave too few seats",
}


class Conflict(NamedTuple):
    """`text` names no person and no value. `detail` is the same with both named: like `people`, it is for admins."""

    kind: Clash
    text: str
    detail: str
    people: tuple[str, ...] = ()
    committees: tuple[str, ...] = ()

    def anonymous(self) -> "Conflict":
        return self._replace(detail=self.text, people=())


def conflicts(
    problem: Problem, words: Words, names: Mapping[str, str] | None = None, people: Mapping[str, str] | None = None
) -> list[Conflict]:
    """In the order of `Clash`. `names` and `people` lead from ids to names. Time is linear in the round."""
    if not (problem.caps or problem.together or problem.apart):
        return []
    finder = _Finder(problem, words, names or {}, people or {})
    found = chain(finder.of_teams(), finder.of_separations(), finder.of_caps(), finder.of_seats())
    order = list(Clash)
    return sorted(found, key=lambda conflict: order.index(conflict.kind))


class _Finder(AsWritten):
    def __init__(self, problem: Problem, words: Words, names: Mapping[str, str], people: Mapping[str, str]) -> None:
        super().__init__(problem)
        self.words, self.names, self.people = words, names, people
        self.held = {
            committee: set(pinned).union(*(self.teams.get(person, ()) for person in pinned))
            for committee, pinned in sorted(self.pinned.items())
            if committee in self.committees and committee not in problem.locked
        }
        """Whom each open committee with pins cannot form without: those pinned, and their teams."""
        self.holding: dict[str, list[str]] = defaultdict(list)
        for committee, members in self.held.items():
            for member in members:
                self.holding[member].append(committee)
        self.seated = frozenset[str]().union(*problem.locked.values())
        self.capacity = {one.id: inf if one.max_size is None else one.max_size for one in problem.committees}
        self.room = dict(self.capacity)
        """The capacities, lowered to what the caps allow."""
        for cap in problem.caps:
            for committee in self._known(cap):
                self.room[committee] = min(self.room[committee], _most_in_one(cap))

    def of_teams(self) -> Iterator[Conflict]:
        for team in sorted(set(self.teams.values()), key=min):
            if pinned_to := self.holding.get(min(team)):
                yield from self._pinned_team(team, pinned_to)
            elif self.seated.isdisjoint(team):
                yield from self._free_team(team)

    def _pinned_team(self, team: frozenset[str], pinned_to: list[str]) -> Iterator[Conflict]:
        places = min(self.candidates[member].places for member in team)
        if len(pinned_to) > places:
            sentence = (
                "{Team} has pins in {where}, but can hold only {places} together, so they cannot all be honoured."
            )
            yield self._say(Clash.PINS_SPLIT_TEAM, sentence, team, pinned_to, places=count(places, "place"))
        for committee in pinned_to:
            if shut_out := [member for member in team if not self._may_join(member, committee)]:
                sentence = (
                    "{where} cannot form: it has a pin for a member of a team of {size}, and {who} may not join it."
                )
                yield self._say(Clash.PINS_SPLIT_TEAM, sentence, shut_out, [committee], size=len(team))
            elif len(self.pinned[committee]) <= self.capacity[committee] < len(self.held[committee]):
                if team <= self.pinned[committee]:
                    continue
                sentence = (
                    "{where} cannot form: its pins bring in {team}, which makes {need}, and its capacity is {seats:,}."
                )
                need, seats = self.words.count_candidates(len(self.held[committee])), self.capacity[committee]
                yield self._say(Clash.PINS_SPLIT_TEAM, sentence, team, [committee], need=need, seats=seats)

    def _may_join(self, member: str, committee: str) -> bool:
        if (member, committee) in self.problem.bars:
            return False
        chose = self.candidates[member].rank(committee) or member in self.pinned[committee]
        return bool(self.problem.place_everyone or chose or self.follows(member, committee))

    def _free_team(self, team: frozenset[str]) -> Iterator[Conflict]:
        lists = [choices for member in team if (choices := self.candidates[member].choices) is None or choices]
        if not lists:
            return
        named: list[Collection[str]] = [choices for choices in lists if choices is not None]
        first, *others = named or [self.committees]
        common = []
        for committee in first:
            shared = committee in self.committees and all(committee in choices for choices in others)
            if shared and not any((member, committee) in self.problem.bars for member in team):
                if self.room[committee] >= len(team):
                    return
                common.append(committee)
        fate = "it can only get seats that are left over" if self.problem.place_everyone else "it cannot be placed"
        if not common:
            sentence = "{Team} has no choice in common that all of them may join, so {fate}."
            yield self._say(Clash.NO_COMMON_CHOICE, sentence, team, fate=fate)
            return
        room = max(self.room[committee] for committee in common)
        capped = ", under the caps," * any(self.capacity[committee] > room for committee in common)
        sentence = (
            "{Team} is larger than any {committee} that it chose: none{capped} takes more than {room:,}. So {fate}."
        )
        yield self._say(Clash.TEAM_TOO_LARGE, sentence, team, sorted(common), capped=capped, room=room, fate=fate)

    def of_separations(self) -> Iterator[Conflict]:
        in_team: dict[frozenset[str], set[str]] = defaultdict(set)
        in_committee: dict[str, set[str]] = defaultdict(set)
        for apart in self.problem.apart:
            units: dict[frozenset[str], list[str]] = defaultdict(list)
            for person in apart:
                units[self.teams.get(person) or frozenset([person])].append(person)
            meeting: dict[str, list[list[str]]] = defaultdict(list)
            for team, members in units.items():
                if len(members) > 1:
                    in_team[team].update(members)
                for committee in self.holding.get(members[0], ()):
                    meeting[committee].append(members)
            for committee, parts in meeting.items():
                if len(parts) > 1:
                    in_committee[committee].update(*parts)
        for team in sorted(filter(self.seated.isdisjoint, in_team), key=min):
            sentence = "{who} are in one team of {size} and also to be kept apart, so the team cannot be placed."
            yield self._say(Clash.TOGETHER_AND_APART, sentence, in_team[team], size=len(team))
        for committee, met in sorted(in_committee.items()):
            how = "its pins" if met <= self.pinned[committee] else "its pins and their teams"
            sentence = "{where} cannot form: {how} bring together {who}, who are to be kept apart."
            yield self._say(Clash.PINS_JOIN_APART, sentence, met, [committee], how=how)

    def of_caps(self) -> Iterator[Conflict]:
        for cap in self.problem.caps:
            unlocked = [committee for committee in self._known(cap) if committee not in self.problem.locked]
            most = _most_in_one(cap)
            if small := [committee for committee in unlocked if self.committees[committee].min_size > most]:
                need = min(self.committees[committee].min_size for committee in small)
                why = f"allows {self.words.count_candidates(int(most))}, and " if most else "is 0"
                why += f"{'each' if len(small) > 1 else 'it'} needs at least {need:,}" * bool(most)
                sentence = "{where} cannot form: the cap on {value} {why}."
                yield self._say(Clash.CAP_BELOW_MINIMUM, sentence, (), small, cap.group, why=why)
            if pinned := [committee for committee in unlocked if committee in self.held]:
                yield from self._pinned_cap(cap, pinned)

    def _pinned_cap(self, cap: Cap, pinned: list[str]) -> Iterator[Conflict]:
        locked = [self.problem.locked[committee] for committee in cap.committees if committee in self.problem.locked]
        seats = sum(max(len(self.held[one]), self.committees[one].min_size) for one in pinned) + sum(map(len, locked))
        start = "The pins in {where} cannot all be honoured: "
        beside = f", counting the {self.words.count_committees(len(locked))} that cannot change" * bool(locked)
        if cap.max_members is not None and seats > cap.max_members:
            sentence = start + "that takes at least {need}{beside}, and the cap on {value} is {most:,}."
            need, most = count(seats, "seat"), cap.max_members
            yield self._say(Clash.PINS_BREAK_CAP, sentence, (), pinned, cap.group, need=need, most=most, beside=beside)
        if cap.max_formed is not None and len(pinned) + len(locked) > cap.max_formed:
            sentence = start + "{need} would form{beside}, and the cap on {value} is {most:,}."
            need, most = self.words.count_committees(len(pinned) + len(locked)), cap.max_formed
            yield self._say(Clash.PINS_BREAK_CAP, sentence, (), pinned, cap.group, need=need, most=most, beside=beside)
        if cap.max_each is not None:
            wanted = Counter(chain.from_iterable(self.held[committee] for committee in pinned))
            kept = Counter(chain.from_iterable(locked))
            if over := {person for person in wanted if wanted[person] + kept[person] > cap.max_each}:
                where = [committee for committee in pinned if not over.isdisjoint(self.held[committee])]
                sentence = start + "{who} would hold more than the {most} that the cap on {value} allows each."
                most_text = self.words.count_committees(cap.max_each)
                yield self._say(Clash.PINS_BREAK_CAP, sentence, over, where, cap.group, most=most_text)

    def of_seats(self) -> Iterator[Conflict]:
        """A committee with several values of an attribute is counted under each, which can only overstate the seats."""
        problem, everyone = self.problem, len(self.candidates)
        sizes = {committee: int(min(size, everyone)) for committee, size in self.capacity.items()}
        sizes |= {committee: len(members) for committee, members in problem.locked.items()}
        asked = sum(
            min(person.places, len(sizes if person.choices is None or problem.place_everyone else person.choices))
            for person in problem.candidates
        )
        by_attribute = defaultdict(list)
        for cap in problem.caps:
            by_attribute[cap.group.attribute].append(cap)
        for attribute, caps in by_attribute.items():
            free = sizes.keys() - chain.from_iterable(cap.committees for cap in caps)
            seats = sum(sizes[committee] for committee in free) + sum(self._seats(cap, sizes) for cap in caps)
            if seats < min(asked, sum(sizes.values())):
                sentence = (
                    "The caps on {attribute} leave at most {seats} for the {asked} that the {candidates} ask for."
                )
                numbers = {"seats": count(seats, "seat"), "asked": count(asked, "place")}
                yield self._say(Clash.TOO_FEW_SEATS, sentence, (), (), None, attribute=mention(attribute), **numbers)

    def _seats(self, cap: Cap, sizes: Mapping[str, int]) -> int:
        known = self._known(cap)
        bounds = [sum(sorted((sizes[committee] for committee in known), reverse=True)[: cap.max_formed])]
        if cap.max_members is not None:
            bounds.append(cap.max_members)
        if cap.max_each is not None:
            bounds.append(cap.max_each * len(self.candidates))
        return max(min(bounds), sum(sizes[committee] for committee in known if committee in self.problem.locked))

    def _known(self, cap: Cap) -> list[str]:
        return sorted(committee for committee in cap.committees if committee in self.committees)

    def _say(
        self,
        kind: Clash,
        sentence: str,
        people: Collection[str],
        committees: Collection[str] = (),
        group: Group | None = None,
        **blanks: object,
    ) -> Conflict:
        """Fill the sentence in twice. Only `who`, `team` and `value` differ, so no other blank may name anybody."""
        ids = tuple(sorted(people))
        blanks |= {"where": listing([self.names.get(one) or one for one in committees]), **self.words._asdict()}

        def filled(who: str, team: str, value: str) -> str:
            return sentence.format(who=who, team=team, Team=team[0].upper() + team[1:], value=value, **blanks)

        named = listing([self.people.get(one) or one for one in ids])
        anonymous = self.words.count_candidates(len(ids)), f"a team of {len(ids):,}"
        text = filled(*anonymous, f"one {mention(group.attribute)}" if group else "")
        detail = filled(named, f"the team of {named}", with_value(*group) if group else "")
        return Conflict(kind, text, detail, ids, tuple(committees))


def _most_in_one(cap: Cap) -> float:
    """The most members that the cap allows any one of its committees."""
    if 0 in (cap.max_formed, cap.max_each):
        return 0
    return inf if cap.max_members is None else cap.max_members
