"""The steps that run inside an installation, each in a process of its own so that its memory can be read."""

import random
import re
import time
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from statistics import median
from typing import Any

from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from benchmarks.market import GROUPS, amendment_rows, product_code, product_rows
from refdata.audit.digests import content_digest, revision_digest
from refdata.changes import decisions, drafts
from refdata.changes.apply import write_live_tables
from refdata.changes.content import Review
from refdata.db.locks import Lock, exclusive
from refdata.files import writer
from refdata.files.kinds.catalogue import FILES
from refdata.files.kinds.importing import plan_import
from refdata.ledger import effective, rows
from refdata.ledger.writing import NewEntry
from refdata.models import AuditEntry, Calendar, ChangeRequest, ConversionSchedule, CorporateAction, Revision
from refdata.records import documents, kinds, state
from refdata.records.documents import Change
from strikebook import demo
from strikes.chains.loading import load_series
from strikes.engine.days.months import Month
from strikes.models import Series
from strikes.prices import storing
from strikes.prices.stored_prices import Underlying, last_prices
from strikes.rules import snapshot
from strikes.run.daily_run import list_series

PRODUCTS = FILES["products"]


def _products_file(count: int, file_format: str) -> bytes:
    return writer.write(PRODUCTS.layout, product_rows(count), file_format)


def add_users() -> None:
    demo.create_users()


def add_products(count: int) -> None:
    plan = plan_import(PRODUCTS, _products_file(count, "csv"), state.current())
    file = FILES["amendments"]
    content = writer.write(file.layout, amendment_rows(count), "csv")
    amendments = plan_import(file, content, state.overlay(state.current(), plan.changes))
    decisions.publish_as_system(changes=[*plan.changes, *amendments.changes], title="Benchmark products")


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
            decisions.record_in_ledger(request, None, revision)
            last = state.Version(number, revision.digest)
    _as_autovacuum_would()


def approve_a_change() -> None:
    maker, before = User.objects.get(username="maker"), state.current()[kinds.PRODUCTS]["AXA"]
    draft = drafts.stage(
        user=maker, draft=None, changes=[Change(kinds.PRODUCTS, "AXA", before, before | {"name": "New"})]
    )
    request = decisions.submit(user=maker, request=draft, title="Rename", reason="Benchmark")
    decisions.approve(user=User.objects.get(username="checker"), request=request, digest=Review(request).digest)


class _Staff:
    """A maker and a checker in the admin, with the seconds that each of their pages takes."""

    def __init__(self) -> None:
        self.maker = self.signed_in("maker")
        self.checker = self.signed_in("checker")
        self.seconds: dict[str, float] = {}

    def signed_in(self, name: str) -> Client:
        client = Client(SERVER_NAME="localhost")
        client.force_login(User.objects.get(username=name), "django.contrib.auth.backends.ModelBackend")
        return client

    def timed(self, name: str, send: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        started = time.perf_counter()
        response = send(*args, **kwargs)
        self.seconds[name] = time.perf_counter() - started
        return response

    def publish(self, url: str) -> None:
        before = state.latest().number
        description = {"title": "A change", "reason": "Benchmark"}
        self.timed("submit", self.maker.post, url.replace("change/", "submit/"), description)
        review = self.timed("review page", self.checker.get, url)
        self.timed("approve", self.checker.post, url.replace("change/", "approve/"), _digest(review))
        assert state.latest().number == before + 1


def _digest(page: Any) -> dict[str, str]:
    return {"digest": re.findall('name="digest" value="(.*?)"', page.text)[0]}


def import_in_the_admin(count: int, file_format: str) -> dict[str, float]:
    """The seconds that each page takes, through the admin's own views."""
    staff = _Staff()
    upload = {"file": SimpleUploadedFile(f"products.{file_format}", _products_file(count, file_format))}
    preview = staff.timed("preview", staff.maker.post, "/admin/refdata/product/import/", upload, follow=True)
    staff.publish(staff.timed("stage", staff.maker.post, preview.redirect_chain[0][0], _digest(preview))["Location"])
    assert len(state.current()[kinds.PRODUCTS]) == 83 + count
    return staff.seconds


def change_every_product(what: str) -> dict[str, float]:
    """A closure on a coming expiry day, or a conversion of every group, from submission to its first public view."""
    day = (Month.of(snapshot.today()) + 2).fridays[2].isoformat()
    if what == "closure":
        before = state.current()[kinds.CALENDARS]["EUREX"]
        after = documents.complete(Calendar, before | {"holidays": [*before["holidays"], {"date": day}]})
        change = Change(kinds.CALENDARS, "EUREX", before, after)
    else:
        conversion = {"effective_date": day, "model": "STEP-050", "groups": GROUPS}
        schedule = documents.complete(ConversionSchedule, {"code": "1/99", "conversions": [conversion]})
        change = Change(kinds.SCHEDULES, "1/99", None, schedule)
    staff = _Staff()
    staff.publish(
        drafts.stage(user=User.objects.get(username="maker"), draft=None, changes=[change]).get_absolute_url()
    )
    notice = staff.timed("notice", Client(SERVER_NAME="localhost").get, f"/notices/{state.latest().number}/")
    assert product_code(0) in notice.text
    return staff.seconds


def open_the_desk() -> dict[str, tuple[float, float, float, int]]:
    """For each page, the seconds at first, after a price is stored and as a median, and then its queries."""
    staff = _Staff()
    pages = {
        "home page of all roles": "/admin/",
        "a product's hub": reverse("admin:product_hub", args=[product_code(7)]),
        "search for a name": reverse("admin:search") + "?q=company+number+77",
        "search for a strike": reverse("admin:search") + f"?q={product_code(7)}+68",
    }
    client = staff.signed_in("admin")

    def seconds(url: str) -> float:
        status = staff.timed("page", client.get, url, follow=True).status_code
        assert status == 200, (url, status)
        return staff.seconds["page"]

    found = {}
    eve = snapshot.current().exchange.before(date.fromisoformat(last_exchange_day()))
    for index, (name, url) in enumerate(pages.items()):
        first = seconds(url)
        storing.store([storing.NewPrice(eve, Underlying("AXA"), Decimal(20 + index))], by="benchmark")
        after_a_price = seconds(url)
        usual = median(seconds(url) for _ in range(9))
        with CaptureQueriesContext(connection) as queries:
            seconds(url)
        found[name] = (first, after_a_price, usual, len(queries))
    return found


def adjust_one_product(series: int) -> float:
    """The seconds that the run takes for a product with so many series, on the ex-date of its rights issue."""
    book = snapshot.current()
    lines = ["date,product,expiry,strikes"]
    for live in book.rules("AXA").on(date(2015, 6, 3)):
        strikes = " ".join(str(Decimal(step) / 4) for step in range(1, series // 12 + 2))
        lines.append(f"2015-06-03,AXA,{live.expiry.last_trading_day},{strikes}")
    load_series(book, "\n".join(lines).encode(), by="benchmark")
    values = {"code": "AXA-2015-06-04", "product": "AXA", "ex_date": "2015-06-04", "closing_price": "17.195"}
    action = documents.complete(
        CorporateAction, values | {"rights_new": "1", "rights_held": "2", "rights_price": "11.65"}
    )
    product = book.products["AXA"]
    changes = [
        Change(kinds.PRODUCTS, "AXA", product, product | {"contract_size": "100"}),
        Change(kinds.CORPORATE_ACTIONS, action["code"], None, action),
    ]
    decisions.publish_as_system(changes=changes, title="A rights issue")
    started = time.perf_counter()
    run = list_series(snapshot.current(), date(2015, 6, 4), by="benchmark", products=["AXA"])
    seconds = time.perf_counter() - started
    assert run.ends.count() >= series
    return seconds


def share_of_the_ledger(count: int, day: str) -> float:
    """The time that a run spends on the ledger, as a share of the rest. Both meet the same noise."""
    codes = [product_code(index) for index in range(count)]
    spent = []

    def timed(work: Callable[..., Any]) -> Callable[..., Any]:
        def call(*args: Any) -> Any:
            started = time.perf_counter()
            result = work(*args)
            spent.append(time.perf_counter() - started)
            return result

        return call

    parts = [
        (NewEntry, "cover"),
        (NewEntry, "cover_above"),
        (NewEntry, "note"),
        (NewEntry, "append"),
        (rows, "highest_key"),
        (effective, "announce"),
    ]
    for owner, name in parts:
        setattr(owner, name, timed(getattr(owner, name)))
    started = time.perf_counter()
    list_series(snapshot.current(), date.fromisoformat(day), by="benchmark", products=codes)
    return sum(spent) / (time.perf_counter() - started - sum(spent))


def last_exchange_day() -> str:
    return snapshot.current().exchange.on_or_before(snapshot.today()).isoformat()


def trade(count: int, first: str, last: str, with_runs: bool) -> int:
    """Store the prices for these days, a random walk of 1.5% a day, and return the number of series."""
    book, codes = snapshot.current(), [product_code(index) for index in range(count)]
    for day in book.exchange.open_days(date.fromisoformat(first), date.fromisoformat(last)):
        eve, rng = book.exchange.before(day), random.Random(day.toordinal())
        known = last_prices([Underlying(code) for code in codes], before=eve)
        levels = {code: known[u].price if (u := Underlying(code)) in known else rng.randint(5, 300) for code in codes}
        moved = {code: round(level * Decimal(rng.lognormvariate(0, 0.015)), 2) for code, level in levels.items()}
        storing.store([storing.NewPrice(eve, Underlying(code), price) for code, price in moved.items()], by="benchmark")
        if with_runs:
            list_series(book, day, by="benchmark", products=codes)
    _as_autovacuum_would()
    return Series.objects.count()


def _as_autovacuum_would() -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")
