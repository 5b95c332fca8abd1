"""A consumer keeps its own copy of the series from the live list and its changes."""

import csv
from collections import Counter

import pytest
from django.db import transaction

from refdata.records import kinds
from tests.consumers import Mirror
from tests.staff import about_expiry, corporate_action, edit, publish, rename, withdrawal


def test_each_kind_of_change_makes_its_rows_and_expiring_makes_none(client, axa, run):
    mirror = Mirror(client, date="2015-06-03", product="axa", page_size=7).read_all()
    assert (len(mirror.rows), mirror.changes) == (98, [])

    def news():
        mirror.changes = []
        return Counter(mirror.read_all().changes)

    publish(rename("New"))
    assert news() == {}
    publish(about_expiry(kinds.OVERRIDES, "AXA", "2015-07", last_trading_date="2015-07-16"))
    assert news() == {"moved": 9}
    publish(withdrawal("AXA", "2015-06-04", contract_month="2015-08", strikes="23"))
    run("2015-06-04", "AXA")
    assert news() == {"ended": 1, "listed": 1}  # The ladder needs that strike, so it is listed anew.
    publish(corporate_action("AXA", "2015-06-05", shares_before="1", shares_after="2"))
    run("2015-06-05", "AXA")
    assert news() == {"ended": 98, "listed": 98 + 98}
    publish(edit(kinds.PRODUCTS, "AXA", retired_on="2015-06-22"))
    june = len(mirror.live("2015-06-19")) - len(mirror.live("2015-06-22"))
    run("2015-06-22", "AXA")
    assert (news(), mirror.live("2015-06-22")) == ({"ended": 98 + 98 - june}, {})


def test_a_mirror_that_starts_after_the_evening_run_catches_up_with_tomorrow(client, axa, ogbl, run, api):
    publish(corporate_action("AXA", "2015-06-04", r_factor="0.5"))
    run("2015-06-04", "AXA", "OGBL")
    mirror = Mirror(client, date="2015-06-03", page_size=50).read_all()
    for day in ("2015-06-03", "2015-06-04"):
        rows = [api(f"products/{code}/series/", date=day, versions="all").json()["results"] for code in ("AXA", "OGBL")]
        assert mirror.live(day) == {row["id"]: row for row in rows[0] + rows[1]}


def test_the_csv_has_all_rows_and_the_cursor(axa, api):
    response, page = api("series/live/", date="2015-06-03", format="csv"), api("series/live/", date="2015-06-03").json()
    content = response.getvalue()
    assert len(page["results"]) == 98
    assert [row["id"] for row in csv.DictReader(content.decode().splitlines())] == [
        str(r["id"]) for r in page["results"]
    ]
    assert (response["Strikebook-Cursor"], int(response["Content-Length"])) == (page["cursor"], len(content))


def test_a_cursor_from_a_replaced_history_gets_410(axa, api, load):
    kept = api("series/live/").json()["cursor"]
    with transaction.atomic():
        load("2015-06-09,AXA,23")
        lost = api("series/live/").json()["cursor"]
        transaction.set_rollback(True)
    assert api("series/changes/", after=lost).status_code == 410
    load("2015-06-09,AXA,23")
    assert "Start again" in api("series/changes/", after=lost).json()["detail"]
    assert api("series/changes/", after=kept).status_code == 200


@pytest.mark.parametrize("params", [{}, {"after": "17"}, {"after": f"1-{'0' * 16}.2015-02-30.1."}])
def test_a_bad_cursor_is_named(api, params):
    assert list(api("series/changes/", **params).json()) == ["after"]
