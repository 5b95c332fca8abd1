"""The steps that run inside an installation, each in a process of its own so that its memory can be read."""

import random
import re
import time
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.utils import timezone

from benchmarks.market import product_code, product_rows
from refdata import kinds, state
from refdata.audit.digests import content_digest, revision_digest
from refdata.changes import decisions, drafts
from refdata.changes.apply import write_live_tables
from refdata.changes.content import Review
from refdata.documents import Change
from refdata.files import writer
from refdata.files.catalogue import FILES
from refdata.files.importing import plan_import
from refdata.locks import Lock, exclusive
from refdata.models import AuditEntry, ChangeRequest, Revision
from strikebook import demo
from strikes import snapshot
from strikes.listing import prices
from strikes.listing.daily_run import list_series
from strikes.listing.stored_prices import Underlying, last_prices
from strikes.models import Series

PRODUCTS = FILES["products"]


def _products_file(count: int, file_format: str) -> bytes:
    return writer.write(PRODUCTS.layout, product_rows(count), file_format)


def add_users() -> None:
    demo.create_users()


def add_products(count: int) -> None:
    plan = plan_import(PRODUCTS, _products_file(count, "csv"), state.current())
    decisions.publish_as_system(changes=plan.changes, title="Benchmark products")


def _rename(number: int, products: int) -> Change:
    before = state.load(state.resolve(4))[kinds.PRODUCTS][product_code(number % products)]
    return Change(kinds.PRODUCTS, before["code"], before, before | {"name": f"Renamed in {number}"})


def add_revisions(total: int, products: int) -> None:
    """A real chain of one rename each, which skips the checks that would take an hour to repeat."""
    with exclusive(Lock.REVISIONS):
        last = state.latest()
        for number in range(last.number + 1, total + 1):
            change, request = _rename(number, products), ChangeRequest.objects.create(status="approved", title="Rename")
            people: dict[str, Any] = {"request": request, "makers": decisions.SYSTEM, "checker": decisions.SYSTEM}
            digests = {"content_digest": content_digest(request, [change]), "previous_digest": last.digest}
            revision = Revision(number=number, approved_at=timezone.now(), **people, **digests)
            revision.digest = revision_digest(revision)
            revision.save(force_insert=True)
            write_live_tables([change], revision, None)
            stamp = {"recorded_at": revision.approved_at, "outcome": "approved", "revision": revision}
            AuditEntry.objects.create(**stamp, **people, **vars(change))
            last = state.Version(number, revision.digest)
    _as_autovacuum_would()


def approve_a_change() -> None:
    maker, before = User.objects.get(username="maker"), state.current()[kinds.PRODUCTS]["AXA"]
    draft = drafts.stage(
        user=maker, draft=None, changes=[Change(kinds.PRODUCTS, "AXA", before, before | {"name": "New"})]
    )
    request = decisions.submit(user=maker, request=draft, title="Rename", reason="Benchmark")
    decisions.approve(user=User.objects.get(username="checker"), request=request, digest=Review(request).digest)


def import_in_the_admin(count: int, file_format: str) -> dict[str, float]:
    """The seconds that each page takes, through the admin's own views."""
    maker, checker, seconds = Client(SERVER_NAME="localhost"), Client(SERVER_NAME="localhost"), {}
    for name, client in (("maker", maker), ("checker", checker)):
        client.force_login(User.objects.get(username=name), "django.contrib.auth.backends.ModelBackend")

    def timed(name: str, send: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        started, response = time.perf_counter(), send(*args, **kwargs)
        seconds[name] = time.perf_counter() - started
        return response

    def digest(page: Any) -> dict[str, str]:
        return {"digest": re.findall('name="digest" value="(.*?)"', page.text)[0]}

    upload = {"file": SimpleUploadedFile(f"products.{file_format}", _products_file(count, file_format))}
    preview = timed("preview", maker.post, "/admin/refdata/product/import/", upload, follow=True)
    url = timed("stage", maker.post, preview.redirect_chain[0][0], digest(preview))["Location"]
    timed("submit", maker.post, url.replace("change/", "submit/"), {"title": "Import", "reason": "Benchmark"})
    review = timed("review page", checker.get, url)
    timed("approve", checker.post, url.replace("change/", "approve/"), digest(review))
    assert len(state.current()[kinds.PRODUCTS]) == 83 + count
    return seconds


def trade(count: int, first: str, last: str, with_runs: bool) -> int:
    """Store the prices for these days, a random walk of 1.5% a day, and return the number of series."""
    book, codes = snapshot.current(), [product_code(index) for index in range(count)]
    for day in book.exchange.open_days(date.fromisoformat(first), date.fromisoformat(last)):
        eve, rng = book.exchange.before(day), random.Random(day.toordinal())
        known = last_prices([Underlying(code) for code in codes], before=eve)
        levels = {code: known[u].price if (u := Underlying(code)) in known else rng.randint(5, 300) for code in codes}
        moved = {code: round(level * Decimal(rng.lognormvariate(0, 0.015)), 2) for code, level in levels.items()}
        prices.store([prices.NewPrice(eve, Underlying(code), price) for code, price in moved.items()], by="benchmark")
        if with_runs:
            list_series(book, day, by="benchmark", products=codes)
    _as_autovacuum_would()
    return Series.objects.count()


def _as_autovacuum_would() -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")
