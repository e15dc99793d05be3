import pytest

from tests.api.conftest import Api

ROSTER = """id,name,team,clash,year,choices
ann,Ann,red,,1,A;B
ben,Ben,red,,1,A;B
cy,Cy,,x,2,B;C
di,Di,,x,1,B;C
ed,Ed,,,2,"""
PROJECTS = "id,max_size,supervisor\nA,2,Dr Kim\nB,2,Dr Kim\nC,3,Dr Lee"
CAPS = "attribute,value,max_members\nsupervisor,*,3"
RULES = {"together": "team", "apart": "clash", "priority": "year", "highest_first": True, "place_everyone": True}


@pytest.fixture
def at(api):
    """A round that is given its rules before its files."""
    settings = {"name": "Projects", "problem": "proportional", "vocabulary": "projects", **RULES}
    round = api.call("post", "rounds/", settings, 201)
    assert settings.items() <= round.items()
    at = f"rounds/{round['id']}"
    job = api.upload(f"{at}/imports/", roster=ROSTER, committees=PROJECTS, caps=CAPS)
    assert job["status"] == "succeeded", job
    return at


def seated(api, at):
    rows = api.rows(f"{at}/placements/")
    return {row["committee"]: {r["candidate"] for r in rows if r["committee"] == row["committee"]} for row in rows}


def close(api, at):
    api.call("post", f"{at}/open/", status=202)
    return api.work(f"{at}/close/")


def test_a_live_round_and_a_run_follow_every_rule(api, at):
    expected = {"A": {"ann", "ben"}, "B": {"cy"}, "C": {"di", "ed"}}
    assert close(api, at)["unchosen"] == 1
    assert seated(api, at) == expected
    assert api.rows(f"{at}/placements/", candidate="ed")[0]["rank"] is None

    run = api.work(f"{at}/runs/")
    assert (RULES | {"placed": 5, "unchosen": 1}).items() <= run.items()
    assert [row["candidate"] for row in api.rows(f"runs/{run['id']}/placements/", unchosen=True)] == ["ed"]


def test_caps_are_added_edited_and_removed(api, at):
    close(api, at)
    cap = api.call("post", f"{at}/caps/", {"attribute": "Supervisor", "value": "dr kim", "max_members": 2}, 201)
    assert (cap["attribute"], cap["value"], cap["max_each"]) == ("supervisor", "Dr Kim", None)
    assert [row["id"] for row in api.rows(f"{at}/committees/", flagged=True)] == ["A", "B"]

    changed = api.call("patch", f"{at}/caps/{cap['id']}/", {"max_members": None, "max_formed": 2})
    assert changed == cap | {"max_members": None, "max_formed": 2}
    assert api.rows(f"{at}/committees/", flagged=True) == []

    assert "already a cap" in api.call("post", f"{at}/caps/", {"attribute": "supervisor"}, 409)["detail"]
    assert "supervisor" in api.call("post", f"{at}/caps/", {"attribute": "supervizor"}, 409)["detail"]
    assert "max_each" in api.call("post", f"{at}/caps/", {"attribute": "supervisor", "max_each": -1}, 400)["fields"]
    api.call("delete", f"{at}/caps/{cap['id']}/", status=204)
    assert [row["value"] for row in api.rows(f"{at}/caps/")] == ["*"]


def test_columns_are_offered_as_rules_until_they_are_taken_up(api):
    at = f"rounds/{api.call('post', 'rounds/', {'name': 'New', 'problem': 'proportional'}, 201)['id']}"
    projects = "id,Supervisor,Supervisor max students\nA,Dr Kim,3\nB,Dr Kim,3\nC,Dr Lee,2"
    api.upload(
        f"{at}/imports/", roster="id,name,Partner,choices\ns1,Ann Lee,Ben Ray,A\ns2,Ben Ray,,A", committees=projects
    )
    load, team = api.rows(f"{at}/rules/offers/")
    assert [(cap["value"], cap["max_members"]) for cap in load["caps"]] == [("Dr Kim", 3), ("Dr Lee", 2)]

    for cap in load["caps"]:
        api.call("post", f"{at}/caps/", cap, 201)
    api.call("patch", f"{at}/", {team["kind"]: team["attribute"]})
    assert api.rows(f"{at}/rules/offers/") == []
    (finding,) = api.rows(f"{at}/rules/findings/")
    assert (finding["rule"], finding["candidates"], "name them back" in finding["text"]) == (
        "together",
        ["s1", "s2"],
        True,
    )


def test_lists_and_timetables_need_their_caps_and_an_administrator(api, at, viewer):
    close(api, at)
    assert "supervisor,Dr Kim,A" in api.read(f"{at}/lists.csv").content.decode()
    assert "A timetable needs a cap" in api.call("get", f"{at}/timetable.csv", status=409)["detail"]
    api.call("patch", f"{at}/committees/A/", {"attributes": {"period": ["Monday"]}})
    api.call("post", f"{at}/caps/", {"attribute": "period", "max_each": 1}, 201)
    assert "period: Monday" in api.read(f"{at}/timetable.csv").content.decode()
    for name in "lists.csv", "timetable.csv":
        Api(viewer).call("get", f"{at}/{name}", status=403)


@pytest.mark.parametrize(
    ("files", "fault"),
    [
        ({"roster": "id,clash,year,choices\nann,,1,A"}, 'no attribute "team"'),
        ({"roster": ROSTER.replace("Ed,,,2", "Ed,,,soon")}, '"soon"'),
        ({"committees": "id\nA\nB\nC"}, 'no attribute "supervisor"'),
    ],
)
def test_an_import_that_would_void_a_rule_fails_and_loses_nothing(api, at, files, fault):
    before = [api.read(f"{at}/{table}.csv").content for table in ("roster", "committees", "caps")]
    job = api.upload(f"{at}/imports/", **files)
    assert (job["status"], fault in job["errors"][0]["message"]) == ("failed", True), job["errors"]
    assert [api.read(f"{at}/{table}.csv").content for table in ("roster", "committees", "caps")] == before


def test_rules_follow_their_columns_to_another_spelling(api, at):
    files = {"roster": ROSTER.replace("team", "Team"), "committees": PROJECTS.replace("supervisor", "Supervisor")}
    assert api.upload(f"{at}/imports/", **files)["status"] == "succeeded"
    round, (cap,) = api.read(f"{at}/"), api.rows(f"{at}/caps/")
    assert round["together"] in round["attributes"]
    assert cap["attribute"] in api.read(f"{at}/committees/A/")["attributes"]
    assert api.read(f"{at}/candidates/ann/ties/")["team"] == ["ben"]


def test_a_committees_attributes_change_one_at_a_time(api, at):
    def patch(**body):
        return api.call("patch", f"{at}/committees/A/", body)["attributes"]

    assert patch(attributes={"period": ["1", "2"]}) == {"supervisor": ["Dr Kim"], "period": ["1", "2"]}
    assert patch(name="Algebra") == {"supervisor": ["Dr Kim"], "period": ["1", "2"]}
    assert patch(attributes={"supervisor": []}) == {"period": ["1", "2"]}
    new = api.call("post", f"{at}/committees/", {"id": "D", "attributes": {"SUPERVISOR": ["dr lee"]}}, 201)
    assert new["attributes"] == {"supervisor": ["Dr Lee"]}


def test_a_move_takes_the_team_along(api, at):
    close(api, at)
    assert api.read(f"{at}/candidates/ann/ties/") == {"team": ["ben"], "apart": []}
    assert api.read(f"{at}/candidates/cy/ties/") == {"team": [], "apart": ["di"]}
    step = {"candidate": "ann", "source": "A", "target": "B", "swap_with": "cy"}
    preview = api.call("post", f"{at}/moves/preview/", step)
    assert (preview["objections"], [move["candidate"] for move in preview["moves"]]) == ([], ["ann", "cy", "ben"])
    api.do(f"{at}/moves/", step | {"reason": "Asked"})
    assert seated(api, at)["B"] == {"ann", "ben"}


def test_warnings_name_people_only_to_an_administrator(api, at, viewer):
    assert api.rows(f"{at}/rules/warnings/") == []
    api.call("patch", f"{at}/candidates/ben/", {"choices": [["C"]]})
    (warning,) = api.rows(f"{at}/rules/warnings/")
    assert (warning["kind"], warning["candidates"]) == ("no_common_choice", ["ann", "ben"])
    assert warning["text"].startswith("The team of Ann and Ben has no choice in common")
    (screened,) = Api(viewer).rows(f"{at}/rules/warnings/")
    assert (screened["candidates"], screened["text"][:11]) == ([], "A team of 2")


@pytest.mark.parametrize(
    ("change", "fault"),
    [({"together": "teem"}, '"team"'), ({"apart": "Team"}, "both together and apart"), ({"priority": "team"}, '"red"')],
)
def test_a_rule_that_cannot_hold_is_refused(api, at, change, fault):
    assert fault in api.call("patch", f"{at}/", change, 409)["detail"]
    assert RULES.items() <= api.read(f"{at}/").items()
