"""Edits reach the draft that they were meant for, and no draft is stuck for ever."""

import pytest

from refdata.changes import decisions, drafts
from refdata.errors import WrongPerson
from refdata.models import AuditEntry, ChangeItem
from refdata.records import kinds
from tests.refdata.admin.forms import form_data, record_url
from tests.staff import draft, rename, user

pytestmark = pytest.mark.django_db
URL = "/admin/refdata/cashmarket/XPAR/change/"


def holder():
    return ChangeItem.objects.get(code="XPAR").request


def test_a_form_left_open_saves_into_the_draft_that_it_was_opened_for(signed_in):
    first = draft(rename("AXA SA"))
    data = form_data(signed_in("maker").get(URL))
    draft(rename("BNP SA", "BNP"))
    signed_in("maker").post(URL, data | {"name": "Paris"})
    assert holder() == first


def test_one_opened_without_a_draft_starts_its_own(signed_in):
    data = form_data(signed_in("maker").get(URL))
    other = draft(rename("AXA SA"))
    signed_in("maker").post(URL, data | {"name": "Paris"})
    assert holder() != other


def test_if_that_draft_was_submitted_the_maker_is_asked_and_loses_nothing(signed_in):
    first = draft(rename("AXA SA"))
    data = form_data(signed_in("maker").get(URL))
    deleting = form_data(signed_in("maker").get(record_url(kinds.PRODUCTS, "ZDC", "delete")))
    decisions.submit(user=user("maker"), request=first, title="A title", reason="A reason")
    other = draft(rename("BNP SA", "BNP"))
    assert "no longer a draft" in signed_in("maker").post(record_url(kinds.PRODUCTS, "ZDC", "delete"), deleting).text
    page = signed_in("maker").post(URL, data | {"name": "Paris"})
    assert "no longer a draft" in page.text and ChangeItem.objects.count() == 2
    signed_in("maker").post(URL, form_data(page))
    assert holder() not in (first, other) and holder().items.get().after["name"] == "Paris"


def test_a_leavers_draft_can_be_closed_and_taken_over(signed_in):
    left = draft(rename("AXA SA"))
    with pytest.raises(WrongPerson):
        decisions.withdraw(user=user("checker"), request=left)
    leaver = user("maker")
    leaver.is_active = False
    leaver.save()
    url = left.get_absolute_url().replace("/change/", "/withdraw/")
    assert signed_in("auditor").post(url).status_code == 403
    assert url in signed_in("checker").get(left.get_absolute_url()).text
    signed_in("checker").post(url)
    assert AuditEntry.objects.values_list("makers", "checker").get(outcome="withdrawn") == ("maker", "checker")
    assert drafts.rework(user=user("maker2"), request=left).items.get().after["name"] == "AXA SA"
