"""Programs propose changes, and each fault is keyed by its item and field."""

import pytest

from refdata.models import ChangeRequest
from refdata.records import kinds, state
from tests.staff import SOON, every_kind, record

pytestmark = pytest.mark.django_db
URL = "/api/v1/change-requests/"
RENAME = {"kind": "products", "code": "axa", "after": {"name": "AXA SA"}}


@pytest.fixture
def post(signed_in):
    return lambda path, body, by="maker", **headers: signed_in(by).post(
        URL + path, body, "application/json", headers=headers
    )


def test_a_draft_from_its_items_to_its_approval(post, signed_in):
    amendment = {"kind": "amendments", "after": {"product": "bnp", "effective_date": SOON, "contract_size": 10.50}}
    response = post("", {"title": "A title", "reason": "A reason", "items": [RENAME]})
    pk = response.json()["id"]
    assert (response.status_code, response["Location"]) == (201, f"{URL}{pk}/")
    post(f"{pk}/items/", {"items": [amendment, {"kind": "products", "code": "AKE", "after": None}]})
    assert post(f"{pk}/items/", {"items": [RENAME]}, by="maker2").status_code == 403
    assert len(signed_in("maker").delete(f"{URL}{pk}/items/products/ake/").json()["items"]) == 2
    digest = post(f"{pk}/submit/", {}).json()["digest"]
    assert post(f"{pk}/items/", {"items": [RENAME]}).status_code == 409
    assert post(f"{pk}/approve/", {"digest": digest}).status_code == 403
    assert post(f"{pk}/approve/", {"digest": digest}, by="checker").json()["revision"] == 4
    assert (record(kinds.PRODUCTS, "AXA")["name"], record(kinds.PRODUCTS, "AXA")["group"]) == ("AXA SA", "FR11")
    assert record(kinds.AMENDMENTS, f"BNP-{SOON}")["contract_size"] == "10.5"


def test_every_record_sent_back_as_it_is_changes_nothing(post):
    every_kind()
    items = [{"kind": kind, "code": code, "after": r} for kind, rs in state.current().items() for code, r in rs.items()]
    assert post("", {"items": items}).json()["items"] == []


@pytest.mark.parametrize(
    ("item", "field", "message"),
    [
        ({"after": {"group": "XX99"}}, "group", "Unknown"),
        ({"after": {"nmae": "A"}}, "nmae", "Did you mean `name`?"),
        ({"after": {"listed_from": "2015-02-30"}}, "listed_from", "wrong format"),
        ({"after": {"contract_size": "1e999999"}}, "contract_size", "digits"),
        ({"after": {"code": "OTHER"}}, "code", "never changes"),
        ({"code": "NONE", "after": None}, "code", "no such product"),
        ({"code": "AXA"}, "code", "An earlier item"),
        ({"kind": "users"}, "kind", "not a valid choice"),
        ({"kind": "amendments", "after": {"name": "A"}}, "effective_date", "required"),
        ({"kind": "strike-models", "after": {"terms": [{"strikes_each_side": 3}]}}, "terms.0.bands", "one band"),
    ],
)
def test_errors_are_keyed_by_item_and_field_and_nothing_is_stored(post, item, field, message):
    response = post("", {"items": [RENAME, RENAME | {"code": "BNP"} | item]})
    assert message in response.json()["items"]["1"][field][0]
    assert (response.status_code, ChangeRequest.objects.count()) == (400, 3)


def test_a_retry_makes_one_draft(post):
    key, body = {"Idempotency-Key": "k"}, {"items": [RENAME]}
    assert post("", {"items": [RENAME | {"after": {"cycle": "NONE"}}]}, **key).status_code == 400
    assert (
        post("", body, **key).json()["id"]
        == post("", body, **key).json()["id"]
        != post("", body, "maker2", **key).json()["id"]
    )
    assert post("", body | {"title": "Another"}, **key).status_code == 422
    assert post("", body, "checker").status_code == 403
    assert ChangeRequest.objects.count() == 3 + 2
