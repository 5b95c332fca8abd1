"""A product's expiries on a day, as the API gives them."""

import pytest


@pytest.fixture
def expiries(api):
    def of(product, day, *names):
        found = api(f"products/{product}/expiries/", date=day).json()["expiries"]
        return [tuple(each[name] for name in names) if names else each["expiry"] for each in found]

    return of
