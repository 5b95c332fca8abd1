"""Lists in pages, in the shape that DRF gives them."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.conf import settings
from django.core.paginator import EmptyPage, Paginator
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.encoding import escape_uri_path
from rest_framework.exceptions import NotFound
from rest_framework.request import Request

from refdata.api.params import Params, whole_number

PAGE_SIZE, MAX_PAGE_SIZE = 100, 1000


def link(request: Request, **changes: object) -> str:
    """The request's own URL with some parameters changed. One that is None is left out."""
    query = request.query_params.copy()
    for name, value in changes.items():
        if value is None:
            query.pop(name, None)
        else:
            query[name] = str(value)
    if settings.STRIKEBOOK_BASE_URL:
        return f"{settings.STRIKEBOOK_BASE_URL}{escape_uri_path(request.path)}?{query.urlencode()}"
    return request.build_absolute_uri(f"?{query.urlencode()}")


def same_revision(revision: int, known_at: datetime | None) -> dict[str, object]:
    """The parameters that keep further pages on a revision. An instant that is still to come does not."""
    if known_at and known_at < timezone.now():
        return {}
    return {"revision": revision, "known_at": None}


def page_size(params: Params, default: int = PAGE_SIZE) -> int:
    return params.get("page_size", whole_number(1, MAX_PAGE_SIZE)) or default


class Pager:
    def __init__(self, request: Request, params: Params, default_size: int = PAGE_SIZE) -> None:
        self.request = request
        self.number = params.get("page", whole_number(1)) or 1
        self.size = page_size(params, default_size)
        if params.values.get("format") == "csv":  # It is whole, so no page of it is missing.
            self.number = 1

    def page(self, items: Any, present: Callable[[list[Any]], list[Any]], **pinned: object) -> dict[str, Any]:
        """`pinned` parameters go into the links, so that all pages come from the same data."""
        try:
            page = Paginator(items, self.size).page(self.number)
        except EmptyPage:
            raise NotFound("There is no such page.") from None
        return {
            "count": page.paginator.count,
            "next": link(self.request, page=self.number + 1, **pinned) if page.has_next() else None,
            "previous": link(self.request, page=self.number - 1, **pinned) if page.has_previous() else None,
            "results": present(list(page)),
        }

    def page_below(
        self, rows: QuerySet[Any], cursor: int | None, present: Callable[[list[Any]], list[Any]]
    ) -> dict[str, Any]:
        """For rows by falling key, which can leave the list while it is read. So `next` says where it was left."""
        if cursor is None:
            start = (self.number - 1) * self.size
            found = list(rows[start : start + self.size + 1])
            if start and not found:
                raise NotFound("There is no such page.")
        else:
            found = list(rows.filter(pk__lt=cursor)[: self.size + 1])
        shown = found[: self.size]
        return {
            "count": rows.count(),
            "next": link(self.request, page=self.number + 1, cursor=shown[-1].pk) if found != shown else None,
            "previous": link(self.request, page=self.number - 1, cursor=None) if self.number > 1 else None,
            "results": present(shown),
        }
