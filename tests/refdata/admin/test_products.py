"""The pages on which staff change products and calendars from a date, and take changes back."""

import html
from datetime import timedelta

import pytest

from refdata.changes import decisions, drafts
from refdata.changes.content import Review, changes_of
from refdata.models import ChangeRequest
from refdata.records import kinds
from strikes.engine.days.months import Month
from strikes.rules import snapshot
from tests.refdata.admin.forms import form_data, record_url
from tests.staff import SOON, amendment, approve, edit, new_product, publish, record, rename, user, withdrawal

pytestmark = pytest.mark.django_db
AKE = "/admin/refdata/product/AKE/change/"


@pytest.fixture
def maker(signed_in):
    return signed_in("maker")


def save(client, url, **values):
    return client.post(url, form_data(client.get(url)) | values, follow=True)


def drafted():
    draft = drafts.current_draft(user("maker"))
    return {change.code: change.after for change in changes_of(draft)} if draft else {}


def publish_draft():
    draft = drafts.current_draft(user("maker"))
    return approve(decisions.submit(user=user("maker"), request=draft, title="A title", reason="A reason"))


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


def a_future_expiry_day():
    exchange = snapshot.current().exchange
    fridays = ((Month.of(snapshot.today()) + ahead).fridays[2] for ahead in (2, 3))
    return next(day for day in fridays if exchange.is_open(day) and exchange.is_open(day - timedelta(days=1)))


def test_one_closure_is_a_forward_change_and_its_notice_names_the_moved_expiry(maker, client):
    day, url = a_future_expiry_day(), "/admin/refdata/calendar/EUREX/closure/"
    assert url in maker.get("/admin/refdata/calendar/").text
    assert "Weekends" in save(maker, url, date=day + timedelta(days=1)).text
    assert "given twice" in save(maker, url, date="2040-12-25").text
    save(maker, url, date=day, name="A state funeral")
    save(maker, record_url(kinds.CALENDARS, "EUREX"), source="The table keeps the announcement.")
    notice = f"/notices/{publish_draft().number}/"
    text = client.get(notice).text
    assert f"there is no trading on {day.day} {day:%B %Y} (A state funeral)" in text
    assert f"moves from {day.day} {day:%B %Y} to {day.day - 1} {day:%B %Y} for: " in text and "AXA" in text
    assert "correction" not in text and "differ from the rules" not in text
    assert f"auf den {day.day - 1}. " in client.get(f"{notice}?lang=de").text


def test_notices_speak_of_amendments_run_offs_and_withdrawals(client):
    publish(
        amendment("AKE", "2040-01-04", cycle="EQUITY-60", name="Arkema SA", tick_size="0.05"),
        edit(kinds.PRODUCTS, "AXA", no_new_expiries_from="2040-02-01"),
        withdrawal("BNP", "2040-03-01", contract_month="2040-06", week=0, strikes="55.5 60"),
        correction="",
    )
    text = html.unescape(client.get("/notices/4/").text)
    for sentence in (
        "AKE, from 4 January 2040: The name changes from “Arkema” to “Arkema SA”. Expiries follow cycle EQUITY-60",
        "Expiries follow cycle EQUITY-60, with a maximum term of 60 months instead of 24.",
        "AXA: no new expiries are listed from 1 February 2040.",
        "BNP, from 1 March 2040: the series with strikes 55.5 60 of the expiry of June 2040 are withdrawn. Reason: A",
    ):
        assert sentence in text
    assert "AXA: Ab dem 1. Februar 2040" in client.get("/notices/4/?lang=de").text


def test_revert_drafts_the_inverse_and_names_what_has_changed_since(maker, signed_in):
    original = record(kinds.PRODUCTS, "AXA")
    request = publish(rename("AXA SA"), new_product("NEW"), amendment("AKE", SOON, cycle="EQUITY-60")).request
    publish(edit(kinds.PRODUCTS, "AXA", source="Later"))
    url = f"/admin/refdata/changerequest/{request.pk}/revert/"
    assert signed_in("checker").post(url).status_code == 403
    assert "Product AXA was changed in revision 5." in maker.post(url, follow=True).text
    assert drafted() == {"AXA": original | {"source": "Later"}, "NEW": None, f"AKE-{SOON}": None}
    draft = ChangeRequest.objects.first()
    assert "revision 5" in draft.reason and Review(draft).is_sound
    revision = approve(decisions.submit(user=user("maker"), request=draft, correction_reason="A mistake"))
    assert "The change that was announced is cancelled" in maker.get(f"/notices/{revision.number}/").text
    assert "Nothing is left to revert" in maker.post(url, follow=True).text
