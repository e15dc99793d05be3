"""What the columns that keep people together or apart come to, in totals."""

from typing import NamedTuple

from allocation.files.ties import named_in_cells
from allocation.models import Round
from allocation.store.caching import once_per_inputs
from allocation.store.ties import tied_roster, ties_among


class TieColumns(NamedTuple):
    """`naming` are the rules whose cells name people."""

    teams: int = 0
    in_teams: int = 0
    kept_apart: int = 0
    naming: frozenset[str] = frozenset()


def tie_columns(round: Round) -> TieColumns:
    return once_per_inputs(round, _count) if round.tying_attributes else TieColumns()


def _count(round: Round) -> TieColumns:
    people, columns = tied_roster(round), {"together": round.together, "apart": round.apart}
    teams, apart = ties_among(round, people)
    naming = frozenset(rule for rule, name in columns.items() if name and named_in_cells(people, name, rule))
    return TieColumns(len(teams), sum(map(len, teams)), len(frozenset().union(*apart)), naming)
