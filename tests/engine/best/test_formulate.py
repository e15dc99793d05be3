from dataclasses import replace

import numpy as np

from allocation.engine.best.formulate import Formulation
from allocation.engine.best.pool import Kinds
from allocation.engine.best.program import ColumnRole
from allocation.engine.goals import PLACED
from allocation.engine.index import Index
from allocation.engine.program.builder import Rows, Tag
from tests.engine.by_hand import PROPORTIONAL, committee, people, round_of


def test_keeping_every_place_filled_makes_only_the_rows_of_places_equalities():
    index = Index(round_of(PROPORTIONAL, people("p", 3, "A B"), [committee("A"), committee("B")]))
    kinds = Kinds(index, 0)
    formulation = Formulation(kinds.pool)
    program = formulation.program
    # Its numbers look just like those of a row of places: ones on edges, and a positive upper bound.
    edges = np.flatnonzero(program.role == ColumnRole.EDGE)
    roomy = Rows.tagged(Tag.LIMIT, np.zeros_like(edges), edges, np.ones_like(edges), -np.inf, 5)

    full = formulation.at_least(replace(program, rows=program.rows.joined(roomy)), PLACED, 3)

    assert full.admits(formulation.to_solution(kinds.to_selection([{0, 1}, {2}])))
    assert not full.admits(formulation.to_solution(kinds.to_selection([{0, 1}, set()])))
