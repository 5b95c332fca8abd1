"""The makers' forms: what they offer, what they show beside the fields, and where saving leads."""

from datetime import timedelta
from urllib.parse import urlencode

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from refdata.changes import drafts
from refdata.models import RECORDS
from refdata.records import documents, kinds
from strikes.models import LastRun
from strikes.rules import snapshot
from tests.refdata.admin.forms import form_data, list_url, record_url, save
from tests.refdata.admin.test_closures import a_future_expiry_day
from tests.staff import SOON, amendment, draft, drafted, publish, user

pytestmark = pytest.mark.django_db
FILTERED = "/admin/refdata/product/?q=a&group__code__exact=FR11"
AXA = "/admin/refdata/product/AXA/change/"
WITHDRAWAL = "/admin/refdata/withdrawal/add/"
ACTION = "/admin/refdata/corporateaction/add/"
AMEND = "/admin/refdata/product/amend/"
CLOSURE = "/admin/refdata/calendar/EUREX/closure/"


def leading_to(url, back=FILTERED):
    return f"{url}?{urlencode({'next': back})}"


def test_a_link_fills_in_fields_but_cannot_change_a_key(maker):
    page = maker.get(AXA, {"contract_size": "10", "code": "BNP", "focus": "tick_size"})
    assert (form_data(page)["contract_size"], form_data(page)["code"]) == ("10", "AXA")
    assert "autofocus" in str(page.context["editor"].form["tick_size"])


@pytest.mark.parametrize(
    ("url", "values"),
    [
        (AXA, {"name": "AXA SA"}),
        ("/admin/refdata/cashmarket/add/", {"code": "XNEW"}),
        ("/admin/refdata/product/ZDC/delete/", {}),
        (AMEND, {"products": "AXA", "contract_size": "10"}),
        (CLOSURE, {"date": "2040-06-14"}),
    ],
)
def test_saving_returns_to_where_one_came_from_and_links_to_the_draft(maker, url, values):
    page = save(maker, leading_to(url), **values)
    assert page.redirect_chain == [(FILTERED, 302)]
    (message, *_others) = page.context["messages"]
    assert drafts.current_draft(user("maker")).get_absolute_url() in str(message)


def test_the_way_back_outlasts_an_error_and_saving_in_between(maker):
    opened = maker.get(AXA, headers={"Referer": f"http://testserver{FILTERED}"})
    refused = maker.post(AXA, form_data(opened) | {"contract_size": "ten"})
    assert form_data(refused)["contract_size"] == "ten"
    again = maker.post(AXA, form_data(refused) | {"contract_size": "10", "_continue": ""}, follow=True)
    assert maker.post(AXA, form_data(again)).url == FILTERED


def test_a_lists_own_links_keep_its_filters(maker):
    url = f"{AXA}?{urlencode({'_changelist_filters': FILTERED.partition('?')[2]})}"
    assert save(maker, url, name="AXA SA").redirect_chain == [(FILTERED, 302)]
    found = maker.get(f"{AMEND}found/?{FILTERED.partition('?')[2]}")
    assert maker.post(AMEND, form_data(found) | {"contract_size": "10"}).url == FILTERED


@pytest.mark.parametrize("back", ["https://example.org/", "//example.org/", "/\\example.org", "javascript:x", "/a\nb"])
def test_saving_never_leads_to_another_host(maker, back):
    data = form_data(maker.get(AXA)) | {"name": "AXA SA", "next": back}
    assert maker.post(AXA, data).url == list_url(kinds.PRODUCTS)


def test_an_import_returns_too(maker):
    file = SimpleUploadedFile("sizes.csv", b"product,contract_size\nAXA,10")
    preview = maker.post(leading_to("/admin/refdata/product/import/"), {"file": file}).url
    assert save(maker, preview).redirect_chain == [(FILTERED, 302)]


def test_the_date_offered_is_the_first_that_has_not_been_run(maker):
    exchange = snapshot.current().exchange
    run_for = exchange.after(snapshot.today())
    LastRun.objects.create(product_id="AXA", date=run_for)
    offered = {
        AXA: "from_date",
        AMEND: "effective_date",
        WITHDRAWAL: "effective_date",
        ACTION: "ex_date",
        "/admin/refdata/product/add/": "listed_from",
        "/admin/refdata/conversionschedule/add/": "conversions-0-effective_date",
    }
    for url, name in offered.items():
        assert form_data(maker.get(url))[name] == str(exchange.after(run_for)), url


def test_groups_name_real_fields_and_begin_with_the_date():
    added_by_forms = {"when", "from_date", "scope", "paste", "holidays", "open_days"}
    for model in RECORDS:
        names = [name for group in model.kind.form for name in group.fields]
        assert set(names) <= documents.fields(model).keys() | added_by_forms
        if model.kind.takes_effect_on and not model.kind.dated_part:
            assert names[0] == model.kind.takes_effect_on


def test_a_new_products_rare_fields_are_folded_until_they_matter(maker):
    def folded(page):
        return {name for group in page.context["editor"].groups if group.is_folded for name in group.names}

    url = "/admin/refdata/product/add/"
    assert {"tick_size", "retired_on"} <= folded(maker.get(url))
    refused = folded(save(maker, url, tick_size="a cent"))
    assert "tick_size" not in refused and "retired_on" in refused
    assert "SAP needs a first settlement price" in save(maker, url, code="sap", group="DE11", cycle="EQUITY-12").text


@pytest.mark.parametrize("typed", ["sge", "societe generale", "FR0000130809"])
def test_product_fields_take_code_name_or_isin(maker, typed):
    save(maker, "/admin/refdata/amendment/add/", product=typed, effective_date=SOON, contract_size="10")
    save(maker, AMEND, products=f"AXA BNP, {typed}", effective_date=SOON, tick_size="0.5")
    assert sorted(drafted()) == [f"{code}-{SOON}" for code in ("AXA", "BNP", "SGE")]
    assert drafted()[f"SGE-{SOON}"]["contract_size"] == "10"


def test_a_groups_code_stands_for_its_products(maker):
    save(maker, AMEND, products="fr12", contract_size="7")
    assert len(drafted()) == 24


def test_the_form_shows_the_products_price_and_strikes_without_saving(maker, command, tmp_path):
    exchange = snapshot.current().exchange
    day = exchange.after(snapshot.today())
    prices = tmp_path / "prices.csv"
    prices.write_text(f"date,product,price\n{exchange.before(exchange.before(day))},SGE,58.64")
    command("load_prices", prices)
    command("list_series", "--date", exchange.before(day), "--product", "SGE")
    page = save(maker, "/admin/refdata/extrastrikes/add/", product="Société Générale", strikes="74", _look="")
    assert "58.64 EUR" in page.text and " 56 " in page.text and "/admin/refdata/product/SGE/" in page.text
    assert form_data(page)["strikes"] == "74"
    assert not page.context["editor"].has_errors and drafted() == {}


def test_a_ratio_is_read_back_in_its_direction(maker):
    split = maker.get(ACTION, {"shares_before": 1, "shares_after": 3}).text
    assert "A split of 1 into 3" in split and "Strike 60 becomes 20." in split
    consolidation = maker.get(ACTION, {"shares_before": 3, "shares_after": 1}).text
    assert "A consolidation of 3 into 1" in consolidation and "Strike 60 becomes 180." in consolidation


def test_a_split_without_a_contract_size_leads_to_that_field(maker):
    page = save(maker, ACTION, product="AXA", shares_before="1", shares_after="3")
    assert f"{AXA}?focus=contract_size" in page.text
    save(maker, AXA, contract_size="100", when="always")
    page = save(maker, ACTION, product="AXA", ex_date="2040-06-05", shares_before="1", shares_after="3")
    assert "AXA-2040-06-05" in drafted() and "no contract size" not in page.text


def test_every_strike_is_withdrawn_only_on_purpose(maker):
    values = {"product": "AXA", "effective_date": SOON, "reason": "Listed in error"}
    assert "Name the strikes" in save(maker, WITHDRAWAL, **values).text
    assert "Empty this field" in save(maker, WITHDRAWAL, **values, scope="every", strikes="20").text
    assert drafted() == {}
    save(maker, WITHDRAWAL, **values, scope="every")
    save(maker, record_url(kinds.WITHDRAWALS, f"AXA-{SOON}"), reason="Delisted")
    maker.post(WITHDRAWAL, values | {"product": "BNP"})
    assert [(each["strikes"], each["reason"]) for each in drafted().values()] == [
        ("", "Delisted"),
        ("", "Listed in error"),
    ]


def test_a_closure_remarks_on_what_falls_on_its_day(maker):
    day = a_future_expiry_day()
    publish(amendment("AKE", str(day), name="Arkema SA"))
    looked = save(maker, CLOSURE, date=day, _look="")
    assert drafted() == {}
    for page in (looked, save(maker, CLOSURE, date=day)):
        assert f"moves from {day} to {day - timedelta(days=1)}" in page.text
        assert f"Amendment AKE-{day} is dated on this day" in page.text
    assert "No expiry moves" in maker.get(CLOSURE, {"date": "2040-06-05"}).text


def test_a_product_is_pending_by_any_record_of_its_own(signed_in):
    request = draft(amendment("BNP", str(SOON), name="BNP SA"))
    colleague = signed_in("maker2")
    assert request.get_absolute_url() in colleague.get(record_url(kinds.PRODUCTS, "BNP")).text
    listed = colleague.get(list_url(kinds.PRODUCTS), {"pending": "yes"}).context["cl"].result_list
    assert [product.code for product in listed] == ["BNP"]


def test_pasted_lines_that_were_not_read_are_named(maker):
    page = save(maker, "/admin/refdata/strikemodel/add/", paste="Annex A\n0 10 1\n10 - 2")
    assert "These lines were not read" in page.text and "Annex A" in page.text
