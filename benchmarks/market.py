"""The made-up products that all benchmarks use."""

from collections.abc import Iterator
from typing import Any

GROUPS = ("DE11", "FR11", "NL11", "ES11", "AT11", "CH11", "BE11", "SE11")


def product_code(index: int) -> str:
    return f"P{index:05}"


def product_rows(count: int) -> Iterator[dict[str, Any]]:
    """Each has twelve expiries."""
    for index in range(count):
        about = {"name": f"Company number {index}", "underlying_isin": "FR0000120628", "source": "Made up."}
        yield {"product": product_code(index), "group": GROUPS[index % len(GROUPS)], "max_term_months": 60, **about}
