"""Applying a circular, step by step."""

from datetime import date, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from refdata.changes import drafts
from refdata.models import ChangeRequest
from refdata.records import kinds
from tests.refdata.admin.forms import form_data
from tests.staff import SOON, amendment, approve, drafted, publish, record, user
from tests.strikes.pages.test_true_notices import text_of

pytestmark = pytest.mark.django_db

DAYS = [(date.fromisoformat(SOON) + timedelta(days=days)).isoformat() for days in range(3)]
TABLES = """Exercise prices
up to 3 months\t\t4 to 12 months\t\tmore than 12 months
EP ≤ 100.00\t0,50\tEP ≤ 100.00\t1.00\tEP ≤ 100.00\t2.00
EP > 100.00\t1.00\tEP > 100.00\t2.00\tEP > 100.00\t4.00"""
COUNTS = {f"row{row}-strikes_each_side": count for row, count in enumerate("443")}


class Maker:
    """Sends what the page's form holds, as a browser would."""

    def __init__(self, client):
        self.client = client
        self.open("/admin/circular/")

    def open(self, path):
        self._arrive(self.client.get(path, follow=True))

    def press(self, button, typed=None, **more):
        data = form_data(self.page) | (typed or {}) | more | {"go": button}
        self._arrive(self.client.post(self.path, data, follow=True))

    def _arrive(self, page):
        assert page.status_code == 200
        self.page, self.path, self.text = page, page.request["PATH_INFO"], text_of(page)

    @property
    def step(self):
        return self.path.split("/")[-2]

    @property
    def typed(self):
        return form_data(self.page)


@pytest.fixture
def maker(signed_in):
    maker = Maker(signed_in("maker"))
    maker.press("next", title="Finer strikes", reference="17/40")
    return maker


@pytest.fixture
def at_stages(maker):
    maker.press("next", existing="SPANISH")
    return maker


def stage(row, day, **targets):
    return {f"row{row}-{name}": value for name, value in ({"effective_date": day} | targets).items()}


def conversions():
    return [
        (each["effective_date"], each["model"], each["groups"], each["products"])
        for each in drafted()["17/40"]["conversions"]
    ]


def test_a_whole_circular(maker, client):
    maker.press("next", paste=TABLES)
    assert "Nothing was taken from: “Exercise prices”" in maker.text
    assert "More than 3 and up to 12 months" in maker.text
    maker.press("show", COUNTS)
    assert "at a price of 100 98 98.5 99 99.5 100 101 102 103 104" in maker.text
    maker.press("next")
    maker.press("add", stage(0, DAYS[0], products="AXA BNP, Carrefour and societe generale"))
    assert "SGE Société Générale" in maker.text
    maker.press("add", {"row1-groups": "fr11"})
    maker.press("next", {"row2-groups": "FR12 and BE 11"})
    maker.press("next", file=SimpleUploadedFile("17-40.pdf", b"%PDF-1.4"))
    assert "4 products convert to MODEL-17-40" in maker.text and "39 products convert" in maker.text
    maker.press("submit")

    request = ChangeRequest.objects.first()
    assert (request.status, request.title, request.reference) == ("submitted", "Finer strikes", "17/40")
    assert request.attachments.get().name == "17-40.pdf"
    notice = text_of(client.get(f"/notices/{approve(request).number}/"))
    by_date = notice[notice.index("Products by date") : notice.index("Changes in detail")].split()
    assert [by_date.count(code) for code in ("AXA", "BNP", "CAR", "SGE", "ACR")] == [1] * 5
    schedule, model = record(kinds.SCHEDULES, "17/40"), record(kinds.STRIKE_MODELS, "MODEL-17-40")
    assert schedule["title"] == model["name"] == "Finer strikes"
    assert schedule["source"] == model["source"] == "17/40: Finer strikes"
    assert [(term["months"], term["strikes_each_side"]) for term in model["terms"]] == [(3, 4), (12, 4), (None, 3)]
    assert [(each["effective_date"], each["groups"], each["products"]) for each in schedule["conversions"]] == [
        (DAYS[0], [], ["AXA", "BNP", "CAR", "SGE"]),
        (DAYS[1], ["FR11"], []),
        (DAYS[2], ["BE11", "FR12"], []),
    ]


def test_wrong_input_outlasts_going_back_and_leaving_and_holds_back_the_submission(at_stages):
    maker = at_stages
    maker.press("show", stage(0, DAYS[0], products="AXA"))
    maker.press("circular", {"row0-products": "AXA BNP XXQ"})
    maker.press("review")
    maker.press("submit")
    assert (maker.step, ChangeRequest.objects.first().status) == ("stages", "draft")
    maker.open("/admin/")
    maker.open(f"/admin/circular/{ChangeRequest.objects.first().pk}/")
    assert maker.typed["row0-products"] == "AXA BNP XXQ"
    assert "No product has the code, name or ISIN “XXQ”." in maker.text
    maker.press("discard")
    assert maker.typed["row0-products"] == "AXA"


def test_a_paste_that_cannot_be_read_is_kept_with_its_line(maker):
    maker.press("next", paste="0 5 1\n5 10 1 7")
    assert maker.typed["paste"].split() == ["0", "5", "1", "5", "10", "1", "7"]
    assert "Row 2: “5 10 1 7” is not a band" in maker.text


def test_a_gap_is_named_and_stays_out_of_the_draft(maker):
    maker.press("read", paste="0 5 1\n6 – 2")
    assert "The bands leave a gap from 5 to 6." in maker.text
    maker.press("next", {"row0-strikes_each_side": "3"})
    assert (maker.step, drafted()) == ("tables", {})
    assert "The bands leave a gap from 5 to 6." in maker.text


def test_the_stages_follow_the_model_and_the_records_follow_the_circular(at_stages):
    maker = at_stages
    maker.press("tables", stage(0, DAYS[0], groups="FR12"))
    assert conversions() == [(DAYS[0], "SPANISH", ["FR12"], [])]
    maker.press("copy", existing="HOME-MARKET")
    maker.press("show", code="standard")
    assert "Another model has this code." in maker.text
    maker.press("circular", code="wide")
    assert conversions() == [(DAYS[0], "WIDE", ["FR12"], [])]
    assert drafted()["WIDE"]["terms"] == record(kinds.STRIKE_MODELS, "HOME-MARKET")["terms"]
    maker.press("next", title="Wider", reference="No. 18 / 40")
    assert {code: each["source"] for code, each in drafted().items()} == dict.fromkeys(
        ["WIDE", "NO-18/40"], "No. 18 / 40: Wider"
    )
    maker.press("use", existing="STANDARD")
    assert list(drafted()) == ["NO-18/40"]


def test_stages_typed_before_the_tables_wait_for_them(maker):
    maker.press("stages")
    maker.press("tables", stage(0, DAYS[0], products="AXA"))
    maker.press("next", existing="SPANISH")
    maker.press("next")
    assert conversions() == [(DAYS[0], "SPANISH", [], ["AXA"])]


def test_products_by_isin_former_name_and_pasted_table(at_stages):
    publish(amendment("AKE", "2016-01-04", name="Specialties, Ltd", underlying_isin="FR0010313833"))
    typed = "ACR\tBYG\r\nAFR  CAJ\nSpecialties, Ltd\nArkema; FR0010313833\nAir Liquide\nBE11"
    at_stages.press("next", stage(0, DAYS[0], products=typed))
    assert conversions() == [(DAYS[0], "SPANISH", ["BE11"], ["ACR", "AFR", "AIR", "AKE", "BYG", "CAJ"])]


@pytest.mark.parametrize("typed", ["AFR, AIR", "AIR and Air France"])
def test_a_code_that_is_a_word_of_another_name_stays_its_own_product(at_stages, typed):
    at_stages.press("next", stage(0, DAYS[0], products=typed))
    assert conversions() == [(DAYS[0], "SPANISH", [], ["AFR", "AIR"])]


def test_removing_a_stage_keeps_the_others(at_stages):
    at_stages.press("add", stage(0, DAYS[0], products="AXA"))
    at_stages.press("remove-0", {"row1-products": "BNP"})
    assert conversions() == [(DAYS[1], "SPANISH", [], ["BNP"])]


def test_a_past_date_needs_the_reason_for_a_correction(at_stages):
    at_stages.press("review", stage(0, "2015-06-03", products="AXA"))
    at_stages.press("submit")
    assert ChangeRequest.objects.first().status == "draft"
    at_stages.press("submit", correction_reason="Entered late")
    assert ChangeRequest.objects.first().status == "submitted"


def test_a_file_that_is_no_pdf_is_refused(maker):
    maker.press("document")
    maker.press("next", file=SimpleUploadedFile("a.pdf", b"text"))
    assert maker.step == "document" and "Only a PDF file can be attached." in maker.text


def test_a_reference_is_entered_once(maker):
    maker.open("/admin/circular/")
    maker.press("next", title="Again", reference="234/09")
    assert "Circular 234/09 has been entered already." in maker.text
    maker.press("next", reference="17/40")
    assert [draft.title for draft in ChangeRequest.objects.filter(status="draft")] == ["Again"]


def test_only_the_drafts_maker_has_its_steps(at_stages, signed_in):
    at_stages.press("show", stage(0, DAYS[0], products="AXA"))
    draft = ChangeRequest.objects.first()
    assert signed_in("checker").get("/admin/circular/").status_code == 403
    colleague = Maker(signed_in("maker2"))
    assert colleague.client.post(at_stages.path, {"go": "remove-0"}).url == draft.get_absolute_url()
    drafts.take_over(user=user("maker2"), draft=draft)
    colleague.open(at_stages.path)
    assert colleague.typed["row0-products"] == "AXA"
