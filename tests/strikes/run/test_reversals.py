"""A wrong corporate action is taken back, from the request to what consumers see."""

from datetime import date
from decimal import ROUND_HALF_UP, Decimal

import pytest
from django.utils import timezone

from strikes.models import Series
from tests.consumers import Mirror
from tests.staff import corporate_action, publish, reversal, right_action
from tests.strikes.wrong_actions import EX_DATE, WRONG, apply_wrong_action, close_at, list_share, run_on


@pytest.fixture
def rows(api):
    """The series of a day in June, of a share that is listed at 100."""
    list_share()

    def on(day, **params):
        return api("products/AXA/series/", date=f"2015-06-{day:02}", versions="all", **params).json()["results"]

    return on


def contracts(rows):
    return sorted((row["expiry"], row["version"], row["strike"], row["contract_size"], row["lepo"]) for row in rows)


def required(api, day, price):
    ladders = api("products/AXA/ladders/", date=day, price=price).json()["ladders"]
    return {(ladder["expiry"], row["strike"]) for ladder in ladders for row in ladder["strikes"]}


def test_a_split_is_undone(rows, api, command):
    original = rows(3)
    apply_wrong_action()
    wrong = rows(4)
    publish(reversal("AXA", EX_DATE, "2015-06-05"))
    assert close_at(4, "100")
    then = timezone.now().isoformat()
    assert run_on(5).problems == 0

    assert contracts(rows(5)) == contracts(original)
    assert {row["reason"] for row in rows(5)} == {"reversal"}
    assert {row["adjusted_from"] for row in rows(5)} == {row["id"] for row in wrong if row["version"] == 1}
    assert (rows(3), rows(4), rows(5, known_at=then)) == (original, wrong, wrong)
    line = api(f"series/{original[-1]['id']}/").json()["versions"]
    assert [(each["version"], each["ended_by"]) for each in line] == [(0, WRONG), (1, f"{WRONG}-2015-06-05"), (0, None)]
    again = run_on(5)
    assert (again.added, again.ends.count()) == (0, 0)
    command("verify_audit")


def test_a_split_is_undone_days_later_while_the_true_price_was_held(rows, command):
    original = rows(3)
    apply_wrong_action()
    for day, next_day in ((4, 5), (5, 8)):
        assert not close_at(day, "100")
        assert run_on(next_day).notes.get().why == "held_price"
    meanwhile = rows(8)
    publish(reversal("AXA", EX_DATE, "2015-06-09"))
    assert close_at(8, "100")
    assert run_on(9).problems == 0
    assert contracts(rows(9)) == contracts(original)
    assert (rows(3), rows(8)) == (original, meanwhile)
    command("verify_audit")


def test_a_wrong_r_is_mended_in_one_request(rows, api, command):
    original = rows(3)
    apply_wrong_action(r_factor="0.98")
    wrong = rows(4)
    publish(reversal("AXA", EX_DATE, "2015-06-05"), right_action("AXA", EX_DATE, r_factor="0.8"))
    assert close_at(4, "80")
    assert run_on(5).problems == 0

    expected = []
    for row in original:
        if row["lepo"]:  # 100 x (100 - 0.01) / (80 - 0.01)
            expected.append((row["expiry"], 1, "0.01", "125.0031", True))
        else:
            strike = (Decimal(row["strike"]) * Decimal("0.8")).quantize(Decimal("0.01"), ROUND_HALF_UP)
            expected.append((row["expiry"], 1, str(strike), "125", False))
    assert contracts(row for row in rows(5) if row["version"]) == sorted(expected)
    standard = [row for row in rows(5) if row["version"] == 0 and not row["lepo"]]
    assert {(row["expiry"], row["strike"]) for row in standard} == required(api, "2015-06-05", "80")
    assert {row["contract_size"] for row in standard} == {"100"}
    assert (rows(3), rows(4)) == (original, wrong)
    line = api(f"series/{original[-1]['id']}/").json()["versions"]
    assert [each["version"] for each in line] == [0, 1, 0, 1]
    command("verify_audit")


def test_two_actions_are_taken_back_on_one_day(rows):
    original = rows(3)
    apply_wrong_action()
    publish(corporate_action("AXA", "2015-06-05", r_factor="0.9", closing_price="50"))
    run_on(5)
    publish(reversal("AXA", EX_DATE, "2015-06-06"), reversal("AXA", "2015-06-05", "2015-06-06"))
    assert close_at(5, "100")
    assert run_on(8).problems == 0
    assert contracts(rows(8)) == contracts(original)


def test_the_mirror_and_the_events_show_it(rows, api, client):
    apply_wrong_action()
    mirror = Mirror(client, date=EX_DATE, product="AXA").read_all()
    changes_url = mirror.url
    last_event = api("events/").json()["results"][-1]["number"]
    revision = publish(reversal("AXA", EX_DATE, "2015-06-05"))
    close_at(4, "100")
    run_on(5)

    assert mirror.read_all().live(date(2015, 6, 5)) == {row["id"]: row for row in rows(5)}
    changes = client.get(changes_url).json()["results"]
    assert {row["reason"] for row in changes if row["change"] == "listed"} == {"reversal"}
    assert {row["end_reason"] for row in changes if row["change"] == "ended"} == {"reversal"}
    events = {event["type"]: event["data"] for event in api("events/", after=last_event).json()["results"]}
    assert events["effective"]["changes"] == [{"kind": "reversals", "code": f"{WRONG}-2015-06-05"}]
    assert events["revision"]["revision"] == revision.number
    assert events["series"]["listed"] == Series.objects.filter(reason="reversal").count() == len(rows(3))


def test_a_reversal_on_the_ex_date_itself(rows):
    original = rows(3)
    apply_wrong_action()
    publish(reversal("AXA", EX_DATE, EX_DATE))
    assert run_on(4).problems == 0
    assert contracts(rows(4)) == contracts(original)


def test_runs_between_the_approval_and_the_reversals_day_leave_nothing_behind(rows):
    original = rows(3)
    apply_wrong_action()
    publish(reversal("AXA", EX_DATE, "2015-06-09"))
    for day, next_day in ((4, 5), (5, 8), (8, 9)):
        assert close_at(day, "100")
        assert run_on(next_day).problems == 0
    assert contracts(rows(9)) == contracts(original)
