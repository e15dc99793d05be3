"""Whoever chose only a committee that was cancelled did choose, and was not placed."""

from allocation.queries.candidate_outcomes import committees_of, outcomes_of
from allocation.queries.run_results import report_of
from allocation.services.runs import current_review, start_run
from allocation.services.withdrawals import cancel_committee
from tests.support.rounds import allocate, candidate, committee, csv_round, drain

ROSTER = "id,faculty,choices\n" + "".join(
    [
        *(f"only{n},Law,TORT\n" for n in range(10)),
        *(f"law{n},Law,TORT;ART\n" for n in range(10)),
        *(f"maths{n},Maths,ART;TORT\n" for n in range(20)),
    ]
)


def test_they_stay_in_every_rate_and_are_told_why(admin):
    round = csv_round(admin, ROSTER, "id\nART\nTORT")
    cancel_committee(committee=committee(round, "TORT"), actor=admin)
    allocate(round, admin)

    for run in current_review(round=round), start_run(round=round, actor=admin):
        groups = report_of(drain(run))["groups"]
        assert [(g["value"], g["people"], g["no_choice"], g["placed"]) for g in groups] == [
            ("Law", 20, 0, 10),
            ("Maths", 20, 0, 20),
        ]
        reasons = dict(run.placements.values_list("candidate", "reason"))
        assert reasons["only0"] == reasons["law0"] == "Choice 1: TORT was cancelled."
        assert reasons["maths0"] == ""
    person = candidate(round, "only0")
    (outcome,) = outcomes_of(person, list(committees_of(person)))
    assert outcome.reason.text == "TORT was cancelled."
    assert committee(round, "TORT").applicants == 0
