"""Why others won a contested seat, in words that give only counts and positions in the draw."""

from collections.abc import Sequence
from typing import NamedTuple

from allocation.engine.explain.rivals import Account, Edge
from allocation.engine.model import Aim, Algorithm, Group
from allocation.reports.attributes import mention
from allocation.reports.reasons.committees import Setting
from allocation.reports.reasons.obstacles import groups_text

MOST_GROUPS_NAMED = 3


class Contest(NamedTuple):
    """`person` is the asker or their team. `whom` follows "Of", and `seat` is what the holders ranked."""

    person: str
    whom: str
    seat: str
    mixed: bool


def account_text(account: Account, contest: Contest, quotas: Sequence[Group], setting: Setting) -> str:
    """Sentences that account for every holder, but for the positions in the draw."""
    counts = dict(account.edges)
    total, unknown, unmoved = sum(counts.values()), counts.pop(Edge.UNKNOWN, 0), counts.pop(Edge.UNMOVED, 0)
    clauses = {edge: _clause(edge, contest, quotas, setting) for edge in counts}
    sentences = []
    if list(counts.values()) == [total]:
        [clause] = clauses.values()
        who = ("They all" if total > 1 else "That one") if contest.whom == "those" else _all_of(contest.whom, total)
        sentences.append(f"{who} {clause}.".replace("They all would", "They would all", 1))
    elif counts:
        *others, last = [f"{counts[edge]:,} {clause}" for edge, clause in clauses.items()]
        whom = contest.whom if contest.whom == "those" else f"the {total:,} {contest.whom}"
        sentences.append(f"Of {whom}, {', '.join([*others, f'and {last}']) if others else last}.")
    if unmoved:
        who = f"As for the rest, {contest.person}" if counts else contest.person.capitalize()
        sentences.append(f"{who} was given a seat elsewhere, and {setting.algorithm} moves nobody.")
    if unknown:
        seats = f"the other {unknown:,}" if unknown < total else "those seats" if total > 1 else "that seat"
        because = ", as seats were given out under several seeds, aims or priorities" if contest.mixed else ""
        sentences.append(f"For {seats}, no single cause can be shown{because}.")
    return " ".join(sentences)


def draw_text(account: Account, last: int, tickets: int, person: str) -> str:
    """It stops short of the asker's own position, which is all that differs between many of them."""
    several = dict(account.edges)[Edge.TICKET] > 1
    ticket = "the last of those tickets" if several else "that ticket"
    start = f"The lottery decided: {ticket}" if account.lottery else ticket.capitalize()
    return f"{start} is number {last:,} of {tickets:,} in the draw, and {person} has number"


def _all_of(whom: str, total: int) -> str:
    return f"The one {whom}" if total == 1 else f"{'Both' if total == 2 else f'All {total:,}'} {whom}"


def _clause(edge: Edge, contest: Contest, quotas: Sequence[Group], setting: Setting) -> str:
    """It reads the same after one holder as after several."""
    person = contest.person
    if edge is Edge.TICKET:
        is_tie = setting.algorithm is Algorithm.BEST and setting.aim is not Aim.LOTTERY
        return f"had an {'equal claim with an ' if is_tie else ''}earlier ticket"
    if edge is Edge.PRIORITY:
        return f"came before {person} by {mention(setting.priority)}"
    if edge is Edge.QUOTA:
        named = "the quota" if len(quotas) == 1 else "the quotas"
        named += f" for {groups_text(quotas)}" if len(quotas) <= MOST_GROUPS_NAMED else ""
        return f"had a seat closed to {person} by {named}"
    return {
        Edge.PIN: "had a pin",
        Edge.SMALLER_TEAM: f"would free too few seats for {person}",
        Edge.NEEDED: f"had no way to stand in for {person}, whose own {setting.words.committee} needs them",
        Edge.NO_TRADE: f"would break a rule or close {setting.words.a_committee} by giving way",
        Edge.NOWHERE: "had nowhere else to go",
        Edge.LARGER_TEAM: "had a larger team with nowhere else to go",
        Edge.FEWER_PLACES: f"would be left with fewer places than {person} has",
        Edge.RANKED_HIGHER: f"ranked {contest.seat} higher",
        Edge.FALLS_LOWER: f"would fall to a lower choice than {person} has",
        Edge.LOSES_MORE: f"would lose more than {person} would gain",
        Edge.FEWER_CHOICES: "listed fewer choices",
        Edge.TURN: f"had a claim to {contest.seat} in an earlier round of turns",
        Edge.EQUAL: f"had an equal claim, which {setting.algorithm} does not always settle by ticket",
    }[edge]
