"""A forecast and a preview equal the run, row for row, and write nothing."""

from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from refdata.records import kinds
from strikes.rules import snapshot
from strikes.series import reading
from tests.staff import about_expiry, corporate_action, edit, publish, withdrawal

COMPARED = ("expiry", "contract_month", "week", "strike", "version", "contract_size", "lepo")


@pytest.fixture
def forecast(api):
    return lambda product="AXA", **params: api(f"products/{product}/forecast/", **params).json()


@pytest.fixture
def eventful(axa):
    """On 4 June a strike is withdrawn, the share is split, a new version is withdrawn, and a strike is requested."""
    publish(
        edit(kinds.PRODUCTS, "AXA", contract_size="100"),
        corporate_action("AXA", "2015-06-04", shares_before="1", shares_after="2"),
        withdrawal("AXA", "2015-06-04", strikes="25"),
        withdrawal("AXA", "2015-06-04", strikes="10.5", version=1),
        about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-07", strikes="15", from_date="2015-06-04"),
    )


def values(rows, *more):
    return [tuple(row[name] for name in (*COMPARED, *more)) for row in rows]


def stored(series):
    return list(reading.rows(snapshot.current(), series))


def test_the_forecast_is_what_the_run_does(eventful, forecast, run):
    found = forecast(date="2015-06-04")
    done = run("2015-06-04", "AXA")
    assert {row["reason"] for row in found["listed"]} == {"adjustment", "after_action", "request"}
    assert values(found["listed"], "reason", "price") == values(stored(reading.added_by(done)), "reason", "price")
    assert sorted(values(found["ended"]), key=str) == sorted(values(stored(reading.ended_by(done))), key=str)
    assert [(row["reason"], row["record"]) for row in found["ended"]] == list(
        done.ends.order_by("id").values_list("reason", "record")
    )
    again = forecast(date="2015-06-04")
    assert (again["listed"], again["ended"], again["held_back"]) == ([], [], [])


def test_a_price_stands_for_that_of_the_day_before(eventful, forecast, load, run):
    found = forecast(date="2015-06-04", price="26")
    assert {row["price"] for row in found["listed"] if row["reason"] == "after_action"} == {"13.00"}
    load("2015-06-03,AXA,26")
    assert values(found["listed"]) == values(stored(reading.added_by(run("2015-06-04", "AXA"))))


def test_what_is_held_back_has_its_reason(forecast, load, run):
    nothing = {"expiry": None, "strike": None, "version": None, "reason": "no_price", "detail": ""}
    assert forecast(date="2015-06-03")["held_back"] == [nothing]
    load("2015-06-19,OGBS,111,2015-09")
    run("2015-06-22", "OGBS")
    late = forecast("OGBS", date="2015-06-23", price="111.1")["held_back"]
    assert late == [nothing | {"expiry": "2015-06-26", "strike": "111.50", "version": 0, "reason": "close_to_expiry"}]
    assert forecast("OGBS", date="2015-06-19")["held_back"][0]["reason"] == "later_day_listed"


def test_the_day_is_by_default_the_next_to_be_run(axa, forecast, monkeypatch):
    monkeypatch.setattr(snapshot, "today", lambda: date(2015, 6, 3))
    assert forecast()["date"] == "2015-06-04"
    assert forecast(date="2015-06-06")["date"] == "2015-06-08"


@pytest.mark.parametrize("params", [{"price": "0"}, {"date": "9999-12-31"}, {"date": "x"}, {"revision": "1"}])
def test_bad_input_is_named(api, params):
    response = api("products/AXA/forecast/", **params)
    assert (response.status_code, list(response.json())) == (400, list(params))
    assert api("products/NONE/forecast/").status_code == 404


def test_neither_forecast_nor_preview_writes_or_locks(eventful, forecast, signed_in, command):
    operator = signed_in("operator")
    with CaptureQueriesContext(connection) as queries:
        assert forecast(date="2015-06-04")["listed"]
        assert "Added (" in operator.get("/admin/strikes/run/start/?date=2015-06-04").text
        assert "strikes added" in command("list_series", "--date=2015-06-04", "--product=AXA", "--dry-run")
    assert [query["sql"] for query in queries if not query["sql"].lstrip().startswith(("SELECT", "WITH"))] == []
    assert "advisory" not in " ".join(query["sql"] for query in queries)


def test_a_dry_run_over_several_days_prints_what_the_runs_do(eventful, load, command):
    load("2015-06-04,AXA,12.5", "2015-06-05,AXA,14")
    days = ("list_series", "--date=2015-06-04", "--through=2015-06-08", "--product=AXA")
    *planned, last_line = command(*days, "--dry-run").splitlines()
    assert "nothing was stored" in last_line and any("2015-06-08 AXA" in line for line in planned)
    assert sorted(planned) == sorted(command(*days, "-v2").splitlines())
