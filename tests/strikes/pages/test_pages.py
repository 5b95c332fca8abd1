"""The public pages, for any day and revision."""

import html
import re
from datetime import date

import pytest
from django.utils.html import strip_tags

from refdata.records import kinds, state
from tests.staff import (
    about_expiry,
    convert,
    edit,
    publish,
    rename,
)

pytestmark = pytest.mark.django_db
PAGES = [
    "/",
    "/products/axa/",
    "/products/OGBL/calendar/",
    "/strike-models/",
    "/strike-models/step-010/",
    "/conversion-schedules/",
    "/conversion-schedules/293/08/",
    "/groups/",
    "/series/",
    "/notices/",
]


def words(response):
    return " ".join(html.unescape(strip_tags(response.text)).split())


@pytest.mark.parametrize("path", PAGES)
def test_every_page_takes_a_date_and_a_revision_and_links_to_its_data(client, path):
    assert "banner" not in client.get(path).text
    page = client.get(path, {"date": "18.01.2010", "revision": 2, "price": "16,30"})
    assert "You are looking at 2010-01-18, not today. This is the data of revision 2; the latest is 3." in words(page)
    links = re.findall(r'href="(/api/v1/[^"]*format=(json|csv))"', page.text)
    assert {kind for _link, kind in links} == {"json", "csv"}
    for link, kind in links:
        data = client.get(html.unescape(link))
        assert data.status_code == 200 and kind in data["Content-Type"], link


@pytest.mark.parametrize("path", PAGES)
@pytest.mark.parametrize(
    "value",
    ["\x00", "9" * 5000, "0001-01-01", "9999-12-31", "2200-12-31", "1900-01-01", "<b>", "-1"],
    ids=lambda v: repr(v[:10]),
)
def test_bad_input_never_breaks_a_page(client, path, value):
    for name in ("date", "revision", "known_at", "price", "year", "page", "q", "compare", "lang"):
        response = client.get(path, {name: value})
        assert response.status_code in (200, 400, 404), name
        assert "Strikebook" in response.text


@pytest.mark.parametrize(
    ("language", "typed", "shown"),
    [
        ("en", "16,30", "price of 16.30."),
        ("en", "1.250", "price of 1.25."),
        ("en", "1,250", "1.2500 or 1250?"),
        ("en", "1.250,5", "price of 1250.50."),
        ("de", "16.30", "Preis von 16,30."),
        ("de", "1.250", "1,2500 oder 1250?"),
        ("de", "1,2500", "Preis von 1,25."),
        ("en", "1e999999", "Give a price above 0"),
    ],
)
def test_typed_prices(client, language, typed, shown):
    assert shown in words(client.get("/products/AXA/", {"price": typed, "lang": language}))


def test_each_expiry_explains_itself(client):
    text = words(client.get("/products/AXA/", {"price": "24.9", "date": "2010-01-18"}))
    assert "First listed on 23 November 2009, before the conversion to HOME-MARKET, it keeps model STANDARD." in text
    assert "in force since 12 January 2010 by circular 234/09. Up to 3 months: 4 strikes on each side" in text
    assert "in steps of 0.5 to 1." in text
    publish(about_expiry(kinds.OVERRIDES, "OGBL", "2015-12", last_trading_date="2015-11-19"))
    text = words(client.get("/products/OGBL/", {"date": "2015-06-03"}))
    assert ("so it ends a week earlier" in text, "by an override" in text) == (True, True)


def test_the_grid_marks_what_is_required_and_what_is_listed(client, command, file):
    command("load_series", file("date,product,expiry,strikes\n2015-06-03,OGBM,2015-06-26,120 129 129.25"))
    rows = client.get("/products/OGBM/", {"price": "129", "date": "2015-06-03", "side": "put"}).context["rows"]
    first_column = {str(row.strike.normalize()): row.cells[0][:2] for row in rows}
    assert [first_column[s] for s in ("1.2E+2", "128.75", "129", "129.25")] == [
        ("", True),
        ("otm", False),
        ("atm", True),
        ("itm", True),
    ]


def test_home_shows_what_is_coming(client):
    page = client.get("/", {"date": "2010-01-13"})
    assert [(str(day), len(products)) for day, products in page.context["expiries"]][:2] == [
        ("2010-01-15", 79),
        ("2010-01-22", 4),
    ]
    assert [conversion["effective_date"] for conversion, _code in page.context["conversions"]] == [
        "2010-01-13",
        "2010-01-14",
    ]


def test_users_text_stays_text(client):
    publish(rename("<script>x</script>"), convert(groups=["FR12"]), edit(kinds.CASH_MARKETS, "XPAR", name="<script>"))
    for path in ("/", "/products/AXA/", "/groups/", "/notices/4/"):
        assert ("&lt;script&gt;" in (text := client.get(path).text), "<script>" in text) == (True, False)


def test_a_group_is_found_by_search_and_more_products_are_a_link(signed_in, client):
    in_group = sum(product["group"] == "FR12" for product in state.current()[kinds.PRODUCTS].values())
    assert signed_in("maker").get("/admin/refdata/product/?q=fr12").context["cl"].result_count == in_group > 0
    assert client.get("/?q=FR12").context["page"].paginator.count == in_group
    assert "expiry=2015-06-19" in client.get("/?date=2015-06-03").text
    assert client.get("/?date=2015-06-03&expiry=2015-06-26").context["page"].paginator.count == 4
    assert client.get("/products/AXA/calendar/?date=2015-12-21").context["coming"][0].last_trading_day == date(
        2016, 1, 15
    )
