"""Moving and swapping people by hand."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from accounts.models import User
from allocation.engine.check import Checker
from allocation.engine.model import Allocation, Pair, Problem
from allocation.models import Candidate, Committee, Pin, Round
from allocation.reports.rules import describe
from allocation.services.errors import Refused
from allocation.store.activity import record
from allocation.store.changes import SeatMove, after_moves, inputs_changed, made_worse, save_moves, with_teams
from allocation.store.loading import load_around
from allocation.store.locking import locked, read_whole, reread


class Step(NamedTuple):
    """No source means that the candidate takes a free place, no target that they give one up."""

    candidate: Candidate
    source: Committee | None
    target: Committee | None

    @property
    def move(self) -> SeatMove:
        return SeatMove(
            self.candidate.code, self.source.code if self.source else "", self.target.code if self.target else ""
        )


class MovePreview(NamedTuple):
    """`before` and `after` are whole for `committees`. Any `objections` mean that the move would be refused.

    `steps` are those that were asked for, and then those of their teammates.
    """

    committees: list[Committee]
    problem: Problem
    before: Allocation
    after: Allocation
    objections: list[str]
    steps: Sequence[Step] = ()


def steps_of(
    candidate: Candidate, source: Committee | None, target: Committee | None, swap_with: Candidate | None = None
) -> list[Step]:
    """A move, or a swap in which `swap_with` goes the other way."""
    return [Step(candidate, source, target), *([Step(swap_with, target, source)] if swap_with else [])]


def steps_for(round: Round, moves: Sequence[SeatMove]) -> list[Step]:
    """The moves with their rows."""
    people = {row.code: row for row in round.candidates.filter(code__in=[move.candidate for move in moves])}
    committees = {row.code: row for row in round.committees.filter(code__in={c for move in moves for c in move[1:]})}
    return [Step(people[m.candidate], committees.get(m.source), committees.get(m.target)) for m in moves]


def preview_move(*, round: Round, steps: Sequence[Step]) -> MovePreview:
    """What the steps would do, taken together. Raises Refused where they make no sense at all."""
    return read_whole(round, lambda: _preview(round, steps))


def move(*, round: Round, steps: Sequence[Step], reason: str, actor: User) -> list[Step]:
    """Take the steps together, or none. Each becomes a pin, or a bar for leaving, so that later runs keep it.

    A team moves as one, so the steps that are returned include those of teammates.
    """
    if not reason.strip():
        raise Refused("Give a reason. It is recorded with the move.")
    with locked(round):
        preview = _preview(round, steps)
        if preview.objections:
            raise Refused(" ".join(preview.objections))
        steps = list(preview.steps)
        save_moves(round, [step.move for step in steps])
        for candidate, source, target in steps:
            ends = [committee for committee in (source, target) if committee]
            candidate.pins.filter(committee__in=ends).delete()
            rule = Pin.Rule.PIN if target else Pin.Rule.BAR
            Pin.objects.create(candidate=candidate, committee=ends[-1], rule=rule, reason=reason)
            _release_place(candidate)
        inputs_changed(round, [*preview.committees, *round.committees.exclude(flag="")])
        for step in steps:
            record(
                round,
                actor,
                "candidate.move",
                _summary(round, step),
                candidate=step.candidate.code,
                committee=step.move.target or step.move.source,
                reason=reason,
                before={"committee": step.move.source},
                after={"committee": step.move.target},
                moves=[step.move],
            )
    return steps


def _release_place(candidate: Candidate) -> None:
    """A pin to a cancelled committee holds no place. It goes once another pin needs that place."""
    pins = candidate.pins.filter(rule=Pin.Rule.PIN)
    if pins.count() > candidate.places:
        idle = pins.filter(committee__state=Committee.State.CANCELLED).order_by("pk")
        pins.filter(pk__in=list(idle.values_list("pk", flat=True)[:1])).delete()


def _preview(round: Round, steps: Sequence[Step]) -> MovePreview:
    committees = _ends(steps)
    for row in (*committees, *(step.candidate for step in steps)):
        reread(row)
    loaded = load_around(round, committees, [step.candidate for step in steps])
    _require_sense(round, steps, loaded.allocation)
    asked = [step.move for step in steps]
    checker = Checker(loaded.problem)
    for one, other in combinations(steps, 2):
        if other.candidate.code in checker.teams.get(one.candidate.code, ()) and one.target != other.target:
            raise Refused(f"{one.candidate} and {other.candidate} are in one team, which moves as one.")
    moves = with_teams(asked, checker, loaded.allocation)
    if along := moves[len(asked) :]:
        steps = [*steps, *steps_for(round, along)]
        if len(committees) < len(_ends(steps)):
            committees = _ends(steps)
            loaded = load_around(round, committees, [step.candidate for step in steps])

    after = after_moves(loaded.allocation, moves)
    pins = loaded.problem.pins - {Pair(m.candidate, m.source) for m in moves}
    problem = replace(loaded.problem, pins=pins | {Pair(m.candidate, m.target) for m in moves if m.target})

    codes = [committee.code for committee in committees]
    known = Checker(loaded.problem).violations(loaded.allocation, codes)
    broken = made_worse(known, Checker(problem).violations(after, codes))
    people = {person.id: person.name or person.id for person in loaded.inputs.people}
    objections = [f"{c} is published. Reopen it for changes first." for c in committees if c.published]
    objections += dict.fromkeys(describe(violation, round.words, loaded.names, people) for violation in broken)
    return MovePreview(committees, problem, loaded.allocation, after, objections, steps)


def _ends(steps: Sequence[Step]) -> list[Committee]:
    return list(dict.fromkeys(committee for step in steps for committee in (step.source, step.target) if committee))


def _require_sense(round: Round, steps: Sequence[Step], allocation: Allocation) -> None:
    if len({step.candidate.pk for step in steps}) < len(steps):
        raise Refused(f"A swap needs two different {round.words.candidates}.")
    for candidate, source, target in steps:
        if source == target:
            raise Refused(f"Choose a different {round.words.committee} to move to.")
        if candidate.withdrawn:
            raise Refused(f"{candidate} has withdrawn.")
        if source and candidate.code not in allocation.get(source.code, ()):
            raise Refused(f"{candidate} is not in {source}.")
        if target and candidate.code in allocation.get(target.code, ()):
            raise Refused(f"{candidate} is already in {target}.")
        if target and target.state in (Committee.State.CANCELLED, Committee.State.WAITING):
            raise Refused(f"{target} is {target.get_state_display().lower()}, so nobody can be moved into it.")


def _summary(round: Round, step: Step) -> str:
    if step.source and step.target:
        return f"Moved a {round.words.candidate} from {step.source} to {step.target}."
    if step.target:
        return f"Added a {round.words.candidate} to {step.target}."
    return f"Took a {round.words.candidate} out of {step.source}."
