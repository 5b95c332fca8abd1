"""The one search: products, series, contracts, other records and requests. A single exact hit is opened at once."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import partial

from django.contrib.admin import AdminSite
from django.contrib.admin.utils import quote
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from refdata.access.roles import has_role
from refdata.changes.finding.request_search import requests_about
from refdata.db.many_values import among
from refdata.models import ChangeRequest
from refdata.models.base import Document
from refdata.records import kinds
from refdata.records.search import find_records, named_products
from refdata.records.typed_search import SeriesSearch, request_number, series_search
from strikes.contracts.contract_rows import ContractRow
from strikes.contracts.reading import of_series
from strikes.contracts.searching import sides_meant
from strikes.models import Series
from strikes.rules import snapshot
from strikes.rules.snapshot import Snapshot
from strikes.rules.weekly_names import slots_of_week
from strikes.series import reading
from strikes.series.series_rows import SeriesRow

_LONGEST_TEXT = 200
_SHOWN = 10
_SHOWN_OF_A_KIND = 5
_SHOWN_SERIES = 25
#: Series are looked for in this many of the products that fit best.
_PRODUCTS_FOR_SERIES = 20


@dataclass(frozen=True)
class _Hit:
    url: str
    code: str
    name: str


@dataclass(frozen=True)
class _Records:
    """What was found of one kind."""

    title: str
    list_url: str
    count: int
    hits: list[_Hit]


@dataclass(frozen=True)
class _SeriesHit:
    row: SeriesRow
    company: str
    series: Series
    contracts: list[ContractRow]
    has_expired: bool
    has_ended: bool


def routes(site: AdminSite) -> list[URLPattern]:
    return [path("search/", site.admin_view(require_safe(partial(_page, site))), name="search")]


def _page(site: AdminSite, request: HttpRequest) -> HttpResponse:
    if not has_role(request.user):
        raise PermissionDenied
    text = " ".join(request.GET.get("q", "").split())[:_LONGEST_TEXT]
    context = site.each_context(request) | {"title": _("Search"), "text": text}
    if text:
        book = snapshot.current()
        if url := _exact_hit(book, text):
            return redirect(url)
        typed = series_search(book.state, text)
        if sides := sides_meant(book, text):
            series = _hits(book, Series.objects.filter(pk__in=[pk for pk, _side in sides]), sides)
            is_exact = True
        else:
            series = _series(book, typed)
            is_exact = typed.strike is not None and len(typed.products or ()) == 1
        if is_exact and len(series) == 1:
            return redirect("one-series", series[0].series.pk)
        context |= _other_results(book, text, typed)
        context |= {"series": series[:_SHOWN_SERIES], "has_more_series": len(series) > _SHOWN_SERIES}
    request.current_app = site.name
    return TemplateResponse(request, "admin/search.html", context)


def _exact_hit(book: Snapshot, text: str) -> str | None:
    """The page of the one thing that has this number, code, whole name or ISIN."""
    if (number := request_number(text)) is not None:
        found = ChangeRequest.objects.filter(pk=number).first()
        return found.get_absolute_url() if found else None
    urls = [reverse("admin:product_hub", args=[code]) for code in named_products(book.state, text)[:2]]
    for kind, records in book.state.items():
        if kind != kinds.PRODUCTS and text.upper() in records:
            urls.append(_url(kind, "change", quote(text.upper())))
    return urls[0] if len(urls) == 1 else None


def _is_for_series(typed: SeriesSearch) -> bool:
    return typed.strike is not None or bool(typed.contract_month)


def _series(book: Snapshot, typed: SeriesSearch) -> list[_SeriesHit]:
    if not typed.products or not _is_for_series(typed):
        return []
    found = Series.objects.filter(among("chain__product", typed.products[:_PRODUCTS_FOR_SERIES]))
    if typed.strike is not None:
        found = found.filter(strike=typed.strike)
    if typed.contract_month:
        found = found.filter(chain__contract_month=typed.contract_month)
    if typed.week:
        found = found.filter(chain__week__in=slots_of_week(typed.week, typed.weekday))
    return _hits(book, found)


def _hits(book: Snapshot, found: QuerySet[Series], sides: Collection[tuple[int, str]] = ()) -> list[_SeriesHit]:
    """One more than are shown. Those that have not expired come first. `sides` narrows their contracts."""
    today = timezone.localdate()
    found = found.select_related("chain", "run", "end").alias(is_past=Q(chain__expiry_date__lt=today))
    shown = list(found.order_by("is_past", "chain__expiry_date", "strike", "version", "pk")[: _SHOWN_SERIES + 1])
    contracts = of_series(book, [each for each in shown if each.chain.product_id in book.products], today)
    if sides:
        contracts = [each for each in contracts if (each["series"], each["side"]) in sides]
    hits = []
    for series, row in zip(shown, reading.rows(book, shown), strict=True):
        hit = _SeriesHit(
            row=row,
            company=_company(book, row["product"]),
            series=series,
            contracts=[each for each in contracts if each["series"] == series.pk],
            has_expired=row["expiry"] < today.isoformat(),
            has_ended=hasattr(series, "end") and series.end.ended_on <= today,
        )
        hits.append(hit)
    return hits


def _other_results(book: Snapshot, text: str, typed: SeriesSearch) -> dict[str, object]:
    requests = ChangeRequest.objects.filter(requests_about(text))
    results: dict[str, object] = {"requests": list(requests[:_SHOWN]), "request_count": requests.count()}
    if request_number(text) is not None:
        return results
    codes = [product["code"] for product in find_records(book.state, kinds.PRODUCTS, text)]
    results["is_for_series"] = bool(typed.products) and _is_for_series(typed)
    results["product_count"] = len(codes)
    shown = (codes or typed.products or [])[:_SHOWN]
    results["products"] = [book.amended.on(code, timezone.localdate()) | _other_names(book, code) for code in shown]
    of_kinds = [_records(book, kind, text) for kind in kinds.MODELS if kind != kinds.PRODUCTS]
    results["records"] = [each for each in of_kinds if each.count]
    return results


def _other_names(book: Snapshot, code: str) -> Document:
    """They say why a product is found under a name that it does not have today."""
    names = [version["name"] for version in (book.products[code], *book.amended.amendments(code))]
    return {"other_names": [name for name in dict.fromkeys(names) if name and name != _company(book, code)]}


def _records(book: Snapshot, kind: str, text: str) -> _Records:
    found = find_records(book.state, kind, text)
    hits = []
    for record in found[:_SHOWN_OF_A_KIND]:
        name = _company(book, record["product"]) if "product" in record else record.get("name") or record.get("title")
        hits.append(_Hit(url=_url(kind, "change", quote(record["code"])), code=record["code"], name=name or ""))
    title = capfirst(str(kinds.MODELS[kind]._meta.verbose_name_plural))
    return _Records(title=title, list_url=_url(kind, "changelist"), count=len(found), hits=hits)


def _company(book: Snapshot, code: str) -> str:
    return str(book.amended.on(code, timezone.localdate())["name"]) if code in book.products else ""


def _url(kind: str, page: str, *args: str) -> str:
    return reverse(f"admin:refdata_{kinds.MODELS[kind]._meta.model_name}_{page}", args=args)
