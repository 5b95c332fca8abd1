"""Reading and posting settlement prices through the API."""


def test_prices_and_new_series_are_filtered(axa, ogbl, api, load, signed_in):
    load("2015-06-02,AXA,23.5", "2015-06-09,AXA,99")
    rows = api("prices/", product="axa", to="2015-06-03").json()["results"]
    assert [(row["date"], row["price"]) for row in rows] == [("2015-06-03", "23"), ("2015-06-02", "23.5")]
    assert api("prices/", date="2015-06-09").json()["count"] == 0
    assert api("prices/", status="held").status_code == api("prices/", versions="all").status_code == 401
    assert signed_in("auditor").get("/api/v1/prices/?status=held").json()["results"][0]["price"] == "99"
    assert len(api("series/", listed_on="2015-06-03", product="ogbl").json()["results"]) == 81


def test_a_correction_between_two_pages_of_prices_skips_none(axa, api, load, client):
    first = api("prices/", page_size=2).json()
    load("2015-06-02,AXA,23.5")
    second = client.get(first["next"]).json()
    assert [row["date"][-2:] for row in first["results"] + second["results"]] == ["02", "03", "04", "05"]


def test_a_price_for_an_expired_future_is_remarked_on(signed_in):
    def remarks(month):
        price = {"date": "2015-06-12", "product": "OGBL", "price": "150", "underlying_month": month}
        return signed_in("operator").post("/api/v1/prices/", [price], "application/json").json()["remarks"]

    assert "OGBL 2015-06" in remarks("2015-06")[0] and "expired" in remarks("2015-03")[0]
    assert remarks("2015-09") == []
