"""What Eurex really listed on 2015-06-03."""

import csv
from collections import defaultdict
from datetime import date
from decimal import Decimal

import pytest

DAY = date(2015, 6, 3)


@pytest.fixture
def chains(outside):
    with outside("data/eurex-chains-2015-06-03.csv").open() as file:
        return list(csv.DictReader(file))


def test_real_chains_contain_our_ladders(book, chains):
    def contains(row):
        term = book.model(row["model"]).term(DAY, date.fromisoformat(row["expiry"]))
        return set(term.ladder(Decimal(row["underlying_price"])).strikes) <= set(map(Decimal, row["strikes"].split()))

    assert (sum(map(contains, chains)), len(chains)) == (1256, 1285)


def test_every_shipped_products_expiries_and_lepos_match(book, chains):
    real = defaultdict(set)
    for row in chains:
        real[row["product"]].add((row["expiry"], row["contract_month"], row["week"], "0.01" in row["strikes"].split()))
    shipped = real.keys() & book.products.keys()
    assert sum(len(real[product]) for product in shipped) == 805
    for product in shipped:
        ours = {
            (str(e.last_trading_day), str(e.contract_month), str(e.week or ""), live.lepo is not None)
            for live in book.rules(product).on(DAY)
            for e in [live.expiry]
        }
        assert ours == real[product], product
