"""Lists and details of the reference data, as of any revision."""

from contextlib import suppress
from datetime import date
from typing import Any

from django.http import HttpResponseBase
from django.urls import URLPattern, path
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework.exceptions import NotFound
from rest_framework.request import Request

from refdata.api import params as read
from refdata.api import schema as s
from refdata.api.base import ApiView, CsvTable
from refdata.api.paging import Pager, same_revision
from refdata.api.params import Params
from refdata.files.kinds.catalogue import FILE_OF_KIND
from refdata.models.base import Document
from refdata.notation import own_place, shorten
from refdata.records import kinds, state
from refdata.records.product_facts import EXERCISE, contract_facts
from refdata.records.products_in_force import Products
from refdata.records.search import find_records, one_product, search

_DAY = s.query("date", s.DATE, f"The attributes as in force on this day. Default: today in {own_place()}.")
_SEARCH = "Words in the code, name or title, or in a product's names and ISINs. Case, accents and marks do not count."
_POSITION = s.named("Position", s.enum("long", "short"))
_CONTRACT_FACTS = {
    "product": s.TEXT,
    "family": s.named("Family", s.enum("equity", "bond")),
    "max_term_months": s.INTEGER,
    "min_days_for_new_series": s.INTEGER,
    "cash_market": s.nullable(s.TEXT),
    "ticks_per_point": s.nullable(s.DECIMAL),
    "point_value": s.nullable(s.DECIMAL),
    "exercise": s.nullable(s.named("Exercise", s.record(**dict.fromkeys(EXERCISE, _POSITION)))),
}


def find(data: state.State, kind: str, code: str) -> Document:
    if (found := data[kind].get(code.upper())) is None:
        raise NotFound(f"Unknown {kinds.label(kind)}: {shorten(code)}.")
    return found


class RecordView(ApiView):
    kind = ""

    def day(self, params: Params) -> date | None:
        """Only products change from day to day."""
        if self.kind != kinds.PRODUCTS:
            return None
        return params.get("date", read.day) or timezone.localdate()

    def present(self, data: state.State, record: Document) -> Document:
        return contract_facts(data, record) if self.kind == kinds.PRODUCTS else record

    def table(self, data: state.State, records: list[Document]) -> CsvTable:
        file = FILE_OF_KIND[self.kind]
        return list(file.layout.columns), file.rows(data, records)


class RecordList(RecordView):
    def get(self, request: Request) -> HttpResponseBase:
        params = self.query()
        pager, words = Pager(request, params), params.get("search", str) or ""
        filters = {name: params.get(name, str.casefold) for name in kinds.DECLARED[self.kind].filters}
        day = self.day(params)
        version, known_at = params.version()
        data = state.load(version)
        if day:
            products = Products(data)
            records = search(products.all_on(day), words, products.other_names())
        else:
            records = find_records(data, self.kind, words)
        if product := filters.get("product"):
            with suppress(ValueError):
                filters["product"] = one_product(data, product).casefold()
        for name, value in filters.items():
            if value:
                records = [record for record in records if str(self.present(data, record)[name]).casefold() == value]
        pinned = same_revision(version.number, known_at)
        if day and data[kinds.AMENDMENTS]:
            pinned["date"] = day
        page = pager.page(records, lambda found: [self.present(data, record) for record in found], **pinned)
        return self.answer({"revision": version.number, **page}, lambda: self.table(data, records))


class RecordDetail(RecordView):
    def get(self, request: Request, code: str) -> HttpResponseBase:
        params = self.query()
        day = self.day(params)
        version, _ = params.version()
        data = state.load(version)
        record = find(data, self.kind, code)
        if day:
            record = Products(data).on(record["code"], day)
        return self.answer(
            self.present(data, record) | {"revision": version.number}, lambda: self.table(data, [record])
        )


def _route(route: str, base: type[RecordView], kind: str, name: str, **described: Any) -> URLPattern:
    view: Any = type(base.__name__, (base,), {"kind": kind, "is_strict": kinds.DECLARED[kind].is_strict})
    describe = extend_schema_view(get=extend_schema(operation_id=name, tags=["Reference data"], **described))
    return path(route, describe(view).as_view(), name=name)


def _filter(field: str) -> OpenApiParameter:
    if field == "product":
        return s.query(field, s.TEXT, "Only this product's records. Give its code, name or ISIN.")
    return s.query(field, s.TEXT, "Only records with this value.")


def routes() -> list[URLPattern]:
    found = []
    for kind, declared in kinds.DECLARED.items():
        fields = s.document_fields(kinds.MODELS[kind]) | (_CONTRACT_FACTS if kind == kinds.PRODUCTS else {})
        name = kinds.MODELS[kind].__name__
        record = s.named(name, s.record({"revision": s.INTEGER | {"description": "Only in a detail."}}, **fields))
        narrowing = [s.query("search", s.TEXT, _SEARCH)]
        narrowing += [_filter(field) for field in declared.filters]
        dated = [_DAY] if kind == kinds.PRODUCTS else []
        found += [
            _route(
                f"{kind}/",
                RecordList,
                kind,
                f"{kind}-list",
                summary=f"List {kind.replace('-', ' ')}",
                description="CSV is not paged, and has the columns that the import reads.",
                parameters=[*narrowing, *dated, *s.PAGING, *s.VERSION, s.FORMAT],
                responses=s.responses(s.named(f"{name}Page", s.page(record, revision=s.INTEGER)), csv=True),
            ),
            _route(
                f"{kind}/<path:code>/" if kind == kinds.SCHEDULES else f"{kind}/<code>/",
                RecordDetail,
                kind,
                f"{kind}-detail",
                summary="One record",
                parameters=[s.code_in_path(declared.example_code), *dated, *s.VERSION, s.FORMAT],
                responses=s.responses(record, csv=True),
            ),
        ]
    return found
