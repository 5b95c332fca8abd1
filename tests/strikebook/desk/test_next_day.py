"""The home page says whether the next day is listed, and is never falsely content."""

import re
from collections import Counter
from datetime import UTC, datetime

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from refdata.changes import decisions, discussion
from refdata.changes.content import changes_of
from refdata.models import ChangeRequest
from refdata.records import kinds, state
from strikebook import demo_market
from strikes.prices import storing
from strikes.prices.stored_prices import held_prices
from strikes.rules import snapshot
from strikes.run import since_the_run, wrong_strikes
from strikes.run.daily_run import list_series
from tests.staff import about_expiry, amendment, approve, convert, draft, edit, new_product, publish, submit, user

pytestmark = pytest.mark.django_db
FRIDAY, MONDAY = "2050-06-10", "2050-06-13"


@pytest.fixture
def load(command, file):
    return lambda *lines: command("load_prices", file("\n".join(["date,product,price", *lines])))


@pytest.fixture
def saturday(monkeypatch):
    start = timezone.now
    offset = datetime(2050, 6, 11, 10, tzinfo=UTC) - start()
    monkeypatch.setattr(timezone, "now", lambda: start() + offset)


@pytest.fixture
def two_products(saturday):
    others = state.current()[kinds.PRODUCTS].keys() - {"AXA", "BNP"}
    publish(*(edit(kinds.PRODUCTS, code, retired_on="2050-01-03") for code in others))


@pytest.fixture
def verdict(signed_in):
    return lambda: signed_in("checker").get("/admin/").context["next_day"].verdict.title.partition("2050, ")[2]


def run(day=MONDAY):
    return list_series(snapshot.current(), datetime.fromisoformat(day).date(), by="test")


def titles(client):
    return [task.title for task in client.get("/admin/").context["tasks"]]


def test_a_day_is_listed_once_its_held_price_is_corrected_and_run(two_products, load, verdict, signed_in):
    load("2050-06-09,AXA,31.5", f"{FRIDAY},AXA,315", f"{FRIDAY},BNP,50")
    assert verdict() == "is not listed yet"
    assert titles(signed_in("operator")) == ["Correct or confirm the price of AXA", f"Run {MONDAY}"]
    assert "run/start/" not in signed_in("maker").get("/admin/").text
    run()
    assert verdict() == "is not fully listed"
    load(f"{FRIDAY},AXA,31.5")
    assert "It would add 98 strikes." in signed_in("operator").get("/admin/").text
    run()
    assert (verdict(), titles(signed_in("operator"))) == ("is listed", [])


@pytest.mark.parametrize("stride", [1, 256])
def test_strikes_from_a_corrected_price_are_a_task_until_withdrawn(
    two_products, load, verdict, signed_in, monkeypatch, stride
):
    monkeypatch.setattr(wrong_strikes, "_STRIDE", stride)
    maker = signed_in("maker")
    load("2050-06-09,AXA,31.5", f"{FRIDAY},AXA,315", f"{FRIDAY},BNP,50")
    storing.decide([held_prices().get().pk], confirm=True, by="operator")
    run()
    assert verdict() == "is listed"
    load(f"{FRIDAY},AXA,31.5")
    assert verdict() == "must be run again"
    assert run().added == 96
    assert verdict() == "is listed, but with wrong strikes"

    [task] = maker.get("/admin/").context["tasks"]
    assert task.title.startswith("96 strikes of AXA")
    maker.post(task.action)
    request = decisions.submit(user=user("maker"), request=ChangeRequest.objects.first())
    [task] = maker.get("/admin/").context["tasks"]
    assert (task.action, task.url) == ("", request.get_absolute_url())
    approve(request)
    assert "the run of 2050-06-14 ends them" in maker.get("/admin/").text
    run("2050-06-14")
    assert titles(maker) == []


def test_only_the_strikes_that_the_right_price_does_not_need_are_wrong(two_products, load, signed_in, api):
    def ladders(price):
        found = api("products/AXA/ladders/", price=price, date=MONDAY).json()["ladders"]
        return {each["contract_month"]: {float(row["strike"]) for row in each["strikes"]} for each in found}

    load(f"{FRIDAY},AXA,25")
    run()
    load(f"{FRIDAY},AXA,23")
    maker = signed_in("maker")
    maker.post(maker.get("/admin/").context["tasks"][0].action)
    drafted = [change.after for change in changes_of(ChangeRequest.objects.first())]
    right = ladders(23)
    surplus = {month: strikes - right[month] for month, strikes in ladders(25).items() if strikes - right[month]}
    assert {each["contract_month"]: set(map(float, each["strikes"].split())) for each in drafted} == surplus


def test_only_a_change_that_bears_on_the_day_asks_for_another_run(two_products, load, verdict):
    load(f"{FRIDAY},AXA,23", f"{FRIDAY},BNP,50")
    run()
    load(f"{FRIDAY},AXA,23.01")
    publish(amendment("BNP", "2050-07-01", name="New"), convert("1/50", day="2050-07-01", groups=["FR11"]))
    assert verdict() == "is listed"
    publish(about_expiry(kinds.EXTRA_STRIKES, "BNP", "2050-09", strikes="80"))
    assert verdict() == "must be run again"
    run()
    assert verdict() == "is listed"
    publish(convert("2/50", "STEP-050", MONDAY, products=["BNP"], reaches_existing=True))
    assert verdict() == "must be run again"


def test_more_changes_than_can_be_planned_ask_for_another_run(two_products, load, verdict, monkeypatch):
    monkeypatch.setattr(since_the_run, "BATCH", 1)
    load(f"{FRIDAY},AXA,23", f"{FRIDAY},BNP,50")
    run()
    load(f"{FRIDAY},AXA,23.01", f"{FRIDAY},BNP,60")
    assert verdict() == "must be run again"
    run()
    assert verdict().startswith("is listed")


def test_equal_changes_are_one_line_and_unapproved_ones_are_marked(saturday, signed_in):
    group = [code for code, product in state.current()[kinds.PRODUCTS].items() if product["group"] == "FR11"]
    publish(*(amendment(code, "2050-06-20", contract_size="10") for code in group))
    request = submit(amendment("BNP", "2050-06-21", name="New"))
    for url, key in (("/admin/", "lines"), ("/admin/coming/", "page")):
        lines = [line for line in signed_in("auditor").get(url).context[key] if "New terms" in line.what]
        assert [(line.count, line.group, line.request) for line in lines] == [
            (len(group), "FR11", None),
            (1, "", request.pk),
        ]
    assert "June options expire" in signed_in("auditor").get("/admin/").text


def test_a_discussion_needs_whoever_did_not_have_the_last_word(signed_in):
    request = submit(amendment("AXA", "2050-06-21", name="New"))
    discussion.comment(user=user("checker"), request=request, text="Why?")
    assert titles(signed_in("maker")) == ["checker commented on your request"]
    discussion.comment(user=user("maker"), request=request, text="Because.")
    assert titles(signed_in("maker")) == []
    assert titles(signed_in("checker")) == ["A title", "maker answered you"]
    assert titles(signed_in("checker2")) == ["A title"]
    decisions.send_back(user=user("checker"), request=request, comment="Say more.")
    [task] = signed_in("maker").get("/admin/").context["tasks"]
    assert (task.tag, task.detail) == ("Sent back", "checker: “Say more.”")
    [task] = signed_in("maker2").get("/admin/").context["of_maker"]["of_colleagues"]
    assert task.request == request.pk


def test_the_home_page_makes_no_more_queries_for_more_data(saturday, load, signed_in):
    client = signed_in("admin")

    def grow(codes):
        publish(*(new_product(code) for code in codes))
        load(*(f"{FRIDAY},{code},25" for code in codes))
        run()
        load(*(f"{FRIDAY},{code},21" for code in codes))
        for code in codes:
            publish(amendment(code, "2050-06-20", name=code))
            request = submit(amendment(code, "2050-06-21", name="New"))
            discussion.comment(user=user("admin"), request=request, text="Why?")
            draft(amendment(code, "2050-06-22", name="Newer"))

    def queries():
        """By table. At first and then again, when the page has kept what it can."""
        state.load.cache_clear()
        snapshot.load.cache_clear()
        counts = []
        for _ in range(2):
            with CaptureQueriesContext(connection) as captured:
                assert "from a wrong price" in client.get("/admin/").text
            counts.append(Counter(re.findall(r"FROM \W?(\w+)", each["sql"])[0] for each in captured))
        return counts

    grow(["N1"])
    grow(["N2"])
    few = queries()
    grow(["N3", "N4", "N5", "N6"])
    assert [now - before for now, before in zip(queries(), few, strict=True)] == [{}, {}]


@pytest.mark.parametrize(("days", "waiting"), [((10, 10, 11, 14), 83), ((11, 11, 14, 18), 1)], ids=["open", "closed"])
def test_the_demo_leaves_one_held_price_and_a_day_to_run(monkeypatch, signed_in, days, waiting):
    monkeypatch.setattr(demo_market, "WEEKS", 1)
    for day in days:
        monkeypatch.setattr(timezone, "now", lambda day=day: datetime(2050, 6, day, 10, tzinfo=UTC))
        demo_market.add_recent_weeks(leave_work=True)
        assert [price.product_id for price in held_prices()] == ["CAR"]
    assert len(signed_in("operator").get("/admin/").context["of_operator"]["next"].waiting) == waiting
