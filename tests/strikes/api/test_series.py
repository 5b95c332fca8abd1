"""Reading the listed series of a day, as they were known at any time."""

import csv
from datetime import date

import pytest
from django.utils import timezone

from refdata.records import kinds
from strikes.rules import snapshot
from strikes.run import daily_run
from tests.staff import about_expiry, publish

pytestmark = pytest.mark.django_db


def test_a_past_answer_does_not_grow_while_a_run_goes_on(api, command, file, monkeypatch):
    command("load_prices", file("date,product,price\n2015-06-02,AXA,23\n2015-06-02,BNP,50"))
    instants = []

    def noting_the_time(batches, description):
        for batch in batches:
            instants.append(timezone.now().isoformat())
            yield batch

    monkeypatch.setattr(daily_run, "BATCH", 1)
    monkeypatch.setattr(daily_run, "track", noting_the_time)
    daily_run.list_series(snapshot.current(), date(2015, 6, 3), by="test", products=["AXA", "BNP"])
    answers = [api("series/", listed_on="2015-06-03", known_at=instant).json()["results"] for instant in instants]
    assert [{row["product"] for row in rows} for rows in answers] == [set(), {"AXA"}]


def test_series_are_those_of_the_revision_or_instant_asked_about(axa, load, run, listed, api):
    before = listed("AXA", "2015-06-04")
    then = timezone.now().isoformat()
    load("2015-06-03,AXA,25")
    second = run("2015-06-04", "AXA")
    after = listed("AXA", "2015-06-04")
    publish(about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-07", strikes="40"))
    assert run("2015-06-04", "AXA").added == 1
    assert before != after != listed("AXA", "2015-06-04")
    assert (listed("AXA", "2015-06-04", known_at=then), listed("AXA", "2015-06-04", revision=3)) == (before, after)
    new = [api("series/", listed_on="2015-06-04", **asked).json() for asked in ({"known_at": then}, {"revision": 3})]
    assert [len(answer["results"]) for answer in new] == [0, second.added]


def test_reading_as_of_a_day_by_cursor_and_as_streamed_csv(load, run, api, client, monkeypatch):
    monkeypatch.setattr("refdata.db.batches.BATCH", 40)
    load("2015-06-02,AXA,23", "2015-06-03,AXA,25")
    first, second = run("2015-06-03", "AXA"), run("2015-06-04", "AXA")
    counts = [
        api("products/AXA/series/", date=day).json()["count"] for day in ("2015-06-02", "2015-06-03", "2015-06-04")
    ]
    assert counts == [0, 6 * 9 + 6 * 7 + 2, first.added + second.added]
    pages = [api("series/", listed_on="2015-06-03", page_size=49).json()]
    pages.append(client.get(pages[0]["next"]).json())
    assert pages[1]["next"] is None
    streamed = b"".join(api("series/", listed_on="2015-06-03", format="csv").streaming_content).decode().splitlines()
    keys = [(row["expiry"], row["strike"]) for page in pages for row in page["results"]]
    assert (len(set(keys)), [(row["expiry"], row["strike"]) for row in csv.DictReader(streamed)]) == (98, keys)
