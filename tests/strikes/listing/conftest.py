from datetime import date

import pytest

from strikes import snapshot
from strikes.listing.daily_run import list_series


@pytest.fixture
def load(command, file):
    """Load prices, each given as a line of a prices file."""
    return lambda *lines: command("load_prices", file("\n".join(["date,product,price,underlying_month", *lines])))


@pytest.fixture
def run(db):
    return lambda day, *products: list_series(snapshot.current(), date.fromisoformat(day), by="test", products=products)
