def test_a_replaced_roster_comes_back_with_its_published_seats(api, at, allocated):
    api.do(f"{at}/publish/")
    assignments = api.read(f"{at}/assignments.csv").content
    assert api.upload(f"{at}/imports/", roster="id,area,choices\nlate,Law,A")["status"] == "succeeded"
    assert api.rows(f"{at}/placements/") == []

    newest, older = api.rows(f"{at}/versions/")
    assert (newest["action"], newest["actor"], older["action"]) == ("inputs.import", "registrar", "round.close")
    assert api.read(f"{at}/versions/{newest['id']}/preview/")["counts"]["seats"] == [0, 4]
    job = api.work(f"{at}/versions/{newest['id']}/restore/")

    assert (job["kind"], job["status"]) == ("restore", "succeeded")
    assert len(api.rows(f"{at}/events/{job['event']}/transfers/")) == 4
    assert api.read(f"{at}/assignments.csv").content == assignments
    assert api.read(f"{at}/")["state"] == "published"
    assert len(api.rows(f"{at}/committees/", published=True)) == 2
