"""Two requests that are each sound must not publish, together, what nobody has seen."""

import pytest

from refdata.changes import decisions
from refdata.changes.content import Review
from refdata.errors import Conflict
from refdata.models import ChangeRequest
from refdata.records import kinds, state
from tests.refdata.admin.forms import form_data
from tests.staff import SOON, about_expiry, approve, convert, edit, holiday, new_product, publish, rename, submit, user

pytestmark = pytest.mark.django_db


def model(interval, code="NEW"):
    bands = [{"lower": "0", "interval": interval}]
    return edit(kinds.STRIKE_MODELS, code, terms=[{"months": None, "strikes_each_side": 1, "bands": bands}])


@pytest.fixture
def pair():
    publish(model("0.5"))
    return [submit(convert(model="NEW", groups=["FR11"])), submit(model("50"))]


@pytest.mark.parametrize("first", [0, 1])
def test_the_second_is_refused_until_it_is_reviewed_again(pair, signed_in, first):
    checker, second = signed_in("checker"), pair[1 - first]
    url = f"/api/v1/change-requests/{second.pk}/"
    seen = checker.get(url).json()
    approve(pair[first])
    for body in ({}, {"revision": seen["impact"]["revision"]}, {"revision": 1}):
        refusal = checker.post(f"{url}approve/", body | {"digest": seen["digest"]}, "application/json")
        assert refusal.status_code == 409 and "Review its impact again" in refusal.json()["detail"]
    assert checker.post(f"{url}approve/", {"digest": seen["digest"], "revision": 6}, "application/json").json() == {
        "revision": ["Give a revision from 1 to 5."]
    }
    again = {"digest": seen["digest"], "revision": checker.get(url).json()["impact"]["revision"]}
    assert checker.post(f"{url}approve/", again, "application/json").json()["revision"] == 6


def test_the_page_sends_the_revision_that_it_showed(pair, signed_in):
    checker, url = signed_in("checker"), pair[0].get_absolute_url()
    stale = form_data(checker.get(url))
    approve(pair[1])
    page = checker.post(url.replace("/change/", "/approve/"), stale, follow=True)
    assert "The impact differs for: ACR" in page.text and state.latest().number == 5
    checker.post(url.replace("/change/", "/approve/"), form_data(page))
    assert state.latest().number == 6


def test_a_request_from_the_first_release_is_held_to_the_time_of_its_submission(pair):
    ChangeRequest.objects.filter(status="submitted").update(submitted_against=None)
    approve(pair[0])
    with pytest.raises(Conflict, match="since revision 4"):
        approve(pair[1])


@pytest.mark.parametrize(
    "other",
    [
        lambda: rename("AXA SA"),
        lambda: model("1", "OTHER"),
        lambda: new_product("SAP"),
        lambda: holiday("EUREX", "2040-03-16"),
        lambda: convert("2/99", groups=["FR12"]),
        lambda: about_expiry(kinds.OVERRIDES, "AXA", "2040-06", last_trading_date="2040-06-14"),
    ],
)
def test_unrelated_approvals_are_not_in_the_way(pair, other):
    publish(other())
    assert approve(pair[0]).number == 6


@pytest.mark.parametrize(
    ("mine", "other"),
    [
        (lambda: convert(model="NEW", groups=["FR11"]), lambda: new_product("NEW", group="FR11")),
        (lambda: new_product("SAP", listed_from=SOON), lambda: convert(model="NEW", groups=["DE11"])),
        (lambda: new_product("SAP", group=None, starting_model="NEW"), lambda: model("50")),
        (lambda: new_product("SAP", cycle="OWN"), lambda: edit(kinds.CYCLES, "OWN", quarterly=9)),
        (lambda: edit(kinds.PRODUCTS, "AXA", cycle="OWN"), lambda: edit(kinds.CYCLES, "OWN", yearly=1)),
    ],
)
def test_related_ones_are(mine, other):
    publish(model("0.5"), edit(kinds.CYCLES, "OWN", max_term_months=7, monthly=3, calendar="EUREX"))
    request = submit(mine(), correction="To test")
    publish(other())
    with pytest.raises(Conflict, match="The impact differs"):
        approve(request)
    assert decisions.approve(user=user("checker"), request=request, digest=Review(request).digest, revision=5)
