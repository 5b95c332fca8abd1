"""A product's hub."""

import html
import re
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.html import strip_tags

from refdata.changes.product_history import open_requests_reaching
from refdata.records import kinds
from strikes.models import Series
from tests.staff import (
    SOON,
    about_expiry,
    amendment,
    convert,
    corporate_action,
    draft,
    edit,
    holiday,
    new_product,
    publish,
    rename,
    submit,
    withdrawal,
)

pytestmark = pytest.mark.django_db
HUB = "/admin/refdata/product/AXA/"
TABS = ("chain", "expiries", "prices", "rules", "requests", "history")


def words(response):
    assert response.status_code == 200
    return " ".join(html.unescape(strip_tags(response.text)).split())


def linked_series(response):
    return {int(pk) for pk in re.findall(r'href="/series/([0-9]+)/', response.text)}


def test_every_listed_strike_links_to_its_page_and_none_has_a_tick_box(axa, signed_in, client):
    listed = set(Series.objects.values_list("pk", flat=True))
    hub = signed_in("maker").get(HUB, {"date": "2015-06-03"})
    assert linked_series(hub) == listed and 'name="series"' not in hub.text
    assert linked_series(client.get("/products/AXA/", {"date": "2015-06-03"})) == listed
    assert linked_series(client.get("/series/", {"date": "2015-06-03"})) == listed


def test_the_chain_marks_new_extra_and_missing_strikes_and_looks_back(axa, load, run, signed_in):
    publish(about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-07", strikes="30"))
    load("2015-06-03,AXA,23.6", "2015-06-04,AXA,24.2")
    run("2015-06-04", "AXA")

    def july(day):
        rows = signed_in("auditor").get(HUB, {"date": day}).context["chain"].rows
        assert [row.strike for row in rows] == sorted(row.strike for row in rows)
        return {float(row.strike): row.cells[1] for row in rows}

    cells = july("2015-06-05")
    assert [cells[strike].in_words for strike in (21, 24, 26, 30)] == [
        "",
        "at the money",
        "required, new",
        "new, extra",
    ]
    assert (cells[27].in_words, cells[27].is_listed) == ("required", False)
    assert 30 not in july("2015-06-03")


def test_only_makers_get_buttons_and_they_open_forms_for_the_product(axa, signed_in):
    maker = signed_in("maker")
    jobs = maker.get(HUB, {"date": "2015-06-03"}).context["subject"].jobs
    assert [job.label for job in jobs] == ["Amend", "Corporate action", "Extra strikes", "Withdraw strikes", "Run off"]
    for job in jobs:
        assert "AXA" in job.url and maker.get(job.url).status_code == 200
    assert "Run off" in words(maker.get(HUB)) and "Run off" not in words(signed_in("checker").get(HUB))
    assert signed_in("checker").get(f"{HUB}withdraw/").status_code == 403
    assert signed_in("reader").get(HUB).status_code == 302


def test_a_product_without_a_price_says_so(signed_in, load):
    assert "needs a settlement price" in words(signed_in("maker").get(HUB))
    assert "Enter a price" in words(signed_in("operator").get(HUB))
    load("2015-06-02,AXA,23")
    assert "needs a settlement price" not in words(signed_in("maker").get(HUB))


def test_every_open_request_that_reaches_it_is_shown_and_no_other(signed_in):
    reaching = [
        submit(corporate_action("AXA", SOON, r_factor="0.5")),
        submit(amendment("AXA", SOON, tick_size="0.05")),
        draft(about_expiry(kinds.EXTRA_STRIKES, "AXA", "2040-03", strikes="30"), by="maker2"),
        draft(edit(kinds.GROUPS, "FR11", name="Paris")),
        draft(edit(kinds.STRIKE_MODELS, "HOME-MARKET", name="Home")),
        draft(edit(kinds.CYCLES, "EQUITY-60", name="Long")),
        draft(holiday("EUREX", "2040-03-06")),
        draft(convert(groups=["FR11"])),
    ]
    draft(amendment("BNP", SOON, tick_size="0.05"), edit(kinds.STRIKE_MODELS, "STEP-010", name="Bonds"))
    draft(convert("2/99", groups=["BE11"]))
    publish(rename("AXA SA"))
    assert open_requests_reaching("AXA") == reaching
    checker = signed_in("checker")
    tab = checker.get(HUB, {"tab": "requests"})
    assert [each.request for each in tab.context["waiting"]] == reaching
    assert f"{SOON} · #{reaching[1].pk} is not approved Amendment Tick 0.05" in words(checker.get(HUB))


def test_history_has_a_period_and_who_approved(signed_in):
    publish(amendment("AXA", "2016-01-04", contract_size="50"), rename("Other", "BNP"))
    publish(amendment("AXA", "2017-01-04", contract_size="10"))
    auditor = signed_in("auditor")
    text = words(auditor.get(HUB, {"tab": "history", "since": "2017-01-01", "until": "2017-03-31"}))
    assert "Made by maker, approved by checker" in text and "Effective: 2017-01-04 Contract size 50 10" in text
    assert "2016-01-04" not in text
    text = words(auditor.get(HUB, {"tab": "history"}))
    assert "2016-01-04" in text and "Other" not in text
    assert "234/09: From 2010-01-12, new expiries of AXA are on model" in text and "FR12" not in text
    assert "ends before it begins" in words(auditor.get(f"{HUB}?tab=history&since=2017-01-02&until=2017-01-01"))


def test_the_chart_draws_the_prices_and_marks_the_strikes_that_were_added(axa, load, run, signed_in):
    load("2015-06-03,AXA,23.6")
    run("2015-06-04", "AXA")
    chart = signed_in("maker").get(HUB, {"date": "2015-06-04", "expiry": "2015-07-17"}).context["chart"]
    assert [(each.day, float(each.price)) for each in chart.prices] == [
        (date(2015, 6, 2), 23),
        (date(2015, 6, 3), 23.6),
    ]
    assert [line.strike for line in chart.strike_lines if line.was_added] == [26]


def test_a_product_that_is_only_drafted_leads_to_its_request(signed_in):
    request = draft(new_product("NEW"))
    assert signed_in("maker").get("/admin/refdata/product/NEW/").url == request.get_absolute_url()
    assert signed_in("maker").get("/admin/refdata/product/NOPE/").status_code == 404


@pytest.mark.parametrize("tab", TABS)
def test_every_tab_answers_for_a_bond_a_retired_product_and_any_date(ogbl, signed_in, tab):
    publish(edit(kinds.PRODUCTS, "AXA", retired_on="2016-01-04", name="<b>x</b>"))
    maker = signed_in("maker")
    assert "<b>x</b>" not in maker.get(HUB, {"tab": tab}).text
    for day in ("2015-06-03", "", "soon", "1900-01-01", "2200-12-31"):
        assert maker.get("/admin/refdata/product/OGBL/", {"tab": tab, "date": day}).status_code == 200


def test_the_number_of_queries_does_not_grow_with_the_data(axa, load, run, signed_in):
    maker = signed_in("maker")

    def grow(day, month):
        publish(
            amendment("AXA", f"2016-02-{day:02}", contract_size=str(day)),
            about_expiry(kinds.EXTRA_STRIKES, "AXA", month, strikes="40"),
            withdrawal("AXA", f"2015-07-{day:02}", strikes="21"),
            new_product(f"NEW{day}"),
        )
        draft(amendment("AXA", f"2040-02-{day:02}", tick_size="0.05"), by="maker2" if day % 2 else "maker")
        run(f"2015-06-{day:02}", "AXA")

    def queries():
        counts = {}
        for url in [*(f"{HUB}?date=2015-06-10&tab={tab}" for tab in TABS), f"{HUB}withdraw/?date=2015-06-10"]:
            maker.get(url)
            with CaptureQueriesContext(connection) as captured:
                assert maker.get(url).status_code == 200
            counts[url] = len(captured)
        return counts

    grow(4, "2015-07")
    before = queries()
    load("2015-06-08,AXA,25", "2015-06-09,AXA,26")
    for day, month in ((5, "2015-08"), (9, "2015-09"), (10, "2015-12")):
        grow(day, month)
    assert queries() == before
