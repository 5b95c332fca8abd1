"""The products that changes are about."""

from collections import defaultdict
from collections.abc import Sequence

from django.db.models import Case, F, TextField, When
from django.db.models.fields.json import KT
from django.db.models.functions import Coalesce

from refdata.models import AuditEntry
from refdata.records import documents, kinds
from refdata.records.documents import Change
from refdata.records.products_in_force import Products
from refdata.records.state import State

#: The kinds whose records are about one product.
ABOUT_A_PRODUCT = (kinds.PRODUCTS, *(name for name, model in kinds.MODELS.items() if "product" in model.key_fields))


def product_of(change: Change | AuditEntry) -> str:
    """Empty for a record that many products share."""
    if change.kind == kinds.PRODUCTS:
        return change.code
    if change.kind not in ABOUT_A_PRODUCT:
        return ""
    return str((change.after or change.before or {}).get("product", ""))


def product_column() -> Case:
    """`product_of` for the database, over a request's items or over audit entries."""
    named = Coalesce(KT("after__product"), KT("before__product"), output_field=TextField())
    return Case(When(kind=kinds.PRODUCTS, then=F("code")), default=named, output_field=TextField())


def products_named(change: Change) -> list[str]:
    """Its own product, or those that a schedule converts by name."""
    if change.kind != kinds.SCHEDULES:
        return [product_of(change)] if product_of(change) else []
    codes = set()
    for side in (change.before, change.after):
        for conversion in side["conversions"] if side else ():
            codes.update(conversion["products"])
    return sorted(codes)


def products_at_the_time(entries: Sequence[AuditEntry]) -> list[Products]:
    """For each entry, the products that it names, as they were approved when it was recorded."""
    named = [products_named(Change(entry.kind, entry.code, entry.before, entry.after)) for entry in entries]
    approved = AuditEntry.objects.filter(kind__in=[kinds.PRODUCTS, kinds.AMENDMENTS], revision__isnull=False)
    history = defaultdict(list)
    for row in approved.alias(product=product_column()).filter(product__in=set().union(*named)).order_by("id"):
        history[product_of(row)].append(row)
    found = []
    for entry, codes in zip(entries, named, strict=True):
        then: State = {kinds.PRODUCTS: {}, kinds.AMENDMENTS: {}}
        for code in codes:
            _replay(then, [row for row in history[code] if row.recorded_at <= entry.recorded_at])
        found.append(Products(then))
    return found


def _replay(state: State, rows: Sequence[AuditEntry]) -> None:
    """Only the last version of each record counts, so no other is opened."""
    last = {(row.kind, row.code): row for row in rows}
    for row in last.values():
        if document := documents.reopen(row.kind, row.after):
            state[row.kind][row.code] = document
        else:
            state[row.kind].pop(row.code, None)
