"""A record's form, which stages what is saved and publishes nothing."""

import pytest

from refdata.changes import drafts
from refdata.models import ChangeItem
from refdata.records import kinds
from tests.refdata.admin.forms import form_data, list_url, record_url
from tests.staff import SOON, drafted, edit, every_kind, publish, record, rename, user

AXA = "/admin/refdata/product/AXA/change/"
NEW_MODEL, NEW_SCHEDULE = "/admin/refdata/strikemodel/add/", "/admin/refdata/conversionschedule/add/"


def save(client, url, values):
    return client.post(url, form_data(client.get(url)) | values, follow=True)


@pytest.mark.parametrize("language", ["en", "de"])
def test_every_kinds_form_gives_back_exactly_its_record(maker, language):
    maker.get(f"/?lang={language}")
    for kind, code in [*every_kind().items(), (kinds.CALENDARS, "EUREX")]:
        assert save(maker, record_url(kind, code), {"source": "Edited"}).redirect_chain, kind
        assert drafts.working_state(drafts.current_draft(user("maker")))[kind][code] == record(kind, code) | {
            "source": "Edited"
        }


def test_saving_stages_and_says_so(maker, signed_in):
    response = save(maker, AXA, {"name": "<b>AXA</b> SA", "when": "always"})
    assert "Nothing is published until a checker approves it" in response.text
    assert response.text.count('class="tag warn">pending') == 1
    assert form_data(maker.get(AXA))["name"] == "<b>AXA</b> SA"
    assert "<b>AXA</b>" not in maker.get(drafts.current_draft(user("maker")).get_absolute_url()).text
    other = signed_in("maker2").get(AXA)
    assert (form_data(other)["name"], "also changes this record" in other.text) == ("AXA", True)
    assert record(kinds.PRODUCTS, "AXA")["name"] == "AXA"


def test_a_drafted_record_can_be_edited_again_and_chosen_elsewhere(maker):
    save(maker, f"{NEW_MODEL}?copy=SPANISH", {"code": "fine"})
    save(maker, record_url(kinds.STRIKE_MODELS, "FINE"), {"terms-1-strikes_each_side": "5"})
    save(maker, "/admin/refdata/product/add/", {"code": "sap", "group": "DE11", "cycle": "EQUITY-12"})
    assert maker.get("/admin/refdata/product/choices/?term=sap").json()["results"] == [{"id": "SAP", "text": "SAP"}]
    conversion = {"effective_date": SOON, "model": "FINE", "products": ["SAP"], "pasted": "axa,BNP\tACR\r\nAIR AXA"}
    save(maker, NEW_SCHEDULE, {"code": "1/27", **{f"conversions-0-{k}": v for k, v in conversion.items()}})
    assert [term["strikes_each_side"] for term in drafted()["FINE"]["terms"]] == [3, 5]
    assert drafted()["1/27"]["conversions"][0]["products"] == ["ACR", "AIR", "AXA", "BNP", "SAP"]
    assert "FINE" in maker.get(list_url(kinds.STRIKE_MODELS)).text


def test_errors_show_at_their_field_with_the_input_kept(maker):
    values = {"code": "NEW", "terms-TOTAL_FORMS": 2, "terms-0-strikes_each_side": 3, "terms-0-bands": "0 24 2\n26 - 2"}
    response = save(
        maker, NEW_MODEL, values | {"terms-1-months": 3, "terms-1-strikes_each_side": 3, "terms-1-bands": "0 1"}
    )
    assert response.context["editor"].formset.errors == [{"bands": ["The bands leave a gap from 24 to 26."]}, {}]
    assert form_data(response)["terms-0-bands"] == "0 24 2\n26 - 2"
    conversion = {
        "conversions-0-effective_date": SOON,
        "conversions-0-model": "SPANISH",
        "conversions-0-pasted": "AXA X1 X2",
    }
    assert "Unknown product: X1, X2." in save(maker, NEW_SCHEDULE, {"code": "1/27", **conversion}).text
    assert "exists already" in save(maker, "/admin/refdata/cashmarket/add/", {"code": "xpar"}).text
    assert not ChangeItem.objects.exists()


def test_pasted_tables_become_terms_before_anything_is_saved(maker):
    pasted = "bis einschließlich drei Monaten\nAP ≤ 4,80\t0,40\n4,80 < AP\t0,80\nvon mehr als drei Monaten\n0\t\t1"
    shown = form_data(save(maker, NEW_MODEL, {"code": "NEW", "paste": pasted, "_save": ""}))
    assert not ChangeItem.objects.exists()
    maker.post(NEW_MODEL, shown | {"terms-0-strikes_each_side": 4, "terms-1-strikes_each_side": 3})
    assert [(term["months"], [band["interval"] for band in term["bands"]]) for term in drafted()["NEW"]["terms"]] == [
        (3, ["0.4", "0.8"]),
        (None, ["1"]),
    ]


def test_a_form_opened_before_an_approval_does_not_undo_it_unnoticed(maker):
    opened = form_data(maker.get(AXA))
    publish(edit(kinds.PRODUCTS, "AXA", currency="CHF"))
    assert "Currency: CHF → EUR" in maker.post(AXA, opened | {"name": "AXA SA"}).text
    assert not ChangeItem.objects.exists()


def test_deleting_stages_unless_the_record_is_in_use(maker):
    assert "used by" in maker.post(record_url(kinds.GROUPS, "FR12", "delete")).text
    maker.post(record_url(kinds.PRODUCTS, "ZDC", "delete"))
    assert drafted() == {"ZDC": None}


def test_restoring_a_version_only_stages(maker):
    publish(rename("AXA SA"))
    assert maker.post(record_url(kinds.PRODUCTS, "AXA", "version", 1), {"name": "Posted"}).status_code == 405
    maker.post(record_url(kinds.PRODUCTS, "AXA", "restore", 1), {"name": "Posted"})
    assert (drafted()["AXA"]["name"], record(kinds.PRODUCTS, "AXA")["name"]) == ("AXA", "AXA SA")
