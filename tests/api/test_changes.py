from accounts.models import User
from tests.support.rounds import drain, members


def test_candidates_are_added_edited_and_removed(api, at):
    new = {"id": "n/1", "attributes": {"area": ["law"]}, "choices": [["C", "a"], ["B/1"]]}
    added = api.call("post", f"{at}/candidates/", new, 201)
    assert (added["attributes"], added["choices"]) == ({"area": ["Law"]}, [["C", "A"], ["B/1"]])
    edited = api.call("patch", f"{at}/candidates/N/1/", {"name": "New", "choices": None})
    assert (edited["name"], edited["choices"], edited["attributes"]) == ("New", None, added["attributes"])
    assert "already" in api.call("post", f"{at}/candidates/", new, 409)["detail"]
    api.call("delete", f"{at}/candidates/n/1/", status=204)
    assert api.rows(f"{at}/groups/") == [
        {"attribute": "area", "value": "Art", "size": 2},
        {"attribute": "area", "value": "Law", "size": 3},
    ]


def test_a_committee_is_added_scheduled_cancelled_and_removed(api, at):
    added = api.call("post", f"{at}/committees/", {"id": "NEW", "applicants": ["law1", "art1"]}, 201)
    assert added["supply"] == {"area": {"Art": 1, "Law": 1}}
    api.do(f"{at}/committees/NEW/schedule/", {"opens_at": "2099-01-01T09:00:00Z"})
    assert api.call("patch", f"{at}/committees/NEW/", {"max_size": 3})["opens_at"] == "2099-01-01T09:00:00Z"
    api.do(f"{at}/committees/NEW/cancel/", {"reason": "No room"})
    assert api.read(f"{at}/committees/NEW/")["state"] == "cancelled"
    api.do(f"{at}/committees/NEW/restore/")
    api.call("delete", f"{at}/committees/NEW/", status=204)
    assert [job["committee"] for job in api.call("post", f"{at}/open/", {}, 202)] == ["A", "B/1", "C"]


def test_quotas_keep_exact_shares_and_warn_at_once(api, at):
    quota = api.call("post", f"{at}/quotas/", {"committee": "A", "attribute": "area", "min_share": "2/3"}, 201)
    assert (quota["value"], quota["min_share"], quota["max"]) == ("*", "2/3", None)
    assert [row["committee"] for row in api.rows(f"{at}/quotas/warnings/")] == ["A", "C"]
    assert api.call("patch", f"{at}/quotas/{quota['id']}/", {"min_share": 0.5})["min_share"] == "50%"
    api.do(f"{at}/quotas/clear/", {"attribute": "area"})
    api.do(f"{at}/quotas/mirror/", {"attribute": "area", "points": 10})
    api.do(f"{at}/quotas/every-group/", {"attribute": "area", "count": 1})
    rows = {row["value"]: (row["min"], row["max_share"]) for row in api.rows(f"{at}/quotas/")}
    assert rows == {"*": (1, None), "Art": (1, "50%"), "Law": (1, "70%")}


def test_a_swap_is_previewed_made_and_logged(api, at, allocated):
    swap = {"candidate": "law1", "source": "A", "target": "B/1"}
    preview = api.call("post", f"{at}/moves/preview/", swap | {"swap_with": "art2"})
    broken = [(row["committee"], row["value"]) for row in preview["effects"] if not row["after"]["holds"]]
    assert (broken, len(preview["objections"])) == ([("A", "Law"), ("B/1", "Art")], 2)

    api.do(f"{at}/moves/", swap | {"swap_with": "law2", "reason": "Clash"})
    (pin,) = api.rows(f"{at}/pins/", candidate="law1")
    (event,) = api.rows(f"{at}/events/", candidate="law1")
    assert (pin["committee"], pin["reason"], event["actor"]) == ("B/1", "Clash", "registrar")
    assert api.rows(f"{at}/events/{event['id']}/transfers/") == [swap]
    api.call("delete", f"{at}/pins/{pin['id']}/", status=204)
    assert api.call("post", f"{at}/pins/", {"candidate": "law1", "committee": "C", "rule": "bar"}, 201)["rule"] == "bar"


def test_after_publishing_a_withdrawal_is_repaired(api, at, allocated):
    api.do(f"{at}/publish/")
    [row] = api.rows(f"{at}/committees/A/waiting-list/")
    assert (row["candidate"], row["can_join"], row["obstacle"], row["late"]) == ("spare", False, "full", False)
    assert "full" in row["reason"]
    assert all(row["reason"] for row in api.rows(f"{at}/candidates/spare/outcomes/"))
    api.do(f"{at}/candidates/law1/withdraw/")
    assert [row["id"] for row in api.rows(f"{at}/committees/", flagged="true")] == ["A"]

    proposal = api.work(f"{at}/committees/A/repair/")
    assert proposal["moves"] == [{"candidate": "spare", "source": "", "target": "A"}]
    api.do(f"{proposal['url']}apply/")
    assert members(allocated)["A"] == ["art1", "spare"]
    api.do(f"{at}/erase/", {"candidate": "law1"})
    api.call("get", f"{at}/candidates/law1/", status=404)


def test_a_suggestion_is_tried_compared_and_applied(api, at, allocated):
    api.read(f"{at}/review/")
    drain()
    review = api.read(f"{at}/review/")
    assert [row["committee"] for row in api.rows(f"{review['url']}suggestions/")] == ["C"]
    trial = api.work(f"{review['url']}suggestions/try/", {"committee": "C"})
    assert api.rows(f"{review['url']}moves/", to=trial["id"]) == [{"candidate": "spare", "source": "", "target": "C"}]
    assert api.work(f"{review['url']}suggestions/apply/", {"committee": "C"})["formed"] is True


def test_a_job_is_cancelled_and_retried(api, at):
    runs = api.call("post", f"{at}/runs/all-algorithms/", {"time_limit": 5}, 202)
    assert api.call("post", f"jobs/{runs[0]['job']}/cancel/")["status"] == "cancelled"
    assert api.read(runs[0]["url"])["status"] == "cancelled"
    assert api.work(f"jobs/{runs[0]['job']}/retry/")["status"] == "succeeded"
    api.call("delete", runs[0]["url"], status=204)
    assert len(api.rows(f"{at}/runs/", status="succeeded")) == 3


def test_the_inputs_download_and_import_back_unchanged(api, at):
    roster = api.read(f"{at}/roster.csv").content.decode()
    changes = api.upload(f"{at}/imports/", roster=roster)["changes"]["roster"]
    assert set(changes.values()) == {0}
    assert api.read("templates/pins.csv").content.decode("utf-8-sig").strip() == "id,committee,rule"


def test_members_invitations_and_tokens_are_managed(api, admin, viewer, client):
    assert "needs an administrator" in api.call("put", f"members/{admin.pk}/", {"role": "viewer"}, 409)["detail"]
    assert api.call("put", f"members/{viewer.pk}/", {"role": "admin"})["role"] == "admin"
    api.call("delete", f"members/{viewer.pk}/", status=204)
    assert not User.objects.get(pk=viewer.pk).is_active
    api.call("put", "organisation/", {"name": "Renamed"})

    invitation = api.call("post", "invitations/", {"role": "viewer"}, 201)
    assert b"Renamed" in client.get(invitation["url"]).content
    assert "url" not in api.rows("invitations/")[0]

    token = api.call("post", "tokens/", {"name": "Nightly"}, 201)
    headers = {"Authorization": f"Token {token['token']}"}
    assert client.get("/api/v1/rounds/", headers=headers).status_code == 200
    api.call("delete", f"tokens/{token['id']}/", status=204)
    assert client.get("/api/v1/rounds/", headers=headers).status_code == 401
