"""What a run's pages show of it: totals by reason and product, the odd strikes, and what is held back."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from django.db.models import Count
from django.http import HttpRequest
from django.utils.translation import gettext as _

from refdata.admin.base import page_of
from refdata.db.many_values import among
from refdata.notation import name_some, show_number
from refdata.records.search import products_meant
from strikes.admin.product_names import Named, named
from strikes.models import Run, RunNote
from strikes.rules.snapshot import Snapshot
from strikes.run import reports
from strikes.run.forecasting import Forecast, PlannedSeries
from strikes.run.odd_strikes import Oddity, OddStrikes, odd_strikes
from strikes.series import reading

_MOST_ODD = 20
_MOST_PRODUCTS = 200
#: A reason with more notes names only their products.
_MOST_DETAILED = 12


class Odd(NamedTuple):
    product: Named
    why: str
    strikes: str
    total: int
    is_alarming: bool


class ProductTotal(NamedTuple):
    product: Named
    total: int
    by_reason: list[tuple[str, int]]


class Held(NamedTuple):
    why: str
    is_problem: bool
    #: Each note with its product, where they are few. Otherwise only the products.
    notes: list[tuple[Named, RunNote]]
    products: list[Named]
    unnamed: int


def of_forecast(request: HttpRequest, book: Snapshot, planned: Forecast) -> dict[str, Any]:
    odd = odd_strikes(book, planned)
    rank: dict[PlannedSeries, int] = {}
    for place, each in enumerate(odd):
        rank.update(dict.fromkeys(each.series, place))
    listed = planned.listed
    if (wanted := _wanted(request, book)) is not None:
        listed = [series for series in listed if series.product in wanted]
    page = page_of(request, sorted(listed, key=lambda series: rank.get(series, len(odd))))
    counts = Counter((series.product, series.reason) for series in planned.listed)
    return _shared(book, reports.of_forecast(planned), counts) | {
        "odd": [_in_words(book, each) for each in odd[:_MOST_ODD]],
        "more_odd": len(odd[_MOST_ODD:]),
        "page": page,
        "rows": _with_names(book, (series._asdict() for series in page)),
    }


def of_run(request: HttpRequest, book: Snapshot, run: Run) -> dict[str, Any]:
    added = reading.added_by(run)
    if (wanted := _wanted(request, book)) is not None:
        added = added.filter(among("chain__product_id", list(wanted)))
    page = page_of(request, added)
    totals = run.series.order_by().values_list("chain__product", "reason").annotate(Count("id"))
    counts = Counter({(product, reason): total for product, reason, total in totals})
    rows = _with_names(book, reading.rows(book, page))
    return _shared(book, reports.of_run(run), counts) | {"page": page, "rows": rows}


def _wanted(request: HttpRequest, book: Snapshot) -> set[str] | None:
    text = request.GET.get("product", "").strip()
    return set(products_meant(book.state, text)) if text else None


def _with_names(book: Snapshot, rows: Iterable[Any]) -> list[dict[str, Any]]:
    return [{**row, "name": named(book, row["product"]).name} for row in rows]


def _shared(book: Snapshot, report: reports.Report, counts: Counter[tuple[str, str]]) -> dict[str, Any]:
    by_product: dict[str, Counter[str]] = defaultdict(Counter)
    for (product, reason), total in counts.items():
        by_product[product][reason] = total
    most_first = sorted(by_product.items(), key=lambda item: (-item[1].total(), item[0]))
    totals = []
    for product, reasons in most_first[:_MOST_PRODUCTS]:
        totals.append(ProductTotal(named(book, product), reasons.total(), reasons.most_common()))
    problems = {note.product for note in report.notes if note.why in RunNote.PROBLEMS}
    return {
        "run": report.run,
        "notes": report.notes,
        "ends": report.ends,
        "ended": sum(each.total for each in report.ends),
        "by_reason": Counter(report.added_by_reason).most_common(),
        "by_product": totals,
        "product_count": len(by_product),
        "held": _held(book, report.notes),
        "held_products": len(problems),
    }


def _held(book: Snapshot, notes: Sequence[RunNote]) -> list[Held]:
    """Problems first, and among them the rarest."""
    by_reason = defaultdict(list)
    for note in notes:
        by_reason[note.why].append(note)
    found = []
    for why, alike in sorted(by_reason.items(), key=lambda item: (item[0] not in RunNote.PROBLEMS, len(item[1]))):
        codes = sorted({note.product for note in alike})
        is_detailed = len(alike) <= _MOST_DETAILED or why not in RunNote.PROBLEMS
        detailed = alike[:_MOST_PRODUCTS] if is_detailed else []
        held = Held(
            why=alike[0].get_why_display(),
            is_problem=why in RunNote.PROBLEMS,
            notes=[(named(book, note.product), note) for note in detailed],
            products=[] if is_detailed else [named(book, code) for code in codes[:_MOST_PRODUCTS]],
            unnamed=len((alike if is_detailed else codes)[_MOST_PRODUCTS:]),
        )
        found.append(held)
    return found


def _in_words(book: Snapshot, odd: OddStrikes) -> Odd:
    words = {
        Oddity.FAR: _("Far from the price of %(price)s"),
        Oddity.JUMP: _("The price jumped from %(previous)s to %(price)s"),
        Oddity.MANY: _("Unusually many for one product"),
        Oddity.EXTRA: _("Extra strikes on request"),
        Oddity.RELISTED: _("Withdrawn, and listed again because a ladder needs them"),
        Oddity.ADJUSTED: _("From a corporate action"),
    }
    prices = {"price": show_number(odd.series[0].price or "", 2), "previous": show_number(odd.previous_price or "", 2)}
    strikes = name_some([show_number(strike, 2) for strike in odd.strikes], 8).replace(", ", " ")
    why = words[odd.oddity] % prices
    return Odd(named(book, odd.product), why, strikes, len(odd.series), is_alarming=odd.oddity <= Oddity.MANY)
