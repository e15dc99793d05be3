import pytest

from allocation.engine.model import Aim, Algorithm, Ending, Objective, Proof
from allocation.reports.aims import aim_text
from allocation.reports.claims import Conditions, ending_text, gap_text, proof_text
from allocation.reports.words import COMMITTEES, COURSES

PLAIN = Conditions(False, 0, False, open_to_all=False, several_places=False, pins=0, bars=0)
PROVEN = "Proven under this round's rules: "


@pytest.mark.parametrize("aim", Aim)
def test_an_aim_is_told_in_the_words_of_the_round(aim):
    assert all(aim_text(aim, COMMITTEES))
    assert "student" not in " ".join(aim_text(aim, COMMITTEES))


@pytest.mark.parametrize(
    ("proof", "given", "text"),
    [
        (
            Proof(("pins_honoured", "formed", "placed"), ("rank_sum",)),
            {},
            f"{PROVEN}the most courses formed; then the most places filled. Not proven: the lowest sum of ranks.",
        ),
        (
            Proof(("pins_honoured", "placed", "by_places", "by_rank"), ()),
            {"prefer": Aim.WORST_OFF, "pins": 1},
            f"{PROVEN}the most pins honoured; then the most places filled; "
            "then the fewest places at the worst rank, at the next worst, and so on.",
        ),
        (
            Proof(("pins_honoured",), ("placed", "by_rank")),
            {"prefer": Aim.FIRST_CHOICES},
            "Not proven: the most places filled; then the most first choices, second choices, and so on.",
        ),
        (
            Proof(("pins_honoured",), ("by_priority",), 2, 5),
            {"priority": True},
            f"{PROVEN}the best result for the first 2 of the 5 classes of priority, "
            "taking nothing from an earlier one. Not proven: the same for the other 3.",
        ),
        (
            Proof(("draw",), (), 9, 9),
            {"prefer": Aim.LOTTERY},
            f"{PROVEN}the best place at every turn, taking nothing from an earlier turn.",
        ),
        (
            Proof((), ("formed", "draw"), 4, 9),
            {"prefer": Aim.LOTTERY},
            "Not proven: the most courses formed; "
            "then the best place at every turn, taking nothing from an earlier turn.",
        ),
    ],
)
def test_a_proof_is_told_goal_by_goal(proof, given, text):
    assert proof_text(proof, PLAIN._replace(**given), COURSES) == text


def test_more_time_is_not_promised_to_help_once_every_goal_is_proven():
    assert "may improve" in ending_text(Ending.TIME_LIMIT, proof=Proof((), ("placed",)))
    assert "cannot do better" in ending_text(Ending.TIME_LIMIT, proof=Proof(("placed",), ()))


def test_a_lottery_explains_a_gap_in_places_but_not_one_in_courses():
    given = PLAIN._replace(prefer=Aim.LOTTERY)
    assert "ignores the order of tickets" in gap_text(given, Objective.PROPORTIONAL, Algorithm.BEST)
    assert not gap_text(given, Objective.DIVERSE, Algorithm.BEST)
