"""Loading prices, running a day, and two products that are listed already."""

from datetime import date

import pytest

from strikes.rules import snapshot
from strikes.run.daily_run import list_series


@pytest.fixture
def load(command, file):
    """Load prices, each given as a line of a prices file."""
    return lambda *lines: command("load_prices", file("\n".join(["date,product,price,underlying_month", *lines])))


@pytest.fixture
def run(db):
    return lambda day, *products: list_series(snapshot.current(), date.fromisoformat(day), by="test", products=products)


@pytest.fixture
def listed(api):
    """The strikes that the API gives for a day, by expiry."""

    def strikes(product, day, **params):
        found = {}
        for row in api(f"products/{product}/series/", date=day, **params).json()["results"]:
            found.setdefault(row["expiry"], []).append(row["strike"])
        return found

    return strikes


@pytest.fixture
def axa(load, run):
    """AXA as first listed on 2015-06-03 at 23: six expiries of nine strikes, six of seven, and two LEPOs."""
    load(*(f"2015-06-{day:02},AXA,23" for day in (2, 3, 4, 5, 8)))
    assert run("2015-06-03", "AXA").added == 98


@pytest.fixture
def ogbl(load, run):
    """OGBL on 2015-06-03: four monthlies and five weeklies of nine strikes each."""
    load(*(f"2015-06-0{day},OGBL,150,2015-{month}" for day in (2, 3, 4) for month in ("09", "12")))
    assert run("2015-06-03", "OGBL").added == 81
