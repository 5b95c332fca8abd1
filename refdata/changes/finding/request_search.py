"""Finding change requests by number, by their words, and by the records and products that they reach."""

from collections.abc import Collection
from typing import Any

from django.db.models import Q, QuerySet
from django.db.models.fields.json import KT
from django.db.models.functions import Coalesce

from refdata.changes.product_history import DATED_KINDS, history_if_product, history_of
from refdata.db.many_values import among
from refdata.models import AuditEntry, ChangeItem, ChangeRequest
from refdata.records import kinds, state
from refdata.records.folding import Words, searchable
from refdata.records.products_in_force import Products
from refdata.records.search import find_products, named_products
from refdata.records.typed_search import request_number

#: For more products than this, the groups, models and calendars that each uses are not followed.
MOST_HISTORIES = 3


def requests_about(text: str) -> Q:
    """A product's code, each of its names and its ISIN find the same requests."""
    if (number := request_number(text)) is not None:
        return Q(pk=number)
    data = state.current()
    if named := named_products(data, text):
        return among("pk", _reaching(named) | _naming(data, named[:MOST_HISTORIES]))
    found = _reaching(find_products(data, text)) | history_if_product(text).requests
    found |= _with_words(Words(text)) | _changing(text.strip().upper())
    if (number := request_number(f"#{text}")) is not None:
        found.add(number)
    return among("pk", found)


def of_own_records(changes: QuerySet[Any], products: Collection[str]) -> QuerySet[Any]:
    """Those audit entries or change items that are about one of the products, or about a record that names one."""
    changes = changes.alias(product=Coalesce(KT("after__product"), KT("before__product")))
    own = Q(kind=kinds.PRODUCTS) & among("code", products)
    return changes.filter(own | (Q(kind__in=DATED_KINDS) & among("product", products)))


def _reaching(products: list[str]) -> set[int]:
    found: set[int] = set()
    if len(products) <= MOST_HISTORIES:
        for product in products:
            found |= history_of(product).requests
        return found
    for model in (AuditEntry, ChangeItem):
        found.update(of_own_records(model.objects.order_by(), products).values_list("request", flat=True).distinct())
    return found


def _descriptions() -> dict[int, str]:
    rows = ChangeRequest.objects.order_by().values_list("pk", "title", "reference", "reason")
    return {pk: searchable(*texts) for pk, *texts in rows}


def _naming(data: state.State, codes: list[str]) -> set[int]:
    """The requests whose own words name one of the products, in whichever way."""
    products = Products(data)
    texts = set(codes)
    for code in codes:
        for version in (products.first_listed[code], *products.amendments(code)):
            texts |= {version["name"], version["underlying_isin"]}
    names = [Words(text) for text in texts if text]
    return {pk for pk, lines in _descriptions().items() if any(name.are_words_of(lines) for name in names)}


def _with_words(words: Words) -> set[int]:
    """In a request's own texts, or in a name that is proposed and so is no product's yet."""
    found = {pk for pk, lines in _descriptions().items() if words.are_in(lines)}
    items = ChangeItem.objects.filter(kind__in=(kinds.PRODUCTS, kinds.AMENDMENTS))
    for pk, *texts in items.values_list("request", KT("after__name"), KT("after__underlying_isin")):
        if pk not in found and words.are_in_any(texts):
            found.add(pk)
    return found


def _changing(code: str) -> set[int]:
    found: set[int] = set()
    for model in (AuditEntry, ChangeItem):
        changes = model.objects.filter(kind__in=kinds.MODELS, code=code).order_by()
        found.update(changes.values_list("request", flat=True))
    return found
