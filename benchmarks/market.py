"""The made-up products that all benchmarks use."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

GROUPS = ("DE11", "FR11", "NL11", "ES11", "AT11", "CH11", "BE11", "SE11")
LAST_LISTED = date(2015, 5, 25)


def product_code(index: int) -> str:
    return f"P{index:05}"


def listing_date(index: int, count: int) -> date:
    """Spread evenly over the 27 years before the day that the benchmarks ask about, and no two alike in 10,000."""
    return LAST_LISTED - timedelta(days=index * max(1, 10_000 // count) % 10_000)


def product_rows(count: int) -> Iterator[dict[str, Any]]:
    """Each has twelve expiries, and a listing date of its own."""
    for index in range(count):
        yield {
            "product": product_code(index),
            "name": f"Company number {index}",
            "group": GROUPS[index % len(GROUPS)],
            "max_term_months": 60,
            "underlying_isin": "FR0000120628",
            "contract_size": "100",
            "listed_from": listing_date(index, count).isoformat(),
            "source": "Made up.",
        }


def amendment_rows(count: int) -> Iterator[dict[str, Any]]:
    """A tenth of the products move to another group, or to a shorter cycle and back, each on days of its own."""
    for index in range(5, count, 10):
        day = max(listing_date(index, count), date(2006, 1, 1) + timedelta(days=index % 2000)) + timedelta(days=1)
        about = {"product": product_code(index), "effective_date": day.isoformat()}
        if index % 20 == 5:
            yield about | {"group": GROUPS[index // 20 % len(GROUPS)], "name": f"Renamed company {index}"}
        else:
            yield about | {"cycle": "EQUITY-24"}
            back = min(day + timedelta(days=400), LAST_LISTED + timedelta(days=2))
            yield about | {"cycle": "EQUITY-60", "effective_date": back.isoformat()}
