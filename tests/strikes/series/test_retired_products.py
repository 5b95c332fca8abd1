"""From the approval of a retirement, the routes and the mirror agree on every day, with or without a run."""

from collections import Counter

import pytest

from refdata.records import kinds
from tests.staff import edit, moved, new_product, publish, withdrawal

pytestmark = pytest.mark.django_db
DAYS = [f"2015-06-{day:02}" for day in (3, 4, 5, 8, 9, 19, 22, 23)]
#: A share at 100 on a 12-month cycle, and how many of those series are June's.
ALL, JUNE = 44, 8


class Follower:
    """The recipe of the manual, word for word."""

    def __init__(self, client, day, page_size=1000):
        self.client, self.day, self.page_size, self.series = client, day, page_size, {}
        self._read(f"/api/v1/series/live/?date={day}&page_size={page_size}")

    def refresh(self):
        rows = self._read(f"/api/v1/series/changes/?after={self.cursor}&page_size={self.page_size}")
        return Counter((row["change"], row["ended_on"], row["end_reason"]) for row in rows)

    def _read(self, url):
        rows = []
        while url:
            page = self.client.get(url).json()
            rows += page["results"]
            url = page["next"]
        self.series.update((row["id"], row) for row in rows)
        self.cursor = page["cursor"]
        return rows

    def live_on(self, day):
        rows = self.series.values()
        return [row for row in rows if row["listed_on"] <= day <= row["expiry"] and day < (row.get("ended_on") or "9")]


@pytest.fixture(autouse=True)
def share(load, run):
    publish(new_product("NEW"))
    load("2015-06-02,NEW,100")
    assert run("2015-06-03", "NEW").added == ALL


def retire(day):
    publish(edit(kinds.PRODUCTS, "NEW", retired_on=day))


def ids(rows):
    return {row["id"] for row in rows}


def test_a_retirement_that_is_entered_after_its_days_run(api, client, load, run):
    load("2015-06-03,NEW,110")
    added = run("2015-06-04", "NEW").added
    follower = Follower(client, "2015-06-03")
    follower.refresh()
    retire("2015-06-04")
    assert added and api("products/NEW/series/", date="2015-06-04").status_code == 400
    assert api("series/live/", date="2015-06-04").json()["results"] == []
    assert len(api("series/live/", date="2015-06-04", format="csv").getvalue().splitlines()) == 1
    assert api("series/", listed_on="2015-06-04").json()["results"] == []
    assert len(api("series/", listed_on="2015-06-03").json()["results"]) == ALL
    ended = {("ended", "2015-06-04", "retirement"): ALL + added}
    assert follower.refresh() == ended
    assert follower.refresh() == {}
    run("2015-06-08", "NEW")
    assert follower.refresh() == ended
    assert Counter(row["expiry"] for row in follower.live_on("2015-06-03"))["2015-06-19"] == JUNE


def test_series_that_expire_before_the_retirement_make_no_row(client):
    retire("2015-06-22")
    assert Follower(client, "2015-06-03").refresh() == {("ended", "2015-06-22", "retirement"): ALL - JUNE}


def test_a_retirement_that_is_put_off_or_lifted_gives_the_series_back(client):
    retire("2015-06-04")
    follower = Follower(client, "2015-06-05")
    assert (follower.refresh(), follower.series) == ({}, {})
    retire("2015-06-22")
    assert follower.refresh() == {("moved", None, None): JUNE, ("ended", "2015-06-22", "retirement"): ALL - JUNE}
    retire(None)
    assert follower.refresh() == {("moved", None, None): ALL - JUNE}


STORIES = {
    "brought forward": ["retire 06-22", "retire 06-05", "run 06-05", "retire 06-04"],
    "applied late and lifted": ["retire 06-04", "run 06-08", "retire 06-05", "lift"],
    "listed meanwhile": ["retire 06-08", "jump", "run 06-04", "retire 06-04", "lift"],
    "listed on the day": ["jump", "run 06-04", "retire 06-04", "run 06-04"],
    "withdrawn later": ["withdraw 06-08", "run 06-08", "retire 06-05", "retire 06-09"],
    "moved across it": ["retire 06-22", "move 06-23", "move 06-24", "move 06-18", "lift"],
}


@pytest.mark.parametrize("story", STORIES)
def test_the_routes_and_every_follower_agree_after_each_step(api, client, load, run, story):
    steps = {
        "retire": retire,
        "lift": lambda _day: retire(None),
        "run": lambda day: run(day, "NEW"),
        "jump": lambda _day: load("2015-06-03,NEW,110"),
        "withdraw": lambda day: publish(withdrawal("NEW", day, contract_month="2015-07")),
        "move": lambda day: publish(moved("NEW", "2015-06", day, None)),
    }
    followers = [Follower(client, DAYS[0], page_size=13)]
    sleepers = [Follower(client, DAYS[0])]
    for step in STORIES[story]:
        name, _space, day = step.partition(" ")
        steps[name](f"2015-{day}")
        followers += [Follower(client, day) for day in (DAYS[0], DAYS[2])]
        sleepers += [Follower(client, day) for day in (DAYS[0], DAYS[2])]
        assert_all_agree(api, followers)
    assert_all_agree(api, sleepers)


def assert_all_agree(api, followers):
    for follower in followers:
        follower.refresh()
    for day in DAYS:
        rows = api("products/NEW/series/", date=day).json().get("results", [])
        assert ids(api("series/live/", date=day).json()["results"]) == ids(rows)
        assert ids(api("series/", listed_on=day).json()["results"]) == ids(r for r in rows if r["listed_on"] == day)
        for follower in followers:
            assert day < follower.day or ids(follower.live_on(day)) == ids(rows)
