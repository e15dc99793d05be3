"""Where people stand in the draw of the current allocation."""

from allocation.engine.explain.tickets import Tickets
from allocation.models import Round
from allocation.store.caching import once_per_inputs
from allocation.store.ties import load_ties


def tickets_of(round: Round) -> Tickets:
    """Linear in the roster, once for each state of the inputs and each seed."""
    return once_per_inputs(round, _draw, also=round.current_seed)


def _draw(round: Round) -> Tickets:
    people = round.candidates.filter(withdrawn=False).order_by().values_list("code", flat=True)
    return Tickets(round.current_seed, people, load_ties(round).together)
