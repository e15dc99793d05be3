"""Where people stand in the draw of the current allocation."""

from allocation.engine.explain.tickets import Tickets
from allocation.models import Candidate, Round
from allocation.store.caching import once_per_inputs
from allocation.store.ties import load_ties, tied_to


def tickets_of(round: Round) -> Tickets:
    """Linear in the roster, once for each state of the inputs and each seed."""
    return once_per_inputs(round, _draw, also=round.current_seed)


def position_of(candidate: Candidate) -> tuple[int, int]:
    """Their position, or their team's, and the number of tickets. For someone who has not withdrawn."""
    tickets, team = tickets_of(candidate.round), tied_to({candidate.code}, load_ties(candidate.round).together)
    return tickets.position(min({candidate.code, *team}, key=str.casefold)), len(tickets)


def _draw(round: Round) -> Tickets:
    people = round.candidates.filter(withdrawn=False).order_by().values_list("code", flat=True)
    return Tickets(round.current_seed, people, load_ties(round).together)
