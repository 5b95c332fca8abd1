"""Settlement prices: loading them, correcting them, and which one a ladder uses."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management.base import CommandError
from django.utils import timezone

from refdata.errors import Conflict
from refdata.records import kinds
from strikes.models import SettlementPrice
from strikes.prices import storing
from strikes.prices.stored_prices import held_prices
from tests.refdata.admin.forms import form_data
from tests.staff import delete, new_product, publish
from tests.strikes.market import price

pytestmark = pytest.mark.django_db


@pytest.fixture
def used(api):
    def prices(product="AXA", day="2015-06-03", **params):
        answer = api(f"products/{product}/ladders/", date=day, **params).json()
        return {(each["price"], each["price_date"]) for each in answer["ladders"]} if "ladders" in answer else answer

    return prices


def test_ladders_use_the_last_price_before_the_day(load, used):
    assert "No settlement price before 2015-06-03 is stored for AXA" in used()["price"][0]
    load("2015-06-03,AXA,24", "2015-05-29,AXA,22", "2015-06-01,axa,23.12345678")
    assert used() == {("23.12345678", "2015-06-01")}
    assert used(day="2015-06-04") == {("24.00", "2015-06-03")}


def test_each_bond_expiry_has_its_own_futures_price(load, used):
    load("2015-06-02,OGBL,150.52,2015-09")
    assert "OGBL 2015-12" in used("OGBL")["price"][0]
    assert used("OGBL", expiry="2015-08-21") == {("150.52", "2015-06-02")}
    load("2015-06-01,OGBL,150.99,2015-12")
    assert used("OGBL", expiry="2015-11-20") == {("150.99", "2015-06-01")}


def test_loading_twice_changes_nothing_and_a_correction_keeps_what_was_known(load, used):
    load("2015-06-02,AXA,23")
    assert "1 unchanged" in load("2015-06-02,AXA,23.00")
    then = timezone.now().isoformat()
    assert "1 corrected" in load("2015-06-02,AXA,23.5")
    assert SettlementPrice.objects.count() == 2
    assert (used(), used(known_at=then)) == ({("23.50", "2015-06-02")}, {("23.00", "2015-06-02")})


@pytest.mark.parametrize(
    ("decision", "price"), [("confirm", ("230.00", "2015-06-02")), ("discard", ("23.00", "2015-06-01"))]
)
def test_a_large_move_waits_for_an_operator(load, used, run, signed_in, decision, price):
    assert "1 held" in load("2015-06-02,AXA,230", "2015-06-01,AXA,23")
    assert "1 unchanged" in load("2015-06-02,AXA,230")
    held_back = run("2015-06-03", "AXA")
    assert (used(), held_back.added, held_back.notes.get().why) == ({("23.00", "2015-06-01")}, 0, "held_price")
    url, data = "/admin/strikes/settlementprice/held/decide/", {"price": held_prices().get().pk, decision: ""}
    assert signed_in("maker").post(url, data).status_code == 403
    signed_in("operator").post(url, data)
    assert (used(), held_prices().count()) == ({price}, 0)
    assert SettlementPrice.objects.first().recorded_by == "operator"


def test_a_bad_file_stores_nothing_and_names_every_fault(load):
    lines = ["2015-06-02,AXA,23", "2015-06-02,AXA,24", "2015-06-02,NOPE,1", "2015-06-02,BNP,0", "2015-06-06,BNP,1"]
    with pytest.raises(CommandError) as caught:
        load(
            *lines, "2059-06-02,BNP,1", "2015-06-02,OGBL,150", "2015-06-02,OGBL,150,2015-08", "2015-06-02,AIR,1,2015-09"
        )
    columns = ["product", "product", "price", "date", "date", *["underlying_month"] * 3]
    assert [line.split(":")[0] for line in str(caught.value).splitlines()] == [
        f"Row {n}, column {c}" for n, c in enumerate(columns, 3)
    ]
    assert not SettlementPrice.objects.exists()


def test_operators_post_and_upload_prices(signed_in, used):
    def post(name, *rows):
        return signed_in(name).post("/api/v1/prices/", {"prices": list(rows)}, "application/json")

    good = {"date": "2015-06-01", "product": "axa", "price": "23"}
    assert [post(name, good).status_code for name in ("anonymous", "maker")] == [401, 403]
    errors = post("operator", good, good | {"price": "x"}, good | {"product": "NOPE"}).json()["prices"]
    assert ({k: list(v) for k, v in errors.items()}, SettlementPrice.objects.count()) == (
        {"1": ["price"], "2": ["product"]},
        0,
    )
    assert post("operator", good).json()["added"] == 1
    upload = SimpleUploadedFile("p.csv", b"Date;Product;Price\n02.06.2015;AXA;23,5")
    preview = signed_in("operator").post("/admin/strikes/settlementprice/upload/", {"file": upload}, follow=True)
    signed_in("operator").post(preview.redirect_chain[-1][0], form_data(preview))
    assert used() == {("23.50", "2015-06-02")}


def test_a_product_with_prices_is_retired_not_deleted(load):
    load("2015-06-02,ZDC,23")
    with pytest.raises(Conflict, match="Retire it"):
        publish(delete(kinds.PRODUCTS, "ZDC"))


def test_loading_again_changes_nothing_for_hundreds_of_products():
    codes = [f"P{number:03}" for number in range(501)]
    publish(*map(new_product, codes))
    day_prices = [price(2, "20", code) for code in codes]
    storing.store(day_prices, by="test")
    assert storing.store(day_prices, by="test").counts == {"unchanged": 501}
