"""All staff can see what the next run will list, with the odd strikes first."""

from datetime import UTC, datetime

from django.utils import timezone

from refdata.records import kinds
from strikes.models import Run
from strikes.prices import storing
from strikes.prices.stored_prices import held_prices
from strikes.rules import snapshot
from tests.staff import about_expiry, publish
from tests.strikes.admin.test_previews import PRICES, preview

FORECAST = "/admin/strikes/run/forecast/"


def test_the_odd_strikes_come_first_with_totals_by_product_and_reason(load, run, signed_in):
    load("2015-06-02,AXA,31.5", "2015-06-02,SGE,72", "2015-06-03,AXA,315", "2015-06-03,SGE,72")
    run("2015-06-03", "AXA", "SGE")
    storing.decide([held_prices().get().pk], confirm=True, by="operator")
    publish(about_expiry(kinds.EXTRA_STRIKES, "SGE", "2015-09", strikes="100 880"))
    page = signed_in("checker").get(FORECAST, {"date": "2015-06-04"})
    assert [(each.product.code, each.why, each.total) for each in page.context["odd"]] == [
        ("SGE", "Far from the price of 72.00", 1),
        ("AXA", "The price jumped from 31.50 to 315.00", 96),
        ("SGE", "Extra strikes on request", 1),
    ]
    assert page.context["rows"][0]["strike"] == 880
    assert page.context["by_reason"] == [("price_move", 96), ("request", 2)]
    assert [(each.product.code, each.total) for each in page.context["by_product"]] == [("AXA", 96), ("SGE", 2)]
    assert "BNP" in [product.code for product in page.context["held"][0].products]
    assert "run/start/" not in page.text and Run.objects.count() == 1
    page = signed_in("auditor").get(FORECAST, {"date": "2015-06-04", "product": "societe generale"})
    assert len(page.context["rows"]) == 2


def test_the_forecast_is_for_staff_and_explains_a_bad_day(signed_in):
    assert signed_in("reader").get(FORECAST).status_code == 302
    assert "up to the next exchange day" in signed_in("maker").get(FORECAST, {"date": "2059-06-04"}).text


def test_before_the_evenings_prices_the_last_ones_stand_in(load, signed_in, monkeypatch):
    products = snapshot.current().products
    load(*(f"2015-06-02,{code},23" for code in products if code[:3] not in ("OGB", "OOA")))
    monkeypatch.setattr(timezone, "now", lambda: datetime(2015, 6, 3, 10, tzinfo=UTC))
    page = signed_in("maker").get(FORECAST, {"date": "2015-06-04"})
    assert "at the last ones" in page.text and page.context["product_count"] == 79
    assert signed_in("operator").get("/admin/strikes/run/start/?date=2015-06-04").context["run"].added == 0


def test_the_price_preview_names_the_products_without_a_price(load, signed_in):
    load("2015-06-01,AXA,23", "2015-06-02,SGE,40")
    page, _url = preview(signed_in("operator"), f"{PRICES}upload/", "date,product,price\n2015-06-02,AXA,230")
    missing = {each.code for each in page.context["outcome"].missing}
    assert len(missing) == 81 and missing.isdisjoint({"AXA", "SGE"}) and "Carrefour" in page.text


def test_a_price_is_entered_and_found_by_the_companys_name(signed_in):
    operator = signed_in("operator")
    data = {"product": "societe generale", "date": "2015-06-02", "price": "40"}
    assert operator.post(f"{PRICES}enter/?next=/admin/", data).url == "/admin/"
    operator.post(f"{PRICES}enter/", data | {"product": "AXA"})
    found = operator.get(PRICES, {"q": "Société Générale"}).context["cl"].result_list
    assert [price.product_id for price in found] == ["SGE"]
