"""The suite `contracts`: the whole market as CSV beside a plain query, and look-ups among a million series."""

from benchmarks.installations import Installation
from benchmarks.suites import DAY, Figures, New, _set_up, _step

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
    with new() as installation:
        series = _list_market(installation, 11_800)
        look_ups, _ = _step(installation, "look_ups", 11_800, DAY, module=_STEPS)
        for key, (clock, cpu) in look_ups.items():
            yield f"a look-up by {key} among {series} series", f"{clock * 1000:.1f} ms (CPU: {cpu * 1000:.1f} ms)"
