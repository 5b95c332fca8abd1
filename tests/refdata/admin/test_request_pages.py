"""A request's page, from the draft to its approval or its reversal."""

import pytest

from refdata.changes import decisions
from refdata.changes.content import Review
from refdata.models import ChangeRequest
from refdata.records import kinds, state
from tests.refdata.admin.forms import form_data
from tests.staff import (
    SOON,
    amendment,
    approve,
    draft,
    drafted,
    edit,
    new_product,
    publish,
    record,
    rename,
    submit,
    user,
)

pytestmark = pytest.mark.django_db


def step(request, name):
    return f"/admin/refdata/changerequest/{request.pk}/{name}/"


def test_drop_submit_reject_rework_and_approve(maker, signed_in):
    request, checker = (
        draft(rename("AXA SA"), edit(kinds.PRODUCTS, "BNP", cycle="EQUITY-12"), rename("x", "ZDC")),
        signed_in("checker"),
    )
    maker.post(step(request, "drop"), {"kind": "products", "code": "ZDC"})
    described = {"title": "Two products", "reason": "Asked for", "reference": "1/27"}
    refused = maker.post(step(request, "submit"), described)
    assert "mark it as a correction" in refused.context["description"].errors["correction_reason"][0]
    maker.post(step(request, "submit"), described | {"is_correction": "on", "correction_reason": "Typed wrongly"})
    assert "Two products" in checker.get("/admin/").text
    assert "Warning: this request alters answers for days already past" in checker.get(step(request, "change")).text
    assert "Say why" in checker.post(step(request, "reject"), {"comment": " "}).text
    checker.post(step(request, "reject"), {"comment": "Wrong name"})
    assert "Wrong name" in maker.post(step(request, "rework"), follow=True).text
    again = ChangeRequest.objects.get(reworks=request)
    maker.post(step(again, "submit"), form_data(maker.get(step(again, "change"))))
    shown = form_data(checker.get(step(again, "change")))
    assert "Approved as revision 4" in checker.post(step(again, "approve"), shown, follow=True).text
    checker.post(step(again, "approve"), shown)
    assert (state.latest().number, record(kinds.PRODUCTS, "ZDC")["name"]) == (4, "Zodiac")


def test_a_stale_request_names_its_conflict_and_can_be_brought_up_to_date(maker, signed_in):
    request = submit(rename("AXA SA"))
    approve(submit(edit(kinds.PRODUCTS, "AXA", currency="CHF"), by="maker2"))
    page = signed_in("checker").get(step(request, "change"))
    assert ("Product AXA was changed in revision 4" in page.text, "digest" in form_data(page)) == (True, False)
    maker.post(step(request, "rework"))
    assert (drafted()["AXA"]["name"], drafted()["AXA"]["currency"]) == ("AXA SA", "CHF")


def test_the_checker_sets_the_price_of_the_ladders(signed_in):
    request = submit(edit(kinds.PRODUCTS, "OGBL", starting_model="STEP-025"), correction="To test")
    page = signed_in("checker").get(step(request, "change"), {"price": "150,3"}).text
    assert ("<b>150.50</b>" in page, "<b>150.25</b>" in page) == (True, True)
    assert "Give a price above 0" in signed_in("checker").get(step(request, "change"), {"price": "NaN"}).text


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
