"""The date and revision that a page is seen from, and the errors that all pages share."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from functools import wraps
from typing import Any, TypeVar

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_safe

from refdata.api import params
from refdata.models.base import Document
from refdata.records import kinds, state
from strikes.engine.errors import RuleError
from strikes.explaining.rule_words import explain_error
from strikes.rules import snapshot
from strikes.typed_input import typed_day, typed_instant

T = TypeVar("T")


class BadQuestion(Exception):
    pass


def asked(request: HttpRequest, name: str, read: Callable[[str], T]) -> T | None:
    """A form leaves fields empty that were not filled in, so empty means not given."""
    text = request.GET.get(name, "").strip()
    try:
        return read(text) if text else None
    except ValueError as error:
        raise BadQuestion(str(error)) from None


@dataclass
class Viewpoint:
    request: HttpRequest
    book: snapshot.Snapshot
    latest: int
    chosen_day: date | None
    known_at: datetime | None
    #: The parameters that pin the revision, and all those that links carry on.
    version: dict[str, str]
    kept: dict[str, str]

    @classmethod
    def of(cls, request: HttpRequest) -> "Viewpoint":
        day, revision = asked(request, "date", typed_day), asked(request, "revision", params.revision_number)
        known_at = None if revision else asked(request, "known_at", typed_instant)
        version = state.resolve(revision, known_at)
        pinned = {"revision": str(revision)} if revision else {"known_at": known_at.isoformat()} if known_at else {}
        latest = state.latest().number if pinned else version.number
        kept = ({"date": day.isoformat()} if day else {}) | pinned
        return cls(request, snapshot.load(version), latest, day, known_at, pinned, kept)

    @property
    def day(self) -> date:
        return self.chosen_day or snapshot.today()

    @property
    def is_other_day(self) -> bool:
        return self.day != snapshot.today()

    @property
    def is_old_revision(self) -> bool:
        return self.book.revision != self.latest or self.known_at is not None

    @property
    def has_ignored_instant(self) -> bool:
        return "revision" in self.version and bool(self.request.GET.get("known_at", "").strip())

    @property
    def query(self) -> str:
        return f"?{urlencode(self.kept)}" if self.kept else ""

    def record(self, kind: str, code: str) -> Document:
        if (found := self.book.state[kind].get(code.upper())) is None:
            raise Http404
        return self.book.amended.on(found["code"], self.day) if kind == kinds.PRODUCTS else found

    def api_url(self, route: str, *args: str, **query: object) -> str:
        """The route that gives the same answer; it always ends in a query, to which a format can be added."""
        given = {name: str(value) for name, value in query.items() if value} | self.version
        return f"{reverse(f'api:{route}', args=args)}?{urlencode(given)}{'&' if given else ''}"

    def render(self, template: str, status: int = 200, /, **context: Any) -> HttpResponse:
        return render(self.request, f"pages/{template}.html", {"view": self, **context}, status=status)


def page(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @require_safe
    @wraps(view)
    def respond(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        try:
            return view(Viewpoint.of(request), **kwargs)
        except (BadQuestion, state.NoSuchRevision, RuleError) as error:
            message = explain_error(error) if isinstance(error, RuleError) else str(error)
            return render(request, "400.html", {"message": message, "may_choose": True}, status=400)

    return respond
