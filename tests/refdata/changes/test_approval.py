"""An approval publishes exactly what a second person was shown, or nothing."""

from datetime import timedelta

import pytest
from django.contrib.auth.models import Group
from django.utils import timezone

from refdata import models
from refdata.audit.verify import verify
from refdata.changes import decisions, drafts
from refdata.changes.content import Review, changes_of
from refdata.errors import Conflict, Incomplete, WrongPerson
from refdata.models import Product
from refdata.records import kinds, state
from tests.staff import approve, convert, delete, edit, new_product, publish, record, rename, submit, user

pytestmark = pytest.mark.django_db


def test_nothing_is_live_before_approval_and_all_of_it_after():
    terms = record(kinds.STRIKE_MODELS, "SPANISH")["terms"]
    request = submit(
        convert(model="NEW", products=["SAP"]), edit(kinds.STRIKE_MODELS, "NEW", terms=terms), new_product("SAP")
    )
    assert (state.latest().number, models.StrikeModel.objects.filter(pk="NEW").exists()) == (3, False)
    revision = approve(request)
    assert (revision.number, revision.makers, revision.checker) == (4, "maker", "checker")
    assert models.ConvertedProduct.objects.get(product="SAP").conversion.model.terms.count() == 2
    assert models.Product.history.get(code="SAP").revision == revision
    assert verify().faults == []


def test_every_kind_of_write_leaves_live_rows_equal_to_their_history():
    terms, schedule = record(kinds.STRIKE_MODELS, "SPANISH")["terms"], record(kinds.SCHEDULES, "234/09")["conversions"]
    for change in (
        lambda: edit(kinds.STRIKE_MODELS, "NEW", terms=terms),
        lambda: edit(kinds.STRIKE_MODELS, "NEW", terms=[terms[0] | {"strikes_each_side": 9}, terms[1]], name="Wide"),
        lambda: edit(kinds.STRIKE_MODELS, "NEW", terms=terms[1:]),
        lambda: delete(kinds.STRIKE_MODELS, "NEW"),
        lambda: edit(kinds.STRIKE_MODELS, "NEW", terms=terms),
        lambda: edit(kinds.SCHEDULES, "234/09", conversions=[schedule[0] | {"products": ["AXA"]}, schedule[2]]),
        lambda: delete(kinds.SCHEDULES, "293/08"),
        lambda: edit(kinds.CALENDARS, "EUREX", holidays=record(kinds.CALENDARS, "EUREX")["holidays"][:-1]),
    ):
        publish(change())
        assert verify().faults == []
    assert models.Band.history.filter(history_type="-").count() == 27
    assert models.Holiday.history.filter(revision=11).count() == 1


def test_no_author_approves_not_even_a_superuser():
    with pytest.raises(WrongPerson, match="wrote part"):
        approve(submit(rename("AXA SA"), by="admin"), by="admin")


def test_authorship_survives_a_rework_by_someone_else():
    user("maker").groups.add(Group.objects.get(name="checker"))
    rejected = decisions.reject(user=user("checker"), request=submit(rename("AXA SA")), comment="Not yet")
    again = decisions.submit(user=user("maker2"), request=drafts.rework(user=user("maker2"), request=rejected))
    with pytest.raises(WrongPerson, match="wrote part"):
        approve(again, by="maker")
    assert approve(again).makers == "maker maker2"
    assert changes_of(rejected)[0].after["name"] == "AXA SA"


def test_what_is_applied_is_what_was_shown():
    request = submit(rename("Shown"))
    shown = Review(request).digest
    with pytest.raises(Conflict):
        drafts.stage(user=user("maker"), draft=request, changes=[rename("Other", "BNP")])
    request.items.update(after=rename("Swapped").after)
    with pytest.raises(Conflict, match="not what you reviewed"):
        decisions.approve(user=user("checker"), request=request, digest=shown)
    assert state.latest().number == 3


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (lambda: rename("One"), lambda: rename("Two"), "Product AXA was changed in revision 4"),
        (lambda: delete(kinds.PRODUCTS, "ZDC"), lambda: rename("Two", "ZDC"), "Product ZDC was deleted in revision 4"),
        (lambda: new_product("SAP"), lambda: new_product("SAP", name="SAP"), "Product SAP was created in revision 4"),
        (lambda: convert("1/99", groups=["FR12"]), lambda: convert("2/99", groups=["FR12"]), "already converted"),
        (lambda: delete(kinds.GROUPS, "DE11"), lambda: new_product("SAP"), "Unknown product group: DE11"),
    ],
)
def test_the_second_of_two_clashing_requests_is_refused_and_kept(first, second, message):
    requests = [submit(change(), correction="To test") for change in (first, second)]
    approve(requests[0])
    with pytest.raises(Conflict, match=message):
        approve(requests[1])
    requests[1].refresh_from_db()
    assert (state.latest().number, requests[1].status, requests[1].items.count()) == (4, "submitted", 1)


def test_a_request_becomes_a_correction_while_it_waits(monkeypatch):
    with pytest.raises(Incomplete, match="already past"):
        submit(convert(day="2020-01-02", groups=["FR12"]))
    request, later = submit(convert(groups=["FR12"])), timezone.now() + timedelta(days=100)
    monkeypatch.setattr(timezone, "now", lambda: later)
    with pytest.raises(Conflict, match="already past"):
        approve(request)


def test_revisions_stay_apart_when_the_clock_stands_still(monkeypatch):
    frozen = timezone.now()
    monkeypatch.setattr(timezone, "now", lambda: frozen)
    first, second = publish(rename("One")), publish(rename("Two"))
    names = [state.load(state.resolve(known_at=r.approved_at))["products"]["AXA"]["name"] for r in (first, second)]
    assert names == ["One", "Two"]


def test_a_failure_in_mid_approval_leaves_nothing(monkeypatch):
    request = submit(rename("AXA SA"))
    monkeypatch.setattr(decisions, "_close", lambda *args: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        approve(request)
    assert (state.latest().number, models.Product.objects.get(pk="AXA").name, verify().faults) == (3, "AXA", [])


def test_every_record_of_an_approval_reaches_the_live_tables():
    publish(new_product("ONE"), new_product("TWO"), delete(kinds.PRODUCTS, "ZDC"))
    live = Product.objects.filter(code__in=["ONE", "TWO", "ZDC"])
    assert set(live.values_list("code", flat=True)) == {"ONE", "TWO"}


def test_an_approved_request_is_shown_against_the_revision_before_it():
    revision = publish(rename("AXA SA"))
    assert Review(revision.request).version.number == revision.number - 1
