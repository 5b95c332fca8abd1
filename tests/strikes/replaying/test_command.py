"""`replay` lists what the daily runs would, counts against listings, and stores nothing."""

import json
from contextlib import suppress
from datetime import date, timedelta

import pytest
from django.core.management import CommandError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from refdata.records import kinds
from strikes.models import RunNote, Series, SeriesEnd
from strikes.rules.snapshot import today
from tests.staff import (
    about_expiry,
    approve,
    convert,
    corporate_action,
    draft,
    edit,
    new_product,
    publish,
    reversal,
    right_action,
    submit,
    withdrawal,
)

CLOSES = "date,product,price\n2015-06-02,AXA,23\n2015-06-03,AXA,24\n2015-06-04,AXA,25\n"
#: With no price for the 10th. The June expiry ends on the 19th.
JUNE = {2: 100, 3: 104, 4: 97, 5: 99, 8: 93, 9: 90, 11: 86, 12: 91, 15: 99, 16: 108, 17: 112, 18: 104, 19: 98, 22: 90}


@pytest.fixture
def replay(command, file):
    def run(prices, *options, **files):
        for option, content in files.items():
            options += (f"--{option}", file(content, f"{option}.csv"))
        return json.loads(command("replay", file(prices), "--format", "json", *options))

    return run


def counts(answer):
    return answer["both"], answer["only_ours"], answer["only_theirs"]


def closes(prices, product="AXA"):
    return "date,product,price\n" + "".join(f"2015-06-{day:02},{product},{price}\n" for day, price in prices.items())


def run(command, product, first, last):
    with suppress(CommandError):  # It exits with 1 where a price is missing.
        command("list_series", "--product", product, "--date", first, "--through", last)


def assert_as_the_runs(answer, product, command, file, prices):
    command("load_prices", file(prices))
    run(command, product, answer["products"][0]["first_day"], answer["products"][0]["last_day"])
    return assert_as_stored(answer)


def assert_as_stored(answer):
    stored = Series.objects.exclude(reason="imported").values_list(
        "listed_on", "chain__expiry_date", "strike", "version", "reason", "is_lepo", "contract_size"
    )
    expected = [
        (str(day), str(end), float(strike), *rest, float(size or 0)) for day, end, strike, *rest, size in stored
    ]
    found = []
    for row in answer["listed"]:
        values = (row["listed_on"], row["expiry"], float(row["strike"]), row["version"], row["reason"], row["lepo"])
        found.append((*values, float(row["contract_size"] or 0)))
    assert sorted(found) == sorted(expected)
    assert answer["products"][0]["ended"] == SeriesEnd.objects.count()
    notes = sorted((str(day), why) for day, why in RunNote.objects.values_list("run__date", "why"))
    assert sorted((row["date"], row["why"]) for row in answer["held_back"]) == notes
    return {row["reason"] for row in answer["listed"]}


def test_it_equals_the_runs_through_an_action_a_withdrawal_and_a_gap(replay, command, file):
    publish(
        edit(kinds.PRODUCTS, "AXA", contract_size="100"),
        corporate_action("AXA", "2015-06-08", special_dividend="5", regular_dividend="0"),
        withdrawal("AXA", "2015-06-16", contract_month="2015-09", version=0),
        about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-07", strikes="160", from_date="2015-06-12"),
    )
    answer = replay(closes(JUNE))
    reasons = assert_as_the_runs(answer, "AXA", command, file, closes(JUNE))
    assert reasons >= {"new_expiry", "price_move", "adjustment", "after_action", "relisted", "request"}
    assert {row["why"] for row in answer["held_back"]} == {"stale_price"}


@pytest.mark.parametrize("reversed_on", ["2015-06-09", "2015-06-16"])
def test_it_repeats_a_wrong_action_its_reversal_and_the_late_right_one(replay, command, file, reversed_on):
    publish(edit(kinds.PRODUCTS, "AXA", contract_size="100"), corporate_action("AXA", "2015-06-09", r_factor="0.9"))
    command("load_prices", file(closes(JUNE)))
    run(command, "AXA", "2015-06-03", "2015-06-09" if reversed_on == "2015-06-09" else "2015-06-15")
    publish(reversal("AXA", "2015-06-09", reversed_on), right_action("AXA", "2015-06-09", r_factor="0.97"))
    run(command, "AXA", reversed_on, "2015-06-23")
    assert assert_as_stored(replay(closes(JUNE))) >= {"adjustment", "reversal", "after_action"}


def test_it_equals_the_runs_on_a_future_with_several_months(replay, command, file):
    rows = [f"2015-06-0{day},OGBL,{149 + day},2015-09" for day in (2, 3, 4)] + ["2015-06-03,OGBL,148,2015-12"]
    prices = "\n".join(["date,product,price,underlying_month", *rows])
    answer = replay(prices)
    assert_as_the_runs(answer, "OGBL", command, file, prices)
    assert {row["why"] for row in answer["held_back"]} == {"no_price", "stale_price"}


def test_it_carries_on_from_chains_as_the_runs_do(replay, command, file):
    chains = (
        "date,product,expiry,strikes,version\n2015-06-03,AXA,2015-07-17,92 96 100,0\n2015-06-03,AXA,2015-07-17,91,1"
    )
    publish(corporate_action("AXA", "2015-06-08", r_factor="0.95"))
    answer = replay(closes(JUNE), "--through", "2015-06-09", start=chains)
    assert (answer["products"][0]["first_day"], answer["products"][0]["last_day"]) == ("2015-06-04", "2015-06-09")
    command("load_series", file(chains))
    assert_as_the_runs(answer, "AXA", command, file, closes(JUNE))
    assert {row["version"] for row in answer["listed"]} == {0, 1, 2}


def test_nothing_is_stored_and_no_price_is_held(replay):
    with CaptureQueriesContext(connection) as queries:
        answer = replay(closes({2: 23, 3: 230}))
    assert [query["sql"] for query in queries if query["sql"].split()[0] in ("INSERT", "UPDATE", "DELETE")] == []
    assert answer["held_back"] == []
    assert {row["price"] for row in answer["listed"]} == {"23.00", "230.00"}


def test_a_product_is_selected_or_given(replay):
    both = CLOSES + "2015-06-02,BNP,55\n2015-06-02,NOBODY,1\n"
    assert [each["product"] for each in replay(both)["products"]] == ["AXA", "BNP"]
    alone = replay(CLOSES)
    assert replay(both, "--product", "axa") == alone
    assert replay(CLOSES.replace("AXA,", "").replace("product,", ""), "--product", "AXA") == alone


def test_a_drafts_rules_and_products_are_used_on_days_to_come(replay):
    day = date(today().year + 1, 7, 8)
    day += timedelta(days=(1 - day.weekday()) % 7)
    prices = f"date,product,price\n{day},AXA,23\n{day},NEW,23\n"
    request = draft(new_product("NEW"), convert(products=["AXA"], reaches_existing=True))
    answer = replay(prices, "--request", request.pk)
    assert [each["product"] for each in answer["products"]] == ["AXA", "NEW"]
    assert [row for row in answer["listed"] if row["product"] == "AXA"] != replay(prices)["listed"]


def test_a_request_that_cannot_be_used(replay):
    approved = submit(new_product("OLD"))
    approve(approved)
    invalid = draft(new_product("NEW", group="NOPE"))
    for number, message in ((999, "no request 999"), (approved.pk, "is approved"), (invalid.pk, "(?s)stand:.*NOPE")):
        with pytest.raises(CommandError, match=message):
            replay(CLOSES, "--request", number)


def test_its_own_output_and_the_apis_agree_with_it(replay, command, file, api):
    publish(corporate_action("AXA", "2015-06-04", r_factor="0.9"))
    standard = sum(row["version"] == 0 for row in replay(CLOSES)["listed"])
    own = command("replay", file(CLOSES), "--format", "csv")
    assert counts(replay(CLOSES, against=own)) == (standard, 0, 0)
    command("load_prices", file(CLOSES))
    command("list_series", "--product", "AXA", "--date", "2015-06-03")
    served = api("products/AXA/series/", date="2015-06-03", format="csv").getvalue()
    assert counts(replay(CLOSES, against=served)) == (98, 0, 0)


def test_strikes_count_by_their_day_and_the_rest_is_accounted_for(replay, command, file):
    """With one strike each side, July has 22 to 24 on the 3rd, and gains 25, 26 and 27 on the next three days."""
    publish(
        edit(
            kinds.STRIKE_MODELS,
            "EVEN",
            name="Even",
            terms=[{"strikes_each_side": 1, "bands": [{"lower": "0", "interval": "1"}]}],
        )
    )
    publish(new_product("NEW", group=None, starting_model="EVEN"))
    rows = [
        "2015-07,,22,2015-06-03",
        "Jul-15,,23,2015-06-03",
        "2015-07-01,,23,2015-06-03",
        ",2015-07-17,25,2015-06-05",
        "2015-07-17,,26,2015-06-05",
        "2015-07,,40,2015-06-01",
        "2015-07W2,,23,2015-06-04",
    ]
    theirs = "product,expiry,last_day,strike,first_day\n" + "".join(f"NEW,{row}\n" for row in rows)
    answer = replay(closes({2: 23, 3: 24, 4: 25, 5: 26}, "NEW"), against=theirs)
    assert counts(answer) == (3, 2, 2)
    assert [tuple(row.values())[1:] for row in answer["differences"]] == [
        ("2015-07-17", "24.00", "2015-06-03", "ours", None),
        ("2015-07-17", "25.00", "2015-06-04", "ours", "2015-06-05"),
        ("2015-07W2", "23.00", "2015-06-04", "theirs", None),
        ("2015-07-17", "25.00", "2015-06-05", "theirs", "2015-06-04"),
    ]
    left_out = {row["why"]: (row["ours"], row["theirs"]) for row in answer["left_out"]}
    assert left_out.keys() == {"before", "after", "other_expiry"}
    assert sum(ours for ours, _theirs in left_out.values()) + 3 + 2 == len(answer["listed"])
    table = command("replay", file(closes({2: 23, 3: 24, 4: 25}, "NEW")), "--against", file(theirs, "theirs.csv"))
    assert table.endswith("Both: 3, only ours: 2, only theirs: 2\n")


LISTINGS = "product,expiry,strike,first_day\n"


@pytest.mark.parametrize(
    ("prices", "options", "files", "message"),
    [
        (CLOSES + "2015-06-06,AXA,23", (), {}, "file.csv: Row 5, column date: The exchange is closed"),
        (CLOSES, ("--product", "BNP"), {}, "other products were skipped: AXA"),
        (CLOSES, ("--product", "NOBODY"), {}, "Unknown product: NOBODY"),
        (CLOSES, ("--from", "2016-01-04"), {}, "no day to run for AXA"),
        (CLOSES, ("--without-lepos",), {}, "needs --against"),
        (CLOSES, (), {"start": "date,product,expiry,strike\n2015-06-03,AXA,2015-07-16,23"}, "has no such expiry"),
        (CLOSES, (), {"against": CLOSES}, "against.csv: This is not a listings file.*--against-column"),
        (CLOSES, (), {"against": LISTINGS + "AXA,soon,23,2015-06-03"}, "Row 2, column expiry: .*2019-01W2"),
        (CLOSES, (), {"against": LISTINGS + "AXA,2015-05,23,2015-06-03"}, "after its last trading day"),
        (CLOSES, (), {"against": LISTINGS + "BNP,2015-07,23,2015-06-03"}, "none of the products"),
    ],
)
def test_bad_input_is_named(replay, prices, options, files, message):
    with pytest.raises(CommandError, match=message):
        replay(prices, *options, **files)
