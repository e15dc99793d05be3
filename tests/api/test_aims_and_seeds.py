from allocation.engine.lottery import seed_from
from tests.support.rounds import drain


def test_a_round_has_an_aim_that_a_run_can_override(api, at):
    assert api.call("post", "rounds/", {"name": "New", "problem": "diverse"}, 201)["prefer"] == "average"
    assert "not a valid choice" in str(api.call("patch", f"{at}/", {"prefer": "fair"}, 400))
    api.call("patch", f"{at}/", {"prefer": "worst-off"})

    own, other = (api.work(f"{at}/runs/", {"algorithm": "greedy"} | given) for given in ({}, {"prefer": "lottery"}))

    assert (own["prefer"], other["prefer"], own["proof"]) == ("worst-off", "lottery", None)
    assert [run["id"] for run in api.rows(f"{at}/runs/", prefer="lottery")] == [other["id"]]


def test_a_viewer_reads_the_aims_side_by_side(api, at, viewer_client):
    started = api.call("post", f"{at}/runs/all-aims/", {"time_limit": 10}, 202)
    assert [run["with_nothing"] for run in started] == [None] * 4
    drain()

    runs = viewer_client.get(f"/api/v1/{at}/runs/side-by-side/").json()

    assert [run["id"] for run in runs] == [run["id"] for run in started]
    figures = [runs[1][name] for name in ("prefer", "by_rank", "by_places", "first_choices", "with_nothing")]
    assert figures == ["worst-off", [4], [1, 4], 4, 1]
    assert ("by_rank" in runs[1]["proof"]["proven"], runs[1]["proof"]["unproven"]) == (True, [])


def test_a_seed_is_fixed_from_a_public_source(api, at):
    api.call("post", f"{at}/seed/enter/", {"value": "4 8 15"}, 409)
    api.call("post", f"{at}/seed/announce/", {"source": ""}, 400)
    waiting = api.call("post", f"{at}/seed/announce/", {"source": "Saturday's lottery"})
    assert (waiting["public_source"]["text"], waiting["from_source"]) == ("Saturday's lottery", False)
    api.call("patch", f"{at}/", {"seed": 1}, 409)

    fixed = api.call("post", f"{at}/seed/enter/", {"value": "4 8 15"})
    run = api.work(f"{at}/runs/", {"algorithm": "greedy"})
    api.call("post", f"{at}/seed/withdraw/")

    assert (fixed["seed"], fixed["from_source"]) == (seed_from("4 8 15"), True)
    assert api.read(f"runs/{run['id']}/seed/") == fixed
    now = api.read(f"{at}/seed/")
    assert (now["public_source"], now["earlier"], now["from_source"]) == (None, [fixed["public_source"]], False)
