"""The admin's lists search and sort names in Python, so that every database gives the same rows in the same order."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from refdata.db.many_values import among
from refdata.records import state
from refdata.records.folding import Words, name_key
from refdata.records.search import products_meant


def of_products(field: str, text: str) -> Q:
    """Rows whose `field` holds the code of a product that the text means."""
    return among(field, products_meant(state.current(), text))


def with_words(rows: QuerySet[Any], fields: Sequence[str], text: str) -> Q:
    """Those of the rows that have every word in these fields. It reads them all, so it is not for prices or series."""
    words = Words(text)
    texts = rows.order_by().prefetch_related(None).values_list("pk", *fields)
    return among("pk", [row[0] for row in texts if words.are_in_any(row[1:])])


class ProductSearch(admin.ModelAdmin):
    """A search box that takes a product's code, name or ISIN. `search_fields` names the one field with its code."""

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        if search_term.strip():
            queryset = queryset.filter(of_products(self.search_fields[0], search_term))
        return queryset, False


class NameOrder(admin.ModelAdmin):
    """A list that is sorted by one of `name_fields` has Électricité among the E."""

    name_fields: tuple[str, ...] = ("name", "title")

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        shown: Any = super().get_changelist_instance(request)
        ordering = shown.queryset.query.order_by
        is_plain = all(isinstance(each, str) for each in ordering)
        if is_plain and any(each.lstrip("-") in self.name_fields for each in ordering):
            keys = self._sorted_keys(shown.queryset, ordering)
            if shown.multi_page and not (shown.show_all and shown.can_show_all):
                keys = keys[(shown.page_num - 1) * shown.list_per_page :][: shown.list_per_page]
            rows = {row.pk: row for row in shown.queryset.filter(among("pk", keys))}
            shown.result_list = [rows[key] for key in keys if key in rows]
        return shown

    def _sorted_keys(self, queryset: QuerySet[Any], ordering: Sequence[str]) -> list[Any]:
        fields = [each.lstrip("-") for each in ordering]
        rows = list(queryset.order_by().prefetch_related(None).values_list(*fields, "pk"))
        for place in reversed(range(len(fields))):
            rows.sort(key=partial(_sort_key, place), reverse=ordering[place].startswith("-"))
        return [row[-1] for row in rows]


def _sort_key(place: int, row: tuple[Any, ...]) -> tuple[bool, Any]:
    value = row[place]
    return value is None, name_key(value) if isinstance(value, str) else value
