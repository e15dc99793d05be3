"""Who may see what in the report of a round with supervisors, teams and a score as its priority."""

import re
from dataclasses import replace

import pytest
from django.urls import reverse

from allocation.engine.model import Group
from allocation.files.inputs import CapRow, CommitteeRow, Inputs, Person, QuotaRow
from allocation.services.runs import start_run
from tests.support.rounds import drain, round_of

SECRETS = "Supervisor Secret", "Team Secret", "Quarrel Secret", "Student Secret", "98765"


def student(n):
    """The teams and quarrels are too large to single anybody out, and would pass for groups like any other."""
    groups = [Group("faculty", ("Law", "Art")[n % 2]), Group("mark", f"98765{n // 2:02}")]
    groups += [Group("team", f"Team Secret {n // 5}")] * (n < 10) + [Group("quarrel", "Quarrel Secret")] * (n > 24)
    return Person(f"s{n}", f"Student Secret {n}", "", tuple(groups), {f"P{c}": 1 + c for c in range(6)})


ROUND = Inputs(
    attributes=("faculty", "mark", "team", "quarrel"),
    people=tuple(map(student, range(30))),
    committees=tuple(
        CommitteeRow(f"P{c}", "", 4, 8, (Group("supervisor", f"Supervisor Secret {c // 3}"),)) for c in range(6)
    ),
    caps=(CapRow("supervisor", None, max_members=10, max_formed=2),),
)


def everything_shown(client, run, other):
    ids = run.round_id, run.pk
    addresses = [
        *(reverse("run", args=ids, query={"loads-by": n, "balance-by": n, "outcomes-by": n}) for n in range(4)),
        *(reverse("run_committee", args=ids, query={"id": f"P{c}", "groups-by": c % 3}) for c in range(6)),
        reverse("run_print", args=ids),
        reverse("compare", args=ids[:1], query=[("run", run.pk), ("run", other.pk)]),
        reverse("api:run-report", args=ids[1:]),
        reverse("api:run-suggestions", args=ids[1:]),
    ]
    responses = list(map(client.get, addresses))
    assert {response.status_code for response in responses} == {200}
    return " ".join(response.text for response in responses)


@pytest.mark.parametrize("quotas", [(), (QuotaRow(None, "team", None, max=5), QuotaRow("P5", "quarrel", None, min=2))])
def test_only_an_administrators_pages_name_supervisors_and_nothing_else_shows_a_tie_or_a_score(
    admin, admin_client, viewer_client, quotas
):
    round = round_of(admin, replace(ROUND, quotas=quotas), together="team", apart="quarrel", priority="mark")
    run, other = (drain(start_run(round=round, actor=admin, algorithm=name)) for name in ("greedy", "augmenting"))

    def secrets(text):
        assert "Placement and ranks by priority" in text
        assert "with a cap," in text
        return set(re.findall("|".join(SECRETS), text))

    with_a_quota = {"Team Secret", "Quarrel Secret"} if quotas else set()
    assert secrets(everything_shown(admin_client, run, other)) == {"Supervisor Secret", "Student Secret", *with_a_quota}
    assert secrets(everything_shown(viewer_client, run, other)) == set()
    file = admin_client.get(reverse("run_download", args=[round.pk, run.pk, "report.html"])).text
    assert secrets(file.partition("<script>")[0]) == set()
