"""Parameters and headers that every route reads alike."""

import pytest

pytestmark = pytest.mark.django_db
STRICT = {"Prefer": "return=minimal, handling=strict"}


@pytest.mark.parametrize(
    ("path", "wrong", "meant"),
    [
        ("products/AXA/ladders/?price=16&day=2010-01-18", "day", "date"),
        ("products/?group_id=FR12", "group_id", "group"),
        ("series/?products=AXA", "products", "product"),
    ],
)
def test_a_released_route_names_what_it_ignores_and_refuses_it_if_asked_to(client, path, wrong, meant):
    response = client.get(f"/api/v1/{path}")
    assert (response.status_code, response["Strikebook-Ignored"]) == (200, wrong)
    assert client.get(f"/api/v1/{path}", headers=STRICT).json() == {
        wrong: [f"This is not known here. Did you mean `{meant}`?"]
    }
    assert "Strikebook-Ignored" not in client.get(f"/api/v1/{path.replace(wrong, meant)}", headers=STRICT)


@pytest.mark.parametrize(
    "path", ["events/", "series/live/", "prices/", "amendments/", "series/1/", "contracts/", "contracts/1-C/"]
)
def test_a_new_route_always_refuses(api, path):
    assert list(api(path, prduct="AXA").json()) == ["prduct"]


def test_a_body_counts_too_and_names_stay_text_in_the_header(client):
    body = {"day": "2010-01-18", "ü\r\n": 1, "prices": {"AXA": "16"}}
    response = client.post("/api/v1/ladders/?format=json", body, "application/json")
    assert response["Strikebook-Ignored"] == "day, %C3%BC%0D%0A"
    assert client.post("/api/v1/ladders/", body, "application/json", headers=STRICT).status_code == 400


@pytest.mark.parametrize(
    ("accept", "given"),
    [("text/calendar", "text/calendar"), ("text/csv", "text/csv"), ("text/csv;q=0, */*", "application/json")],
)
def test_the_accept_header_chooses_the_format(client, accept, given):
    assert client.get("/api/v1/products/AXA/calendar/", headers={"Accept": accept})["Content-Type"].startswith(given)


def test_a_time_with_any_offset_is_answered(api):
    assert api("products/AXA/series/", known_at="2998-09-26T09:03:21-18:13").status_code == 200
