"""Several people on one request's page, and the list that leads them there."""

import re
from datetime import date
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from refdata.records import kinds
from strikes.rules.snapshot import today
from tests.refdata.admin.forms import form_data
from tests.refdata.conftest import PDF
from tests.staff import SOON, about_expiry, amendment, convert, corporate_action, draft, publish, submit

pytestmark = pytest.mark.django_db
LIST = "/admin/refdata/changerequest/"


def step(request, name):
    return f"{LIST}{request.pk}/{name}/"


def warned():
    publish(amendment("SGE", "2015-06-03", contract_size="100"))
    return submit(amendment("SGE", SOON, contract_size="10000"))


def test_a_comment_keeps_the_ticks_and_the_decision_keeps_who_ticked(signed_in):
    request, checker = warned(), signed_in("checker")
    page = checker.get(step(request, "change"))
    mark = page.context["warnings"][0][0]
    typed = {"checked": mark, "comment": "Half a thought", "text": "Is it <b>meant</b>?"}
    page = checker.post(step(request, "comment"), form_data(page) | typed, follow=True)
    assert "Is it &lt;b&gt;meant&lt;/b&gt;?" in page.text
    shown = form_data(page)
    assert (shown["checked"], shown["comment"], shown["text"].strip()) == (mark, "Half a thought", "")
    checker.post(step(request, "approve"), shown)
    page = signed_in("auditor").get(step(request, "change")).text
    assert "is far from the 100" in page and "Ticked by checker" in page and "Half a thought" in page


def test_a_refused_approval_keeps_an_unsent_comment_and_a_rejection_shows_what_was_not_ticked(signed_in):
    request, checker = warned(), signed_in("checker")
    shown = form_data(checker.get(step(request, "change"))) | {"text": "Unsent"}
    assert form_data(checker.post(step(request, "approve"), shown))["text"] == "Unsent"
    page = checker.post(step(request, "reject"), shown, follow=True).text
    assert "Not ticked" in page and "Unsent" in page


def test_send_back_take_over_and_see_what_changed(signed_in):
    request, checker, colleague = warned(), signed_in("checker"), signed_in("maker2")
    assert "Say what the maker should change" in checker.post(step(request, "send-back"), {"comment": ""}).text
    assert colleague.post(step(request, "send-back"), {"comment": "No"}).status_code == 403
    checker.post(step(request, "send-back"), {"comment": "Should it be 200?"})
    page = colleague.get(step(request, "change")).text
    assert "Should it be 200?" in page and "Take over" in page
    assert checker.post(step(request, "take-over")).status_code == 403
    page = colleague.post(step(request, "take-over"), follow=True)
    edit = f"/admin/refdata/amendment/SGE-{SOON}/change/"
    colleague.post(edit, form_data(colleague.get(edit)) | {"contract_size": "200"})
    colleague.post(step(request, "submit"), form_data(page))
    page = checker.get(step(request, "change"))
    since = page.text.split('id="since"')[1].split("</section>")[0]
    assert "<del>10000</del>" in since and "<ins>200</ins>" in since
    assert page.context["authors"] == ["maker", "maker2"]


@pytest.mark.parametrize("unsound", [{}, {"is_correction": "on"}])
def test_attaching_and_removing_keep_the_description(maker, unsound):
    request = draft(amendment("SGE", SOON, name="SocGen"))
    typed = {"title": "Just typed", "reason": "Not saved", "text": "A note"} | unsound
    page = maker.post(step(request, "attachments"), typed | {"file": SimpleUploadedFile("a.pdf", PDF)}, follow=True)
    assert typed.items() <= form_data(page).items()
    typed["title"] = "Typed again"
    page = maker.post(step(request, f"attachments/{request.attachments.get().pk}/remove"), typed, follow=True)
    assert typed.items() <= form_data(page).items()
    assert not request.attachments.exists()


def test_a_chosen_file_is_attached_on_submission(maker):
    request = draft(amendment("SGE", SOON, name="SocGen"))
    maker.post(step(request, "submit"), {"title": "A", "reason": "B", "file": SimpleUploadedFile("a.pdf", PDF)})
    request.refresh_from_db()
    assert (request.status, request.attachments.get().name) == ("submitted", "a.pdf")


def test_a_request_names_the_others_on_its_products(maker):
    request = draft(amendment("SGE", SOON, name="SocGen"))
    others = [submit(convert(groups=["FR11"])), draft(amendment("SGE", "2016-01-04", name="SG"))]
    submit(amendment("AXA", SOON, name="AXA SA"))
    assert [other for other, _shared in maker.get(step(request, "change")).context["other_requests"]] == others


def test_the_list_is_by_urgency_and_finds_by_number_name_and_kind(signed_in):
    later = submit(amendment("AXA", SOON, name="AXA SA"))
    extra = submit(about_expiry(kinds.EXTRA_STRIKES, "SGE", f"{int(SOON[:4]) + 1}-12", strikes="74"))
    unfinished = draft(amendment("BNP", SOON, name="BNP"))
    checker = signed_in("checker")

    def found(**query):
        return [each.pk for each in checker.get(LIST, query).context["cl"].result_list]

    assert found() == [extra.pk, later.pk, unfinished.pk, 3, 2, 1]
    assert found(q=f"#{later.pk}") == [later.pk]
    assert found(q="societe generale", status__exact="submitted") == [extra.pk]
    assert found(kind=kinds.AMENDMENTS, person="maker") == [later.pk, unfinished.pk]
    tabs = checker.get(LIST, {"status__exact": "draft"}).context["cl"].tabs()
    assert [tab["count"] for tab in tabs] == [6, 2, 1, 3, 0, 0]
    assert len(checker.get(f"{LIST}export.csv?status__exact=submitted").content.splitlines()) == 3


def test_the_lists_queries_do_not_grow(signed_in):
    checker = signed_in("checker")
    counts = []
    for codes in (["AXA"], ["BNP", "CAR", "SGE"]):
        for code in codes:
            submit(amendment(code, SOON, name="New"))
            draft(amendment(code, SOON, name="Other"))
        checker.get(LIST)
        with CaptureQueriesContext(connection) as queries:
            checker.get(LIST)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_the_warning_about_a_contract_size_links_to_the_form_that_mends_it(maker, command, file):
    command("load_series", file(f"date,product,expiry,strikes\n{today()},SGE,{far_expiry()},60 64"))
    request = draft(corporate_action("SGE", SOON, shares_before="1", shares_after="2"))
    page = maker.get(step(request, "change")).text
    link = unescape(re.search(r'href="([^"]*focus=contract_size[^"]*)"', page)[1])
    mended = maker.post(link, form_data(maker.get(link)) | {"contract_size": "100"}, follow=True)
    assert mended.redirect_chain[-1][0] == request.get_absolute_url()
    assert "states no contract size" in page and "states no contract size" not in mended.text


def far_expiry():
    """The third Friday of next year's December."""
    days = (date(today().year + 1, 12, day) for day in range(15, 22))
    return next(day for day in days if day.weekday() == 4)
