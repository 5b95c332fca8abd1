"""A request's steps through the API, and who may take them."""

import pytest
from django.test import Client

from tests.staff import amendment, convert, draft, publish, rename, submit, user


@pytest.fixture
def call(command):
    def send(name, path, body=None):
        client = Client(headers={"Authorization": f"Token {command('token', name).strip()}"} if name else {})
        url = f"/api/v1/change-requests/{path}"
        return client.get(url) if body is None else client.post(url, body, "application/json")

    return send


def test_from_draft_to_revision(call, api):
    pk = draft(rename("AXA SA")).pk
    assert list(call("maker", f"{pk}/submit/", {}).json()) == ["title"]
    assert call("maker", f"{pk}/submit/", {"title": "New name", "reason": "Renamed"}).json()["status"] == "submitted"
    shown = call("checker", f"{pk}/").json()
    assert shown["items"][0]["diff"] == [{"label": "Name", "before": "AXA", "after": "AXA SA"}]
    assert call("checker", "?status=submitted").json()["results"][0]["digest"] == shown["digest"]
    assert list(call("checker", f"{pk}/approve/", {}).json()) == ["digest"]
    assert call("checker", f"{pk}/approve/", {"digest": "0" * 64}).status_code == 409
    approved = call("checker", f"{pk}/approve/", {"digest": shown["digest"]}).json()
    assert (approved["status"], approved["revision"], approved["digest"]) == ("approved", 4, shown["digest"])
    assert call("checker2", f"{pk}/approve/", {"digest": shown["digest"]}).status_code == 409
    assert api("products/AXA/").json()["name"] == "AXA SA"


@pytest.mark.parametrize(
    ("step", "allowed"),
    [
        ("approve", {"checker", "admin"}),
        ("reject", {"checker", "admin"}),
        ("withdraw", {"maker"}),
        ("submit", {"maker"}),
        ("send-back", {"checker", "admin"}),
        ("take-over", {"maker", "maker2", "admin"}),
        ("comments", {"maker", "maker2", "checker", "auditor", "operator", "admin"}),
    ],
)
@pytest.mark.parametrize("name", ["maker", "maker2", "checker", "auditor", "operator", "admin", "reader", None])
def test_who_may_take_each_step(call, step, allowed, name):
    pk = (draft if step in ("submit", "take-over") else submit)(rename("AXA SA")).pk
    body = {"digest": call("auditor", f"{pk}/").json()["digest"], "comment": "No", "title": "T", "reason": "R"}
    body["text"] = "A question"
    assert call(name, f"{pk}/{step}/", body).status_code == (200 if name in allowed else 403 if name else 401)


def test_requests_are_for_staff_roles_only(call):
    assert [call(name, "").status_code for name in (None, "reader", "operator")] == [401, 403, 200]
    assert call("auditor", f"{10**30}/").status_code == 404


def test_a_conflict_is_named(call):
    pk = submit(rename("Second")).pk
    publish(rename("First"))
    response = call("checker", f"{pk}/approve/", {"digest": call("checker", f"{pk}/").json()["digest"]})
    assert (response.status_code, response.json()["problems"]) == (409, ["Product AXA was changed in revision 4."])


def test_a_correction_needs_its_reason(call):
    pk, body = draft(convert(day="2020-01-02", groups=["FR12"])).pk, {"title": "T", "reason": "R"}
    assert "2020-01-02" in call("maker", f"{pk}/submit/", body).json()["correction_reason"][0]
    assert (
        call("maker", f"{pk}/submit/", body | {"correction_reason": "Missed"}).json()["corrects_from"] == "2020-01-02"
    )


def test_a_session_needs_its_csrf_token(db):
    client = Client(enforce_csrf_checks=True)
    client.force_login(user("maker"), "django.contrib.auth.backends.ModelBackend")
    pk = submit(rename("AXA SA")).pk
    assert client.get(f"/api/v1/change-requests/{pk}/").status_code == 200
    refusal = client.post(f"/api/v1/change-requests/{pk}/withdraw/")
    assert refusal.status_code == 403 and "CSRF" in refusal.json()["detail"]


def test_a_request_is_discussed_sent_back_taken_over_and_approved(call, api):
    pk = submit(rename("AXA SA")).pk
    seen = call("checker", f"{pk}/comments/", {"text": "A secret question"}).json()
    assert list(call("checker", f"{pk}/send-back/", {}).json()) == ["comment"]
    assert call("checker", f"{pk}/send-back/", {"comment": "A secret doubt"}).json()["status"] == "draft"
    assert call("maker2", f"{pk}/take-over/", {}).json()["makers"] == ["maker", "maker2"]
    call("maker2", f"{pk}/items/", {"items": [{"kind": "products", "code": "AXA", "after": {"name": "AXA SE"}}]})
    again = call("maker2", f"{pk}/submit/", {}).json()
    assert again["since_last_submission"]["items"][0]["diff"] == [
        {"label": "Name", "before": "AXA SA", "after": "AXA SE"}
    ]
    assert call("checker", f"{pk}/approve/", {"digest": seen["digest"]}).status_code == 409
    approved = call("checker", f"{pk}/approve/", {"digest": again["digest"]}).json()
    said = [(each["type"], each["by"], each["text"]) for each in approved["comments"]]
    assert said == [("comment", "checker", "A secret question"), ("sent_back", "checker", "A secret doubt")]
    assert [step["type"] for step in approved["steps"]] == ["submitted", "sent_back", "taken_over", "submitted"]
    assert call("maker", f"{pk}/comments/", {"text": "Too late"}).status_code == 409
    for path in ("/api/v1/events/", "/api/v1/revisions/", f"/notices/{approved['revision']}/"):
        public = Client().get(path)
        assert (public.status_code, "secret" in public.text) == (200, False)


@pytest.mark.parametrize("body", [{}, {"text": " "}, {"text": ["a"]}, {"text": "x" * 4001}, {"text": "\0"}])
def test_a_comment_must_be_text(call, body):
    response = call("checker", f"{submit(rename('AXA SA')).pk}/comments/", body)
    assert (response.status_code, list(response.json())) == (400, ["text"])


def test_a_decided_request_has_the_warnings_that_stood_and_the_api_ticks_none(call):
    pk = submit(amendment("AXA", "2099-01-02", name="AXA SA")).pk
    shown = call("checker", f"{pk}/").json()
    assert shown["warnings"] and shown["kept_warnings"] is None
    approved = call("checker", f"{pk}/approve/", {"digest": shown["digest"]}).json()
    assert approved["warnings"] == shown["warnings"]
    assert approved["kept_warnings"] == [
        {"text": each, "as_read": each, "ticked_by": None} for each in shown["warnings"]
    ]
    shipped = call("auditor", "1/").json()
    assert (shipped["warnings"], shipped["kept_warnings"]) == ([], None)
