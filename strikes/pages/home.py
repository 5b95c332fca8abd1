"""Finding a product, and what is coming."""

from collections import defaultdict
from contextlib import suppress
from datetime import date, timedelta

from django.core.paginator import Paginator
from django.http import HttpResponse

from refdata.records import kinds
from refdata.records.search import find_records
from strikes import answers
from strikes.engine.errors import RuleError
from strikes.models import BY_THE_DEMO
from strikes.pages.viewpoint import Viewpoint, asked, page
from strikes.series import reading
from strikes.typed_input import typed_day

AHEAD = timedelta(days=45)
SHOWN = 8


@page
def home(view: Viewpoint) -> HttpResponse:
    words = view.request.GET.get("q", "").strip()
    group = view.request.GET.get("group", "").upper()
    named = find_records(view.book.state, kinds.PRODUCTS, words)
    products = (view.book.amended.on(product["code"], view.day) for product in named)
    matching = [product for product in products if group in ("", product["group"])]
    if expiry := asked(view.request, "expiry", typed_day):
        ending = set(dict(_coming_expiries(view)).get(expiry, ()))
        matching = [product for product in matching if product["code"] in ending]
    found = Paginator(matching, 25).get_page(view.request.GET.get("page", "")[:9])
    conversions = [
        (conversion, code)
        for code, schedule in view.book.state[kinds.SCHEDULES].items()
        for conversion in schedule["conversions"]
        if conversion["effective_date"] >= view.day.isoformat()
    ]
    return view.render(
        "home",
        words=words,
        group=group,
        expiry=expiry,
        page=found,
        expiries=_coming_expiries(view),
        conversions=sorted(conversions, key=lambda pair: pair[0]["effective_date"])[:SHOWN],
        api=view.api_url("products-list", search=words, group=group),
    )


def _coming_expiries(view: Viewpoint) -> list[tuple[date, list[str]]]:
    ending: dict[date, list[str]] = defaultdict(list)
    for products in view.book.by_profile.values():
        with suppress(RuleError):
            for each in answers.listed_on(view.book, products[0], view.day)[1]:
                if each.live.expiry.last_trading_day <= view.day + AHEAD:
                    ending[each.live.expiry.last_trading_day] += products
    return [(day, sorted(ending[day])) for day in sorted(ending)][:SHOWN]


@page
def new_series(view: Viewpoint) -> HttpResponse:
    day, series = reading.new_on(view.book, view.day, view.known_at)
    in_order = series.order_by("chain__product", "chain__expiry_date", "chain__week", "strike", "id")
    found = Paginator(in_order, 100).get_page(view.request.GET.get("page", "")[:9])
    rows = []
    for row in reading.rows(view.book, found, day):
        is_known = row["product"] in view.book.products
        rows.append({**row, "name": view.book.amended.on(row["product"], day)["name"] if is_known else ""})
    made_up = any(each.run.started_by == BY_THE_DEMO for each in found)
    return view.render(
        "new_series", made_up=made_up, day=day, page=found, rows=rows, api=view.api_url("series", listed_on=day)
    )
