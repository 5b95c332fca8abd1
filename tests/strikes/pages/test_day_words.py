"""Another exchange's days and time zone in what the pages, the notice and the feed say."""

from datetime import UTC, date, datetime

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.urls import reverse
from django.utils import timezone

from refdata.files.dates import read_date
from refdata.notation import show_instant
from refdata.records import kinds
from strikebook import environment
from strikes.engine.expiring.day_rules import LAST, DayRule, Move, Roll, Why
from strikes.explaining.day_words import day_rule_in_words
from strikes.pages.explanations import WHY
from strikes.rules.snapshot import today
from strikes.typed_input import typed_instant
from tests.staff import edit, publish, said, weekly_cycle

RULE = "The third Wednesday; if closed, the exchange day after."


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (
            DayRule(nth=LAST, weekday=None, move=Move(shift=-1)),
            "The month's last exchange day; then one exchange day earlier.",
        ),
        (
            DayRule(nth=LAST, weekday=3, move=Move(roll=Roll.FORWARD, shift=2)),
            "The month's last Thursday; if closed, the exchange day after; then 2 exchange days later.",
        ),
        (
            DayRule(nth=3, move=Move(calendar_days_early=1)),
            "The third Friday; one calendar day earlier; if closed, the exchange day before.",
        ),
    ],
)
def test_a_day_rule_is_said_step_by_step(rule, words):
    assert day_rule_in_words(rule) == words


def test_every_step_of_a_rule_has_its_words():
    assert set(WHY) == set(Why)


@pytest.mark.django_db
def test_another_exchanges_product_is_explained_by_its_own_rules(signed_in, api):
    holidays = [{"date": f"{year}-01-01"} for year in range(2017, 2020)] + [{"date": "2018-12-19"}]
    days = {"first_year": 2017, "last_year": 2019, "holidays": holidays, "open_days": [{"date": "2018-12-22"}]}
    rule = {"which_day": "third", "weekday": "wednesday", "if_closed": "forward"}
    own = edit(kinds.CYCLES, "OWN", max_term_months=3, monthly=3, calendar="XTAI", **rule)
    assert said(own).endswith(f"The rule: {RULE}")
    publish(
        edit(kinds.CALENDARS, "XTAI", time_zone="Asia/Taipei", **days),
        own,
        weekly_cycle("OWN", "wednesday", count=1),
        edit(kinds.PRODUCTS, "TXO", cycle="OWN", starting_model="STANDARD", close_of_trading="13:30"),
    )
    client = signed_in("maker")
    product = client.get("/products/TXO/?date=2018-12-10&price=50").text
    assert f"{RULE} The rule&#x27;s day is closed" in product and "13:30 Taipei" in product
    calendar = client.get("/products/TXO/calendar/?year=2018").text
    assert RULE in calendar and '<td class="session"' in calendar and '<span class="ends weekly">' in calendar
    rules = client.get(reverse("admin:product_hub", args=["TXO"]), {"tab": "rules"}).text
    assert RULE in rules and "(Taipei)" in rules
    assert "Friday" not in product + calendar
    notice = client.get(f"/notices/{api('products/TXO/calendar/', year=2018).json()['revision']}/").text
    assert RULE in notice and "Each Wednesday, 1 at a time" in notice and "are in Taipei time" in notice

    assert api("products/TXO/calendar/", year=2018).json()["open_days"] == [{"date": "2018-12-22", "name": ""}]
    assert "UID:TXO-open-2018-12-22@" in api("products/TXO/calendar/", year=2018, format="ics").text
    fewer = edit(kinds.CALENDARS, "XTAI", open_days=[])
    assert said(fewer) == "Calendar XTAI no longer has a weekend session on 2018-12-22."


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "Asia/Singapore", "America/Sao_Paulo", "America/New_York"])
def test_a_time_that_a_page_prints_is_read_back_in_any_zone(settings, zone):
    settings.TIME_ZONE = zone
    instant = datetime(2026, 7, 1, 20, 30, 15, 999_999, UTC)
    assert typed_instant(show_instant(instant)) == instant


def test_days_and_times_are_the_installations(settings, monkeypatch):
    settings.TIME_ZONE = "Asia/Tokyo"
    monkeypatch.setattr(timezone, "now", lambda: datetime(2026, 7, 1, 15, tzinfo=UTC))
    assert today() == date(2026, 7, 2)
    assert typed_instant("2026-07-02 00:00") == datetime(2026, 7, 1, 15, 0, 59, 999_999, UTC)
    with pytest.raises(ValueError, match="2026-07-02 in Tokyo"):
        read_date("2026-07-01T15:00Z")


@pytest.mark.parametrize("name", ["Tokyo", "Asia", "../etc/passwd"])
def test_an_unknown_zone_stops_the_start(monkeypatch, name):
    monkeypatch.setenv("STRIKEBOOK_TIME_ZONE", name)
    with pytest.raises(ImproperlyConfigured, match="STRIKEBOOK_TIME_ZONE must be the name of a time zone"):
        environment.time_zone("STRIKEBOOK_TIME_ZONE", "UTC")
