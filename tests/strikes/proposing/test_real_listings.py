"""The optional updates against what five exchanges really listed."""

import csv
import json
from datetime import date, timedelta
from decimal import Decimal

import pytest

from strikes.rules import snapshot
from tests.staff import accept, convert, corporate_action, new_product, publish

pytestmark = pytest.mark.django_db

DIVIDENDS = {"2016-11-29": "0.053", "2017-11-28": "0.054", "2018-12-03": "0.049"}


@pytest.fixture
def market(outside):
    return lambda name: outside(f"data/markets/{name}.csv")


@pytest.fixture
def take(command):
    return lambda name: accept(command("stage_update", name, "--user", "maker"))


@pytest.fixture
def replay(command, market):
    def run(name, *options):
        files = (market(f"{name}-closes"), "--against", market(f"{name}-series"))
        return json.loads(command("replay", *files, *options, "--format", "json"))

    return run


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def counts(answer):
    return answer["both"], answer["only_ours"], answer["only_theirs"]


def expiries(product, day):
    return snapshot.current().rules(product).expiries.on(date.fromisoformat(day))


def chains_on(day, listings):
    """A chains file of what was listed by a day. A month that ends after the source does takes its day by the rule."""
    lines = ["date,product,expiry,strike"]
    for row in listings:
        if row["first_day"] <= day:
            listed = (each for each in expiries(row["product"], day) if str(each.contract_month) == row["expiry"])
            last_day = row["last_day"] or next(listed).last_trading_day
            lines.append(f"{day},{row['product']},{last_day},{row['strike']}")
    return "\n".join(lines)


def assert_calendar_has_the_days_of(path, code, without_a_close=()):
    traded = {date.fromisoformat(row["date"]) for row in rows_of(path)} | set(without_a_close)
    first = min(traded)
    days = [first + timedelta(days=number) for number in range((max(traded) - first).days + 1)]
    assert set(filter(snapshot.current().calendar(code).is_open, days)) == traded


def test_shanghai_with_its_three_dividends(take, replay, market):
    take("shanghai")
    assert_calendar_has_the_days_of(market("shanghai-closes"), "XSHG")
    publish(*(corporate_action("50ETF", day, special_dividend=amount) for day, amount in DIVIDENDS.items()))
    answer = replay("shanghai", "--through", "2018-12-28")
    assert counts(answer) == (832, 0, 0)

    listings = rows_of(market("shanghai-series"))
    ends = {(row["contract_month"], row["expiry"]) for row in answer["listed"]}
    assert ends == {(row["expiry"], row["last_day"]) for row in listings}
    ours = {(row["expiry"], Decimal(row["strike"]), row["contract_size"]) for row in answer["listed"] if row["version"]}
    adjusted = [row for row in listings if row["final_version"] != "0"]
    assert ours == {(row["last_day"], Decimal(row["final_strike"]), row["final_size"]) for row in adjusted}
    assert len(ours) == 138 and ("2017-12-27", Decimal("2.946"), "10185") in ours


def test_cffex(take, replay, market):
    take("cffex")
    assert_calendar_has_the_days_of(market("cffex-closes"), "XSHG")
    assert counts(replay("cffex", "--product", "IO", "--from", "2023-10-23")) == (123, 0, 0)


@pytest.mark.slow
def test_cffex_by_the_daily_run(take, command, api, market):
    take("cffex")
    command("load_prices", market("cffex-closes"))
    command("list_series", "--product", "IO", "--date", "2023-10-23", "--through", "2024-09-30")
    live = api("products/IO/series/", date="2024-09-30", page_size=1000).json()["results"]
    theirs = {(row["last_day"], row["strike"], row["first_day"]) for row in rows_of(market("cffex-series"))}
    assert {(row["expiry"], row["strike"], row["listed_on"]) for row in live} == theirs


def test_taifex(take, replay, market, file):
    take("taifex")
    assert_calendar_has_the_days_of(market("taifex-closes"), "XTAI", without_a_close=[date(2019, 9, 9)])
    start = file(chains_on("2019-01-02", rows_of(market("taifex-series"))))
    assert counts(replay("taifex", "--start", start, "--through", "2019-09-09")) == (1144, 0, 0)


def test_taifex_lists_no_weekly_that_the_new_year_leaves_no_day(take):
    take("taifex")
    weeklies = snapshot.current().rules("TXO").expiries
    found = set()
    for day in ("2020-01-15", "2020-01-20", "2020-01-30", "2020-01-31"):
        listed = weeklies.on(date.fromisoformat(day))
        found |= {(each.week, str(each.first_listed), str(each.last_trading_day)) for each in listed if each.week}
    assert found == {(4, "2020-01-15", "2020-01-30"), (1, "2020-01-30", "2020-02-05")}
    assert snapshot.current().calendar("XTAI").is_open(date(2018, 12, 22))


def test_osaka(take, replay, market, file):
    take("osaka")
    assert_calendar_has_the_days_of(market("osaka-closes"), "XTKS")
    start = file(chains_on("2026-04-06", rows_of(market("osaka-series"))))
    answer = replay("osaka", "--start", start, "--through", "2026-05-29")
    by_product = {each["product"]: counts(each) for each in answer["products"]}
    assert by_product == {"NK225E": (838, 15, 138), "NK225MWE": (1747, 0, 0)}
    (last_of_the_year,) = [e for e in expiries("NK225MWE", "2026-12-28") if str(e.last_trading_day) == "2026-12-29"]
    assert last_of_the_year.rule_day == date(2027, 1, 1)


def test_eurex_in_2021_before_and_after_the_update(take, replay, market):
    shares = {row["product"] for row in rows_of(market("eurex-2021-closes"))}
    profiles = {row["product"]: row for row in rows_of(market("eurex-2021-profiles"))}
    others = sorted(shares - snapshot.current().products.keys())
    assert (len(shares), len(others)) == (29, 14)
    groups = {code: "FR11" if profiles[code]["profile"].startswith("HOME") else "DE11" for code in others}
    publish(*(new_product(code, group=group) for code, group in groups.items()))
    options = ("--from", "2020-10-19", "--count-from", "2020-10-20", "--without-lepos")
    assert counts(replay("eurex-2021", *options)) == (13, 209, 546)

    take("eurex-2021")
    conversions = []
    for code in others:
        model = "{profile}-{each_side}".format(**profiles[code])
        conversions.append(convert(code, model, "2020-10-19", products=[code], reaches_existing=True))
    publish(*conversions)
    assert counts(replay("eurex-2021", *options)) == (390, 77, 169)
