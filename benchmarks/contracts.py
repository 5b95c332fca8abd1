"""The whole market as CSV beside a plain query, and look-ups among a million series."""

import time
from statistics import median
from urllib.parse import urlencode

from benchmarks.installations import Installation
from benchmarks.suites import DAY, Figures, New, _serve, _set_up, _step

_STEPS = "contract_steps"


def _list_market(installation: Installation, products: int) -> int:
    """Returns the number of series."""
    _set_up(installation, products)
    series, _ = _step(installation, "trade", products, DAY, DAY, True)
    _step(installation, "add_terms_and_isins", products, module=_STEPS)
    return int(series)


def contracts(new: New) -> Figures:
    with new() as installation:
        series = _list_market(installation, 2110)
        downloads, _ = _step(installation, "downloads", DAY, module=_STEPS)
        for route, ((clock, cpu), (plain_clock, plain_cpu)) in downloads.items():
            ratios = f"{clock / plain_clock:.2f} times (CPU: {cpu / plain_cpu:.2f})"
            yield f"{route} as CSV, {series} series; a plain query", f"{clock:.2f} s; {plain_clock:.2f} s; {ratios}"


def look_ups(new: New) -> Figures:
    """By HTTP, because only a server keeps its connection to the database. The median of 100."""
    with new() as installation:
        series = _list_market(installation, 11_800)
        wanted, _ = _step(installation, "sample", 11_800, DAY, module=_STEPS)
        server = _serve(installation)
        for key in ("isin", "name"):
            times = []
            for contract in wanted:
                started = time.perf_counter()
                _status, answer = server.call("/api/v1/contracts/?" + urlencode({"date": DAY, key: contract[key]}))
                times.append(time.perf_counter() - started)
                assert answer["results"] == [contract]
            yield f"a look-up by {key} among {series} series", f"{median(times) * 1000:.1f} ms"
