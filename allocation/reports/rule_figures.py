"""The figures of the rules that span people or committees: caps, teams and separations."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import chain

from allocation.engine.model import Allocation, Problem
from allocation.engine.rules import apart, caps, together
from allocation.engine.violations import AsWritten, Rule
from allocation.reports.group_tally import GroupTally
from allocation.reports.stored import BrokenRule, CapFigures, TeamFigures


def cap_figures(problem: Problem, allocation: Allocation) -> list[CapFigures]:
    position = {committee.id: c for c, committee in enumerate(problem.committees)}
    return [
        {
            "attribute": cap.group.attribute,
            "value": cap.group.value,
            "committees": sorted(position[name] for name in cap.committees if name in position),
            "members": sum(len(allocation.get(name, ())) for name in cap.committees),
            "formed": sum(name in allocation for name in cap.committees),
            "max_members": cap.max_members,
            "max_formed": cap.max_formed,
            "max_each": cap.max_each,
        }
        for cap in problem.caps
    ]


def team_figures(written: AsWritten, allocation: Allocation, tally: GroupTally, attribute: str) -> TeamFigures:
    teams, people = written.teams, written.problem.candidates
    split = {teams[one.candidate or ""] for one in together.judge(written, allocation, allocation)}
    whole = set(teams.values()) - split
    asking = {pin.candidate for pin in written.problem.pins}
    asking.update(one.id for one in people if one.choices is None or one.choices)
    silent = {one.id for one in people if one.id in teams and one.choices is not None and not one.choices}
    following = silent.intersection(chain.from_iterable(team for team in whole | split if team & asking))
    return {
        "attribute": attribute,
        "teams": len(whole) + len(split),
        "placed": sum(min(team) in tally.received for team in whole),
        "split": len(split),
        "following": len(following),
        "following_placed": len(following & tally.received.keys()),
        "members": tally.outcome([one for one in people if one.id in teams]),
        "others": tally.outcome([one for one in people if one.id not in teams]),
    }


def held_back_by_team(written: AsWritten) -> Counter[str]:
    """For each committee, the people who chose it and may not join it, only because a teammate may not."""
    pins, bars, found = written.problem.pins, written.problem.bars, Counter[str]()
    for team in set(written.teams.values()):
        members = [written.candidates[member] for member in team]
        for committee in set(chain.from_iterable(one.choices or () for one in members)):
            free = [one for one in members if (one.id, committee) not in bars]
            chose = sum(one.rank(committee) is not None for one in free)
            willing = sum(not one.choices or committee in one.choices or (one.id, committee) in pins for one in free)
            if willing < len(team):
                found[committee] += chose
    return found


def broken_rules(written: AsWritten, allocation: Allocation) -> Mapping[str, list[BrokenRule]]:
    """By committee, locked ones too. They count people and name a cap's attribute, so they give no person or value."""
    found = Counter(
        violation._replace(candidate=None, found=0) if violation.rule is Rule.MAX_EACH else violation
        for violation in caps.judge(written, allocation, allocation)
    )
    for rule in together, apart:
        violations = rule.judge(written, allocation, allocation)
        found.update(violation._replace(candidate=None, found=0, limit=0) for violation in violations)
    broken: dict[str, list[BrokenRule]] = defaultdict(list)
    for violation, people in found.items():
        broken[violation.committee].append(
            {
                "rule": violation.rule.value,
                "attribute": violation.group.attribute if violation.group else "",
                "found": violation.found or people,
                "limit": int(violation.limit),
            }
        )
    return broken
