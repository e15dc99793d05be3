"""Why a candidate did not get a choice, in words fit to pass on to them. They name nobody else."""

import re
from bisect import insort
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from allocation.engine.check import Rule
from allocation.engine.explain.choices import Barrier, Choice, Gaps, Why
from allocation.engine.explain.tickets import Tickets
from allocation.engine.primitives import Miss
from allocation.reports.reasons.committees import Setting
from allocation.reports.reasons.rivals import Contest, account_text, draw_text
from allocation.reports.reasons.ties import clash_text, used_up_text
from allocation.reports.rules import MINIMUMS, SHARES, quota_phrase

MOST_CHOICES_IN_A_LINE = 20
# Someone who may join everything has no order of preference, so a few examples say as much as a long list.
MOST_EXAMPLES_IN_A_LINE = 3
# The wording of these gives the chosen committee's own numbers, so it cannot cover several committees at once.
_PARTICULAR = frozenset(
    {Barrier.FULL, Barrier.QUOTA, Barrier.NOT_FILLED, Barrier.CAP, Barrier.CLASH, Barrier.APART, Barrier.TEAM_SIZE}
)


class ChoiceReason(NamedTuple):
    """`rank` is None for a committee that they are pinned to without having chosen it."""

    committee: str
    rank: int | None
    kind: Barrier
    text: str
    lottery: bool


class ChoiceWriter:
    """Words the gaps of one seating. Many people share each phrase, so it is made once."""

    def __init__(self, gaps: Gaps, setting: Setting, tickets: Callable[[], Tickets]) -> None:
        self.gaps, self.seating, self.index, self.setting = gaps, gaps.seating, gaps.index, setting
        self.committees = self.index.problem.committees
        self.names = [setting.name(committee.id) for committee in self.committees]
        self._particular, self._shared = cache(self._about_committee), cache(self._around_names)
        self._find_tickets, self._position = tickets, cache(self._position_in_draw)
        self._bounds: dict[tuple[int, Rule, int | None], str] = {}

    def reasons(self, candidate: str) -> list[ChoiceReason]:
        a = self.index.candidate_number[candidate]
        whys = {choice: self.gaps.why(a, choice) for choice in self.gaps.wanted(a)}
        reasons = []
        for (rank, c), why in whys.items():
            text, lottery = self._text(a, [(rank, c)], why), bool(why.rivals and why.rivals.lottery)
            reasons.append(ChoiceReason(self.committees[c].id, rank or None, why.barrier, text, lottery))
        for rank, name in self.gaps.cancelled(a):
            reason = ChoiceReason(name, rank, Barrier.CANCELLED, f"{name} was cancelled.", lottery=False)
            insort(reasons, reason, key=lambda one: one.rank or 0)
        return reasons

    def line(self, candidate: str) -> str:
        """Consecutive choices that share their reason share a sentence."""
        a = self.index.candidate_number[candidate]
        wanted, cancelled = self.gaps.wanted(a), self.gaps.cancelled(a)
        if not wanted and not cancelled:
            return "" if self.gaps.placed(a) else self._nothing_wanted(a)
        ranked = self.index.candidates[a].choices is not None
        listed = wanted[: MOST_CHOICES_IN_A_LINE if ranked else MOST_EXAMPLES_IN_A_LINE]
        whys = [self.gaps.why(a, choice) for choice in listed]
        sentences, start = [], 0
        gone = {rank for rank, _ in cancelled}
        for end, why in enumerate(whys, 1):
            alike = end < len(whys) and whys[end] is why and why.barrier not in _PARTICULAR
            if alike and 0 < listed[end - 1][0] <= listed[end][0] and listed[end - 1][0] + 1 not in gone:
                continue
            run, start = listed[start:end], end
            text = self._text(a, run, why)
            sentences.append((run[0][0], f"{_heading(run[0][0], run[-1][0])}: {text}" if ranked else text))
        for rank, name in cancelled[:MOST_CHOICES_IN_A_LINE]:
            insort(sentences, (rank, f"{_heading(rank, rank)}: {name} was cancelled."), key=lambda one: one[0])
        line = " ".join(text for _, text in sentences)
        if unlisted := len(wanted) - len(listed) + len(cancelled[MOST_CHOICES_IN_A_LINE:]):
            line += f" Not listed here: {self.setting.words.count_committees(unlisted)}."
        return line

    def _nothing_wanted(self, a: int) -> str:
        person = self.index.candidates[a]
        if not person.places:
            return "Has no places to fill."
        return "Has no choices on the roster." if person.choices == {} else "None of their choices is in the round."

    def _text(self, a: int, choices: Sequence[Choice], why: Why) -> str:
        if why.barrier in _PARTICULAR:
            text = self._particular(choices[0][1], why)
            return f"{text} {self._position(a):,}." if why.rivals and why.rivals.last is not None else text
        *others, last = [self.names[c] for _, c in choices]
        before, after = self._shared(why, bool(others))
        return f"{before}{', '.join(others)} and {last}{after}" if others else f"{before}{last}{after}"

    def _around_names(self, why: Why, several: bool) -> tuple[str, str]:
        """What stands before and after the names of the committees."""
        person = f"this {self.setting.words.candidate}"
        team, seat = f"{person}'s team", "a free seat"
        if why.team > 1:
            person, seat = team, "free seats"
        free = f" each have {seat}" if several else f" has {seat}"
        if why.other is not None:
            other = self.names[why.other]
            if why.barrier is Barrier.TEAM_CONTENT:
                return f"Taken together, {team} ranked {other} at least as high as ", "."
            if why.miss:
                breaks = "fall below" if why.miss.rule in MINIMUMS else "exceed"
                return (
                    "",
                    f"{free}, but without {person} {other} would {breaks} its {self._bound(why.other, why.miss)}.",
                )
            if why.barrier is Barrier.PLACE_PINNED:
                return "Joining ", f" would take the place that a pin holds for {other}."
            if why.barrier is Barrier.PLACE_PUBLISHED:
                return "Joining ", f" would mean leaving {other}, which is published."
            if not self.seating.moves:
                return "", f"{free}, but {person} has a place in {other} and {self.setting.algorithm} moves nobody."
            return "", f"{free} that {person} could take by leaving {other}."
        match why.barrier:
            case Barrier.BARRED:
                return f"{person.capitalize()} is barred from ", "."
            case Barrier.TEAM_CHOICE:
                return f"Someone in {team} did not choose ", f", or is barred from {'them' if several else 'it'}."
            case Barrier.TEAM_PLACES:
                return f"Someone in {team} has no place left for ", "."
            case Barrier.NOT_OPENED:
                return "", f" {'have' if several else 'has'} not opened yet."
            case Barrier.NOT_FORMED:
                return "", " did not form."
            case Barrier.PUBLISHED:
                published = "they are published, so their" if several else "it is published, so its"
                return "", f"{free}, but {published} members no longer change."
        return "", f"{free} that {person} could take."

    def _about_committee(self, c: int, why: Why) -> str:
        """Where a ticket is a cause, the asker's position in the draw is still to be added."""
        name, size = self.names[c], self.setting.words.count_candidates(len(self.seating.members[c]))
        if why.barrier is Barrier.NOT_FILLED:
            return f"{name} has {size} so far; its other seats are left for the fill step, at the close."
        person = f"this {self.setting.words.candidate}" + ("'s team" if why.team > 1 else "")
        if why.barrier not in (Barrier.FULL, Barrier.QUOTA):
            text = self._tie(c, why)
        elif why.miss and why.team > 1:
            breaks = "below" if why.miss.rule in MINIMUMS else "above"
            text = f"With {person} of {why.team:,}, {name} would be {breaks} its {self._bound(c, why.miss)}."
        else:
            text = self._quota(c, why.miss) if why.miss else f"{name} is full, with {size}."
        if why.late:
            came = f"This {self.setting.words.candidate} applied or came back after it had formed"
            return f"{text} {came}, and so waits behind those who were there before."
        if why.other is not None and why.barrier is not Barrier.CLASH:
            return f"{text} Joining it would also mean leaving {self.names[why.other]}, which is published."
        return text + self._rivals(c, why, person)

    def _tie(self, c: int, why: Why) -> str:
        words, name, members = self.setting.words, self.names[c], self.seating.members[c]
        team = f"{words.candidate}'s team of {why.team:,}"
        if why.barrier is Barrier.TEAM_SIZE:
            left = self.seating.shapes[c].max_size - len(members)
            seats = f"{left:,} seat{'' if left == 1 else 's'}"
            return f"This {team} did not fit the {seats} {'left in' if members else 'of'} {name}."
        if why.ceiling is None:
            return f"A rule that keeps some {words.candidates} apart closes {name} to this {words.candidate}."
        if why.barrier is Barrier.CLASH:
            other = None if why.other is None else self.names[why.other]
            return f"{name} {clash_text(self.index.ceilings[why.ceiling], other, words)}"
        used_up = used_up_text(self.seating, why.ceiling, words)
        if not members:
            return f"{name} did not form, and {used_up}."
        return f"{name} has no room for this {team if why.team > 1 else words.candidate}: {used_up}."

    def _rivals(self, c: int, why: Why, person: str) -> str:
        if (account := why.rivals) is None:
            return ""
        whom = "those"
        if why.miss:
            whom = f"{'outside' if why.miss.rule is Rule.MIN_SHARE else 'in'} that group"
        elif why.barrier is Barrier.CAP:
            whom = "under that cap"
        elif why.barrier is Barrier.TEAM_SIZE:
            whom = "in it"
        seat = "their seat" if why.barrier is Barrier.CAP else "it"
        contest = Contest(person, whom, seat, self.committees[c].id in self.gaps.draws.mixed)
        text = f" {account_text(account, contest, [self.index.groups[g] for g in account.quotas], self.setting)}"
        if account.last is None:
            return text
        return f"{text} {draw_text(account, self._position(account.last), len(self._tickets), person)}"

    @cached_property
    def _tickets(self) -> Tickets:
        return self._find_tickets()

    def _position_in_draw(self, a: int) -> int:
        return self._tickets.position(self.index.candidates[self.index.unit(a).start].id)

    def _quota(self, c: int, miss: Miss) -> str:
        name, bound, counts = self.names[c], self._bound(c, miss), self.seating.counts[c]
        if miss.group is None or (miss.rule is Rule.MAX and counts[miss.group]):
            return f"{name} has reached its {bound}."
        members = f"{counts[miss.group] or 'none'} of its {len(self.seating.members[c]):,} members"
        held = f"{name} has a free seat, but is held by its {bound}"
        if miss.rule is Rule.MAX:
            return f"{name} is closed to this {self.setting.words.candidate}: it has a {bound}."
        if miss.rule is Rule.MAX_SHARE:
            return f"{held}: that group has {members}, and one more would be too many."
        return f"{held}: that group has {members}, and needs the next seat."

    def _bound(self, c: int, miss: Miss) -> str:
        """The bound as written. Committees under the same `*` rows share one tuple of quotas, and so its phrases."""
        index, committee = self.index, self.committees[c]
        if miss.group is None:
            return quota_phrase(miss.rule, None, getattr(committee, miss.rule))
        key = id(committee.quotas), miss.rule, miss.group
        if key not in self._bounds:
            quota = next(quota for quota in committee.quotas if quota.group == index.groups[miss.group])
            slack = " (with slack)" if index.problem.slack and miss.rule in SHARES else ""
            self._bounds[key] = quota_phrase(miss.rule, quota.group, getattr(quota, miss.rule)) + slack
        return self._bounds[key]


def split_line(line: str) -> list[tuple[str, str]]:
    """A stored line as its headings, each with the text under it. The first has no heading if no choice is ranked."""
    first, *rest = re.split(r"(?:^|(?<=\.) )(Pinned|Choices? \d+(?: (?:and|to) \d+)?): ", line)
    return [("", first)] * bool(first) + list(zip(rest[::2], rest[1::2], strict=True))


def _heading(first: int, last: int) -> str:
    if first == last:
        return f"Choice {first}" if first else "Pinned"
    return f"Choices {first} {'and' if last == first + 1 else 'to'} {last}"
