"""The pages on which staff change products from a date."""

import pytest

from refdata.records import kinds
from strikes.rules import snapshot
from tests.refdata.admin.forms import form_data, record_url, save
from tests.staff import SOON, amendment, drafted, publish, publish_draft, record

pytestmark = pytest.mark.django_db
AKE = "/admin/refdata/product/AKE/change/"


def test_the_form_amends_from_the_next_exchange_day(maker):
    next_day = str(snapshot.current().exchange.after(snapshot.today()))
    save(maker, AKE, cycle="EQUITY-60", no_new_expiries_from="2040-01-02")
    save(maker, AKE, name="Arkema SA")
    found = drafted()
    assert found["AKE"] == record(kinds.PRODUCTS, "AKE") | {"no_new_expiries_from": "2040-01-02"}
    assert {name: value for name, value in found[f"AKE-{next_day}"].items() if value} == {
        "code": f"AKE-{next_day}",
        "product": "AKE",
        "effective_date": next_day,
        "name": "Arkema SA",
        "cycle": "EQUITY-60",
    }
    publish_draft()
    assert "Expiry cycle: EQUITY-24 → EQUITY-60" in maker.get(AKE).text


def test_always_wrong_corrects_the_record_that_the_value_comes_from(maker):
    publish(amendment("AKE", "2016-01-04", name="Arkmea"), amendment("AKE", "2050-01-04", name="Later"))
    save(maker, AKE, name="Arkema SA", currency="GBp", when="always")
    found = drafted()
    assert (found["AKE-2016-01-04"]["name"], found["AKE"]["name"], found["AKE"]["currency"]) == (
        *("Arkema SA", "Arkema", "GBX"),
    )
    assert "AKE-2050-01-04" not in found


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"currency": "CHF"}, "currency"),
        ({"exercise_style": "european"}, "exercise_style"),
        ({"underlying_isin": ""}, "underlying_isin"),
        ({"name": "x", "from_date": ""}, "from_date"),
        ({"name": "x", "retired_on": SOON, "from_date": "2050-01-04"}, "from_date"),
    ],
)
def test_what_cannot_hold_from_a_date_is_refused_at_its_field(maker, values, field):
    assert list(save(maker, AKE, **values).context["editor"].form.errors) == [field]
    assert drafted() == {}


def test_only_the_familys_fields_are_shown(maker):
    equity, bond = (form_data(maker.get(record_url(kinds.PRODUCTS, code))).keys() for code in ("AKE", "OGBL"))
    assert (equity - bond, bond - equity) == (
        {"group", "underlying_isin"},
        {"future", "starting_model"},
    )
    values = {name: record(kinds.PRODUCTS, "OGBS")[name] for name in ("cycle", "future", "starting_model")}
    values |= {"tick_size": "1", "tick_value": "1", "price_decimals": "2", "close_of_trading": "17:15"}
    save(maker, "/admin/refdata/product/add/?family=bond", code="ONEW", **values)
    assert drafted()["ONEW"]["future"] == "FGBS"


def test_many_products_are_amended_from_one_date(maker):
    url = "/admin/refdata/product/amend/"
    assert 'value="AKE" form="amend"' in maker.get("/admin/refdata/product/").text
    assert len(form_data(maker.get(f"{url}found/?group__code__exact=FR12"))["products"].split()) == 24
    assert "at least one value" in save(maker, f"{url}?product=AKE").text
    assert "another family" in save(maker, f"{url}?product=AKE&product=OGBL", cycle="EQUITY-60").text
    page = save(maker, f"{url}?product=AKE&product=AXA&product=B3K", cycle="EQUITY-60", effective_date=SOON)
    assert sorted(drafted()) == [f"AKE-{SOON}", f"B3K-{SOON}"] and "left out: 1" in page.text
    assert "AKE, B3K, from" in maker.get(f"/notices/{publish_draft().number}/").text
