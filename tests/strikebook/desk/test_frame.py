"""The side bar, and what holds for every page within it."""

import re
from html import unescape

import pytest

from refdata.changes import drafts
from refdata.models import ChangeRequest, Subscription
from tests.refdata.admin.forms import form_data, record_url
from tests.staff import SOON, amendment, draft, publish, rename, user

pytestmark = pytest.mark.django_db


def menu_of(client, path="/admin/records/"):
    menu = re.search(r'<nav class="menu".*?<div class="me">', client.get(path).text, re.DOTALL)[0]
    links = re.findall(r'<a href="([^"]+)"([^>]*)>.*?</svg>([^<]+)', menu, re.DOTALL)
    return {label.strip(): (unescape(url), "aria-current" in rest) for url, rest, label in links}


@pytest.mark.parametrize(
    ("role", "own_job"),
    [
        ("maker", "Apply a circular"),
        ("checker", "Review requests"),
        ("operator", "List the next day"),
        ("auditor", "Verify the history"),
    ],
)
def test_a_menu_has_the_roles_own_jobs_and_each_can_be_opened(signed_in, role, own_job):
    client = signed_in(role)
    menu = menu_of(client)
    assert menu.keys() & {"Apply a circular", "Review requests", "List the next day", "Verify the history"} == {own_job}
    assert {label: client.get(url, follow=True).status_code for label, (url, _) in menu.items()} == dict.fromkeys(
        menu, 200
    )


def test_the_menu_marks_the_job_at_hand_and_a_list_has_a_plain_title(signed_in):
    client = signed_in("maker")
    for path, job in (("refdata/product/", "Find a product"), ("refdata/product/add/", "Add a product")):
        assert [label for label, (_, is_marked) in menu_of(client, f"/admin/{path}").items() if is_marked] == [job]
    assert "<h1>Cash markets</h1>" in client.get("/admin/refdata/cashmarket/").text


def test_a_double_click_on_revert_makes_one_draft_and_another_visit_another(signed_in):
    request = publish(rename("New")).request
    client = signed_in("maker")
    url = f"/admin/refdata/changerequest/{request.pk}/revert/"
    form = form_data(client.get(request.get_absolute_url()))
    first, second = (client.post(url, form) for _ in range(2))
    assert (second.url, ChangeRequest.objects.filter(status="draft").count()) == (first.url, 1)
    client.post(url, form_data(client.get(request.get_absolute_url())))
    assert ChangeRequest.objects.filter(status="draft").count() == 2


def test_a_form_that_had_errors_can_be_sent_again_and_then_acts_once(signed_in):
    client = signed_in("admin")
    url = "/admin/refdata/subscription/add/"
    form = form_data(client.get(url)) | {"name": "A subscriber"}
    assert [client.post(url, form).status_code for _ in range(2)] == [200, 200]
    assert [client.post(url, form | {"url": "https://example.com/"}).status_code for _ in range(2)] == [302, 302]
    assert Subscription.objects.count() == 1


def test_a_form_whose_draft_was_taken_over_gives_back_what_was_typed(signed_in):
    request = draft(amendment("AXA", SOON, tick_size="0.01"))
    client = signed_in("maker")
    record = record_url("amendments", f"AXA-{SOON}")
    forms = {
        record: form_data(client.get(record)) | {"source": "My words"},
        f"/admin/refdata/changerequest/{request.pk}/describe/": {"title": "My words"},
        f"/admin/circular/{request.pk}/circular/": {"title": "My words"},
    }
    drafts.take_over(user=user("maker2"), draft=request)
    for url, form in forms.items():
        page = client.post(url, form)
        assert (page.status_code, "maker2 has taken over" in page.text, "My words" in page.text) == (409, True, True)
