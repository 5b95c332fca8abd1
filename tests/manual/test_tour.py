"""The README's tour of the demo, by the links and buttons that it names, on each kind of day."""

import html
import re
from datetime import datetime
from decimal import Decimal
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.utils import timezone

from benchmarks.installations import ROOT
from refdata.records import kinds, state
from strikebook import demo, demo_market
from strikes.prices.stored_prices import held_prices
from tests.refdata.admin.forms import form_data
from tests.staff import edit, publish

TOUR = (ROOT / "README.md").read_text().partition("## Five minutes in the demo")[2].partition("\n## ")[0]
#: Those that the tour opens, and one of the group FR12.
PRODUCTS = {"UNC", "CAR", "SGE", "AKE"}
DAYS = {"open": "2050-06-15", "saturday": "2050-06-18", "new-years-eve": "2049-12-31"}


def named(words):
    assert f"**{words}**" in TOUR or f"`{words}`" in TOUR
    return words


def follow(client, page, words):
    for url, label in re.findall(r'<a\b[^>]*?href="([^"]*)"[^>]*>(.*?)</a>', page.text, re.DOTALL):
        if words in label:
            return client.get(html.unescape(url), follow=True)
    raise AssertionError(f"No link says {words}")


def send(client, page, **values):
    """For a form that is sent to its own page."""
    return client.post(page.wsgi_request.get_full_path(), form_data(page) | values, follow=True)


def desk(client):
    return client.get("/admin/")


def search(client, words):
    return client.get("/admin/search/", {"q": named(words)}, follow=True)


@pytest.fixture(params=DAYS.values(), ids=DAYS)
def small_demo(request, db, monkeypatch):
    real_now = timezone.now
    offset = datetime.fromisoformat(f"{request.param}T10:00Z") - real_now()
    monkeypatch.setattr(timezone, "now", lambda: real_now() + offset)
    monkeypatch.setattr(demo_market, "WEEKS", 2)
    others = state.current()[kinds.PRODUCTS].keys() - PRODUCTS
    publish(*(edit(kinds.PRODUCTS, code, retired_on="2020-01-02") for code in others))
    demo._submit_example()
    demo._publish_split()
    demo.add_examples()


def see_the_split(reader):
    assert "This product also has adjusted series." in reader.get("/products/UNC/").text


def approve_the_wider_ladders(checker, reader):
    title = named("Wider ladders for group FR12")
    assert title not in reader.get("/notices/").text
    review = follow(checker, desk(checker), title)
    [url] = set(re.findall(r'action="([^"]*/approve/)"', review.text))
    checker.post(url, form_data(review))
    assert title in reader.get("/notices/").text


def mistype_an_interval(maker):
    form = search(maker, "HOME-MARKET")
    bands = form_data(form)["terms-0-bands"]
    saved = send(maker, form, **{"terms-0-bands": bands.replace("0.5", "5", 1)})
    draft = follow(maker, saved, "draft")
    assert "the interval 5 for strikes above 10 is out of line" in draft.text


def correct_the_price_and_run(operator):
    assert "The price of Carrefour (CAR) is held" in desk(operator).text
    tenth = round(held_prices().get().price / Decimal(10), 2)
    held = follow(operator, desk(operator), named("Decide"))
    corrected = send(operator, follow(operator, held, named("Correct it")), price=tenth)
    send(operator, follow(operator, corrected, named("Preview the run")))
    assert desk(operator).context["next_day"].verdict.title.endswith(" is listed")


def audit(auditor):
    product = search(auditor, "Societe Generale")
    strike = re.findall(r'href="(/series/\d+/)"', product.text)[0]
    assert "Société Générale" in auditor.get(strike).text
    assert "History is whole" in send(auditor, follow(auditor, desk(auditor), named("Verify the history"))).text
    pack = send(auditor, follow(auditor, desk(auditor), named("Download evidence")))
    assert b",CAR," in ZipFile(BytesIO(pack.getvalue())).read("prices.csv")


def test_the_tour(small_demo, signed_in):
    see_the_split(signed_in("anonymous"))
    approve_the_wider_ladders(signed_in("checker"), signed_in("anonymous"))
    mistype_an_interval(signed_in("maker"))
    correct_the_price_and_run(signed_in("operator"))
    audit(signed_in("auditor"))
