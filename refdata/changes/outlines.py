"""What many requests hold, in a line each. The database sums up their records, however many there are."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db.models import Case, Count, Max, Min, Q, QuerySet, TextField, When
from django.db.models.fields.json import KT

from refdata.changes.content import reopened
from refdata.models import AuditEntry, ChangeItem, ChangeRequest
from refdata.records import kinds
from refdata.records.concerned_products import ABOUT_A_PRODUCT, product_column
from refdata.records.documents import Change
from refdata.records.effective_dates import days_of

#: A request has few of these, and their dates stand in their parts.
_READ_WHOLE = [kind.name for kind in kinds.DECLARED.values() if kind.dated_part]


@dataclass
class Outline:
    counts: Counter[str] = field(default_factory=Counter)
    #: The days that its changes bring in, or take away with a record.
    days: set[date] = field(default_factory=set)
    #: Whether some change has no date, and so acts as soon as it is approved.
    acts_on_approval: bool = False
    adds_products: bool = False
    #: How many products its records are about, and the first and the last of their codes.
    product_count: int = 0
    products: tuple[str, ...] = ()
    #: The groups and products that its conversions name.
    converted: set[str] = field(default_factory=set)

    @property
    def summary(self) -> str:
        """Such as "43 amendments, 1 product"."""
        words = []
        for kind, model in kinds.MODELS.items():
            if count := self.counts[kind]:
                name = model._meta.verbose_name if count == 1 else model._meta.verbose_name_plural
                words.append(f"{count} {name}")
        return ", ".join(words)


def outlines(requests: Sequence[ChangeRequest]) -> dict[int, Outline]:
    """By the request's id."""
    found = {request.pk: Outline() for request in requests}
    items = ChangeItem.objects.filter(request__in=[request.pk for request in requests if request.is_open])
    entries = AuditEntry.objects.filter(request__in=[request.pk for request in requests if not request.is_open])
    for rows in (items.order_by(), entries.order_by()):
        _add_plain_records(found, rows.exclude(kind__in=_READ_WHOLE))
        _add_records_with_parts(found, rows.filter(kind__in=_READ_WHOLE))
        _add_products(found, rows.filter(kind__in=ABOUT_A_PRODUCT))
    return found


def _date_columns(side: str) -> dict[str, Case]:
    kinds_by_field: dict[str, list[str]] = {}
    for kind in kinds.DECLARED.values():
        for name in () if kind.dated_part else kind.answers_change_on:
            kinds_by_field.setdefault(name, []).append(kind.name)
    return {
        f"{side}_{name}": Case(When(kind__in=names, then=KT(f"{side}__{name}")), output_field=TextField())
        for name, names in kinds_by_field.items()
    }


def _days_in(row: dict[str, Any], columns: dict[str, Case]) -> set[date]:
    """SQLite gives JSON's null as a word."""
    return {date.fromisoformat(row[name]) for name in columns if row[name] not in (None, "", "null")}


def _add_plain_records(found: dict[int, Outline], rows: QuerySet[Any]) -> None:
    before = _date_columns("before")
    after = _date_columns("after")
    alike = rows.values("request", "kind", **before, **after)
    for row in alike.annotate(total=Count("pk"), known=Count("pk", filter=Q(before__isnull=False))):
        outline = found[row["request"]]
        outline.counts[row["kind"]] += row["total"]
        _add_days(outline, row["kind"], _days_in(row, before), _days_in(row, after), is_new=not row["known"])


def _add_records_with_parts(found: dict[int, Outline], rows: QuerySet[Any]) -> None:
    for pk, *stored in rows.values_list("request", "kind", "code", "before", "after"):
        [change] = reopened([Change(*stored)])
        outline = found[pk]
        outline.counts[change.kind] += 1
        was = days_of(change.kind, change.before)
        _add_days(outline, change.kind, was, days_of(change.kind, change.after), is_new=change.before is None)
        known = (change.before or {}).get("conversions", [])
        for conversion in (change.after or {}).get("conversions", []):
            if conversion not in known:
                outline.days.add(date.fromisoformat(conversion["effective_date"]))
                outline.converted.update(conversion["groups"], conversion["products"])


def _add_days(outline: Outline, kind: str, was: set[date], now: set[date], *, is_new: bool) -> None:
    """A new model, cycle or group does nothing until a dated record uses it."""
    days = was ^ now
    if not days and kind in ABOUT_A_PRODUCT and kind != kinds.PRODUCTS:
        days = now
    outline.days |= days
    outline.adds_products |= is_new and kind == kinds.PRODUCTS
    if not days and kind != kinds.SCHEDULES and (not is_new or kind in ABOUT_A_PRODUCT):
        outline.acts_on_approval = True


def _add_products(found: dict[int, Outline], rows: QuerySet[Any]) -> None:
    product = product_column()
    summed = rows.values("request").annotate(total=Count(product, distinct=True), low=Min(product), high=Max(product))
    for row in summed:
        outline = found[row["request"]]
        outline.product_count = row["total"]
        outline.products = tuple(sorted({row["low"], row["high"]}))
