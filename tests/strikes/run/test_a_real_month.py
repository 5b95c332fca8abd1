"""Eurex's real chains, run forward for a month while staff change the rules and mend a mistake."""

import csv
import random
from datetime import date
from decimal import Decimal

from refdata.records import kinds
from strikes.prices import storing
from strikes.prices.stored_prices import Underlying
from strikes.rules import snapshot
from strikes.run.daily_run import list_series
from tests.staff import about_expiry, convert, edit, holiday, publish, withdrawal

CHANGES = {
    "2015-06-05": lambda: edit(kinds.PRODUCTS, "AXA", cycle="EQUITY-12"),
    "2015-06-09": lambda: about_expiry(kinds.OVERRIDES, "OGBL", "2015-09", last_trading_date="2015-08-28"),
    "2015-06-12": lambda: holiday("EUREX", "2015-06-11"),
    "2015-06-16": lambda: convert(day="2015-06-17", groups=["FR12"], reaches_existing=True),
    "2015-06-23": lambda: withdrawal("BNP", "2015-06-24", contract_month="2015-12"),
    "2015-06-25": lambda: edit(kinds.PRODUCTS, "AKE", retired_on="2015-06-29"),
}


def test_nothing_is_lost(command, outside, api):
    path = outside("data/eurex-chains-2015-06-03.csv")
    command("load_series", path)
    products = snapshot.current().products
    with path.open() as file:
        real = [row for row in csv.DictReader(file) if row["product"] in products]
    levels = {}
    for row in real:
        months = ("2015-09", "2015-12", "2016-03") if products[row["product"]]["future"] else ("",)
        levels |= {Underlying(row["product"], month): Decimal(row["underlying_price"]) for month in months}

    rng = random.Random(1)
    for day in list(snapshot.current().exchange.open_days(date(2015, 6, 4), date(2015, 7, 3))):
        eve = snapshot.current().exchange.before(day)
        levels = {each: round(level * Decimal(rng.uniform(0.985, 1.015)), 3) for each, level in levels.items()}
        storing.store([storing.NewPrice(eve, each, level) for each, level in levels.items()], by="test")
        run = list_series(snapshot.current(), day, by="test", products={each.product for each in levels})
        assert run.problems == 0
        if change := CHANGES.get(str(day)):
            publish(change())

    def lost(day):
        found = set()
        for product in {row["product"] for row in real}:
            for row in api(f"products/{product}/series/", date=day).json().get("results", []):
                found.add((product, row["contract_month"], str(row["week"] or ""), Decimal(row["strike"])))
        gone = set()
        for row in (row for row in real if row["expiry"] >= day):
            chain = (row["product"], row["contract_month"], row["week"])
            if any((*chain, Decimal(strike)) not in found for strike in row["strikes"].split()):
                gone.add(row["product"] if row["product"] == "AKE" else chain)
        return gone

    assert len(real) == 805
    assert lost("2015-06-03") == lost("2015-06-23") == set()
    assert lost("2015-07-03") == {"AKE", ("BNP", "2015-12", "")}
