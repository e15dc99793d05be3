def test_plotly_is_served_from_its_package_without_a_login(client):
    response = client.get("/static/plotly/plotly.min.js")

    assert b"plotly.js" in next(iter(response.streaming_content))
