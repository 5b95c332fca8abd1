"""The R-factor method against Eurex's published adjustments."""

import csv
from decimal import Decimal as D

import pytest

from strikes.engine.adjustments import Adjustment, Contract, Rights, SpecialDividend, Split, TypedFactor, r_factor
from strikes.engine.errors import RuleError


@pytest.mark.parametrize(
    ("terms", "price", "r"),
    [
        (Split(D(1), D(3)), None, "0.33333333"),
        (Split(D(2), D(3)), None, "0.66666667"),
        (Split(D(10), D(1)), None, "10"),
        (SpecialDividend(D("0.62"), D("0.52")), D("25.10"), "0.97477624"),
        (SpecialDividend(D("1.27")), D("42.60"), "0.97018779"),
        (Rights(held=D(2), new=D(1), price=D("11.65")), D("17.195"), "0.89250751"),
    ],
)
def test_r(terms, price, r):
    assert r_factor(terms, price) == D(r)
    assert (r_factor(terms, None) is None) == (price is not None)


@pytest.mark.parametrize(
    ("r", "price", "decimals", "before", "after"),
    [
        ("0.89250751", "17.195", 4, ("12", 0, "100"), ("10.71", 1, "112.0439")),
        ("0.98953975", "75.10", 4, ("23.65", 1, "101.5006"), ("23.40", 2, "102.5735")),
        ("0.33333333", "55.35", 4, ("0.01", 0, "100"), ("0.01", 1, "300.1085")),
        ("10", "1.4475", 0, ("0.01", 0, "100"), ("0.01", 1, "10")),
        ("0.5", "1", 0, ("0.25", 0, "1.25"), ("0.13", 1, "3")),  # Both are ties.
    ],
)
def test_series(r, price, decimals, before, after):
    old, new = (Contract(D(strike), version, D(size), strike == "0.01") for strike, version, size in (before, after))
    assert Adjustment(D(r), D(price), 2, decimals).apply(old) == new


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: r_factor(SpecialDividend(D(4), D(1)), D(5)), "as large as"),
        (lambda: r_factor(Rights(D(1), D(1), D(5)), D(5)), "no value"),
        (lambda: r_factor(TypedFactor(D("0.000000004")), None), "R would round to zero"),
        (lambda: Adjustment(D("0.1"), D(1), 2, 4).apply(Contract(D("0.04"), 0, None)), "strike 0.04 would round"),
        (lambda: Adjustment(D(1000), D(1), 2, 0).apply(Contract(D(1), 0, D(100))), "size 100 would round"),
        (lambda: Adjustment(D(10**6), D(1), 2, 4).apply(Contract(D(11), 0, None)), "above 10 million"),
        (lambda: Adjustment(D("0.5"), D("0.02"), 2, 4).apply(Contract(D("0.01"), 0, D(100), True)), "LEPO"),
    ],
)
def test_what_cannot_be_adjusted(attempt, message):
    with pytest.raises(RuleError, match=message):
        attempt()


def test_eurexs_notices(outside):
    ways = {"rights": Rights, "dividend": SpecialDividend, "ratio": Split}
    agreed = {"": [], "yes": []}
    with outside("data/corporate-actions.csv").open() as file:
        for row in csv.DictReader(file):
            price = D(row["closing_price"]) if row["closing_price"] else None
            if row["terms"]:
                way, *numbers = row["terms"].split()
                assert r_factor(ways[way](*map(D, numbers)), price) == D(row["R"])
            old, new = (
                Contract(
                    D(row[f"{side}_strike"]), int(row[f"{side}_version"]), D(row[f"{side}_size"]), bool(row["lepo"])
                )
                for side in ("old", "new")
            )
            found = Adjustment(D(row["R"]), price, 2, int(row["size_decimals"])).apply(old)
            agreed[row["lepo"]].append(True if found == new else row["product"])
    assert agreed[""] == [True] * 510
    assert [each for each in agreed["yes"] if each is not True] == ["F3D"] and len(agreed["yes"]) == 10
