"""A committee holds all of a team or none of it. A pin on one member holds a place of them all."""

from allocation.engine.model import Allocation
from allocation.engine.primitives import Primitives
from allocation.engine.violations import AsWritten, Rule, Violation, Violations

SENTENCES = {Rule.TOGETHER: "{person} is in {committee} without all of their team of {limit}."}


def judge(written: AsWritten, allocation: Allocation, judged: Allocation) -> Violations:
    teams = written.teams
    for committee, members in judged.items() if teams else ():
        for member in sorted(member for member in members if member in teams and not teams[member] <= members):
            yield Violation(
                Rule.TOGETHER, committee, member, found=len(teams[member] & members), limit=len(teams[member])
            )


def compile(index: Primitives) -> None:
    problem, candidates = index.problem, index.candidates
    for ids in problem.together:
        members = sorted(index.candidate_number[member] for member in ids if member in index.candidate_number)
        if len(members) < 2:
            continue
        team = range(members[0], members[-1] + 1)
        index.teams.update(dict.fromkeys(team, team))
        followers = {a for a in team if candidates[a].choices is not None and not candidates[a].choices}
        pinned = {c for a in team for c in index.holders.get(a, ()) if c not in index.locked}
        asked_for = pinned.union(*(index.options[a] for a in team))
        shared = set()
        for c in asked_for:
            name = problem.committees[c].id
            willing = {
                a
                for a in team
                if c in index.options[a]
                or c in index.holders.get(a, ())
                or (a in followers and (candidates[a].id, name) not in problem.bars)
            }
            if len(willing) == len(team):
                shared.add(c)
            else:
                index.left_out.setdefault(c, set()).update(willing - followers)
        index.blocked |= pinned - shared
        for a in team:
            index.options[a] = {c: index.options[a].get(c, 0) for c in sorted(shared - pinned)}
            for c in pinned.difference(index.holders.get(a, ())):
                index.require(a, c)
        free = min(candidates[a].places - len(index.holders.get(a, ())) for a in team)
        index.free[team.start : team.stop] = [max(0, free)] * len(team)
