"""Products and their rules are proposed from a file of chains."""

import csv
from collections import defaultdict
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management.base import CommandError

from refdata.models import ChangeRequest
from refdata.records import kinds, state
from strikes.rules import snapshot
from tests.staff import accept, record

pytestmark = pytest.mark.django_db
MONTHLIES = "2015-06-19 2015-07-17 2015-08-21 2015-09-18 2015-12-18 2016-03-18"
MONDAYS = "2015-06-22 2015-07-20 2015-08-24 2015-09-21 2015-12-21 2016-03-21"


def chains(product, days, near, far, price=1000):
    """An index with one interval for three months and another beyond."""
    for index, day in enumerate(days.split()):
        step = near if index < 3 else far
        yield f"2015-06-03,{product},{day},{price},{' '.join(str(price + step * n) for n in range(-6, 7))}"


@pytest.fixture
def small(file):
    rows = [
        *chains("ONE", f"{MONTHLIES} 2015-06-05 2015-06-12 2015-06-26 2015-07-31", 25, 25),
        *chains("TWO", MONDAYS, 5, 10),
        *chains("THREE", MONTHLIES.replace("06-19", "06-18"), 5, 10, price=300),
        *chains("ODD", "2015-06-25 2015-07-30 2015-08-27", 5, 10),
    ]
    return file("\n".join(["date,product,expiry,underlying_price,strikes", *rows]))


def test_rules_are_found_shared_and_only_drafted(command, small, api):
    assert "no rule explains 3" in command("propose_products", small, "--user", "maker", "--dry-run")
    assert ChangeRequest.objects.count() == 3
    output = command("propose_products", small, "--user", "maker")
    assert "ONE" not in state.current()[kinds.PRODUCTS]
    accept(output)
    one, two, three, odd = (record(kinds.PRODUCTS, code) for code in ("ONE", "TWO", "THREE", "ODD"))
    assert (one["weeklies_from"], two["weeklies_from"], one["cycle"]) == ("2015-06-03", None, three["cycle"])
    assert two["starting_model"] == three["starting_model"] != one["starting_model"]
    assert record(kinds.CYCLES, two["cycle"])["ends_on"] == "day_after"
    assert list(state.current()[kinds.OVERRIDES]) == ["THREE-2015-06"]
    assert "Unsure" in odd["source"] and "Unsure" not in two["source"]
    ladders = api("products/TWO/ladders/", date="2015-06-03", price="1000").json()["ladders"]
    assert [ladder["strikes"][0]["strike"] for ladder in ladders] == ["985.00"] * 3 + ["970.00"] * 3
    assert "No changes" in command("propose_products", small, "--user", "maker")
    with pytest.raises(CommandError, match="--skip-unexplained"):
        command("load_series", small)
    assert f"{22 * 13} strikes added" in command("load_series", small, "--skip-unexplained")


def test_the_page_shows_the_fit_and_stages_what_it_showed(signed_in, small):
    client, url = signed_in("maker"), "/admin/strikes/series/propose/"
    page = client.post(url, {"file": SimpleUploadedFile("chains.csv", small.read_bytes())}, follow=True)
    assert "no rule explains 3 of its expiries" in page.text
    preview = page.redirect_chain[0][0]
    assert "check it again" in client.post(preview, {"digest": "other"}).text
    draft = client.post(preview, {"digest": page.context["proposal"].digest}, follow=True).context["change_request"]
    assert (draft.status, "Check these first: ODD." in draft.reason) == ("draft", True)
    assert signed_in("operator").get(url).status_code == 403


def test_a_real_exchange_from_its_file_to_the_next_days_run(outside, command, file, capsys):
    path = outside("data/eurex-market-2015-06-03.csv")
    accept(command("propose_products", path, "--user", "maker"))
    book, day, monthlies, prices = snapshot.current(), date(2015, 6, 3), defaultdict(dict), {}
    for row in csv.DictReader(path.open()):
        prices[row["product"]] = row["underlying_price"]
        if not row["week"]:
            monthlies[row["product"]][row["expiry"]] = row
    exact = contained = 0
    for product, rows in monthlies.items():
        rules = {
            str(live.expiry.last_trading_day): live for live in book.rules(product).on(day) if not live.expiry.week
        }
        exact += rules.keys() == rows.keys()
        for expiry in rules.keys() & rows.keys():
            ladder = rules[expiry].term.ladder(Decimal(rows[expiry]["underlying_price"]))
            contained += {*ladder.strikes, *filter(None, [rules[expiry].lepo])} <= {
                *map(Decimal, rows[expiry]["strikes"].split())
            }
    with capsys.disabled():
        print(f"\nExact expiries: {exact} of {len(monthlies)}. Chains with the ladder: {contained}.")
    assert (exact >= 570, contained >= 5750) == (True, True)
    spanish = record(kinds.CYCLES, record(kinds.PRODUCTS, "IBE")["cycle"])
    assert [spanish[name] for name in ("monthly", "quarterly", "half_yearly", "yearly")] == [3, 9, 1, 2]

    command("load_series", path, "--skip-unexplained")
    lines = [f"2015-06-03,{product},{price}" for product, price in prices.items()]
    command("load_prices", file("\n".join(["date,product,price", *lines])))
    assert "held back" not in command("list_series", "--date", "2015-06-04", *(f"--product={code}" for code in prices))
    command("verify_audit")
