"""Strike models, conversion schedules, and groups with their cash markets."""

from collections import Counter
from datetime import date
from typing import Any

from django.http import HttpResponse

from refdata.models import AuditEntry
from refdata.records import kinds
from strikes.explaining.band_tables import term_pairs
from strikes.explaining.converted_products import move_of
from strikes.pages.charts import Chart
from strikes.pages.viewpoint import Viewpoint, page
from strikes.rules.rulebook import Rulebook


@page
def models(view: Viewpoint) -> HttpResponse:
    in_use: Counter[str] = Counter()
    for profile, products in view.book.by_profile.items():
        if (rules := view.book.rules_of(profile)).expiries.is_listed(view.day):
            in_use[rules.timeline.in_force(view.day).code] += len(products)
    rows = [(record, in_use[code]) for code, record in view.book.state[kinds.STRIKE_MODELS].items()]
    return view.render("models", rows=rows, api=view.api_url("strike-models-list"))


@page
def model(view: Viewpoint, code: str) -> HttpResponse:
    record, compare = view.record(kinds.STRIKE_MODELS, code), view.request.GET.get("compare")
    other = view.book.model(view.record(kinds.STRIKE_MODELS, compare)["code"]) if compare else None
    pairs = term_pairs(view.book.model(record["code"]), other)
    chart = Chart.fitting([term.grid for pair in pairs for term in (pair.term, pair.other)])
    return view.render(
        "model",
        model=record,
        other=other,
        others=[each for each in view.book.state[kinds.STRIKE_MODELS] if each != record["code"]],
        chart=chart,
        terms=[(pair, chart.path(pair.term.grid), chart.path(pair.other.grid)) for pair in pairs],
        api=view.api_url("strike-models-detail", record["code"]),
    )


@page
def schedules(view: Viewpoint) -> HttpResponse:
    records = view.book.state[kinds.SCHEDULES].values()
    newest_first = sorted(records, key=lambda record: record["conversions"][-1]["effective_date"], reverse=True)
    return view.render("schedules", schedules=newest_first, api=view.api_url("conversion-schedules-list"))


@page
def schedule(view: Viewpoint, code: str) -> HttpResponse:
    record = view.record(kinds.SCHEDULES, code)
    entries = AuditEntry.objects.filter(kind=kinds.SCHEDULES, code=record["code"], revision__lte=view.book.revision)
    return view.render(
        "schedule",
        schedule=record,
        moves=[move_of(view.book, record["code"], conversion) for conversion in record["conversions"]],
        notices=list(entries.values_list("revision", flat=True)[:5]),
        api=view.api_url("conversion-schedules-detail", record["code"]),
    )


@page
def groups(view: Viewpoint) -> HttpResponse:
    return view.render("groups", markets=markets_with_groups(view.book, view.day), api=view.api_url("groups-list"))


def markets_with_groups(book: Rulebook, day: date) -> list[dict[str, Any]]:
    """Each cash market with its groups and their models on a day, in the order of the groups as in Annex B."""
    counts = Counter(product["group"] for product in book.amended.all_on(day))
    markets = {code: {**market, "groups": []} for code, market in book.state[kinds.CASH_MARKETS].items()}
    for code, group in sorted(book.state[kinds.GROUPS].items()):
        about = {"model": book.group_timeline(code).in_force(day).code, "products": counts[code]}
        markets[group["cash_market"]]["groups"].append(group | about)
    return sorted(markets.values(), key=lambda market: [group["code"] for group in market["groups"]] or ["~"])
