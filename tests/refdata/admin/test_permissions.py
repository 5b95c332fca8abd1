"""One suite over every model and every role."""

import re

import pytest
from django.contrib import admin
from django.contrib.admin.utils import quote
from django.contrib.auth.models import User

from refdata.audit.rows import ALL_MODELS
from refdata.models import AuditEntry, ChangeItem
from refdata.records import kinds, state
from strikes.models import Run, SettlementPrice
from tests.refdata.admin.forms import form_data, list_url, record_url
from tests.shared_data import shared
from tests.staff import every_kind, rename, submit

ROLES = {"maker", "checker", "auditor", "operator", "admin"}
CAST = [*sorted(ROLES), "reader", "anonymous"]
MAKERS = {"maker", "admin"}


@pytest.fixture(scope="module", autouse=True)
def codes(django_db_setup, django_db_blocker):
    with shared(django_db_blocker, every_kind) as found:
        yield found


@pytest.fixture(scope="module")
def forms_by_kind():
    """Each record's form as a maker is given it. The first test that needs one reads it."""
    return {}


def lets_in(response):
    return response.status_code in (200, 302) and "/login/" not in response.get("Location", "")


@pytest.mark.parametrize("name", CAST)
def test_reference_data(signed_in, codes, name):
    client = signed_in(name)
    for kind, code in codes.items():
        pages = [record_url(kind, code, "change"), record_url(kind, code, "history")]
        for url in (
            *pages,
            *(list_url(kind) + page for page in ("", "?q=a", "export.csv", "template.xlsx", "choices/")),
        ):
            assert lets_in(client.get(url)) == (name in ROLES), url
        for url in (list_url(kind) + "add/", list_url(kind) + "import/", record_url(kind, code, "delete")):
            assert lets_in(client.get(url)) == lets_in(client.post(url)) == (name in MAKERS), url
        assert lets_in(client.post(pages[0])) == (name in MAKERS)


@pytest.mark.parametrize("name", CAST)
def test_everything_else(signed_in, name):
    client, operators, auditors = signed_in(name), {"operator", "admin"}, {"auditor", "admin"}
    for url, allowed in {
        "search/?q=a": ROLES,
        "coming/": ROLES,
        "strikes/run/forecast/": ROLES,
        "refdata/product/AXA/": ROLES,
        "refdata/product/AXA/withdraw/": MAKERS,
        "circular/": MAKERS,
        "imports/": MAKERS,
        "refdata/changerequest/": ROLES,
        "refdata/changerequest/3/change/": ROLES,
        "refdata/revision/": ROLES,
        "refdata/revision/2/change/": ROLES,
        "refdata/revision/compare/": ROLES,
        "refdata/revision/verify/": auditors,
        "refdata/auditentry/": auditors,
        "refdata/auditentry/1/change/": auditors,
        "refdata/auditentry/export.csv": auditors,
        "auth/user/": auditors,
        "auth/user/add/": {"admin"},
        f"auth/user/{User.objects.get(username='checker').pk}/password/": {"admin"},
        f"auth/user/{User.objects.get(username='checker').pk}/delete/": set(),
        "knox/authtoken/add/": ROLES,
        "axes/accessattempt/": {"admin"},
        "strikes/settlementprice/": ROLES,
        "strikes/settlementprice/held/": ROLES,
        "strikes/settlementprice/upload/": operators,
        "strikes/run/": ROLES,
        "strikes/run/start/": operators,
        "strikes/series/": ROLES,
        "strikes/series/reconcile/": ROLES,
        "strikes/series/load/": operators,
    }.items():
        assert lets_in(client.get(f"/admin/{url}")) == (name in allowed), url


@pytest.mark.slow
@pytest.mark.parametrize("name", CAST)
def test_no_post_to_any_admin_url_changes_live_data(signed_in, codes, forms_by_kind, name):
    if not forms_by_kind:
        maker = signed_in("maker")
        forms_by_kind |= {kind: form_data(maker.get(record_url(kind, code))) for kind, code in codes.items()}
    request, client = submit(rename("AXA SA")), signed_in(name)
    approved = state.latest()
    runs = Run.objects.count()
    tables = [table for model in ALL_MODELS for table in (model, model.history.model)]
    before = [list(table.objects.order_by("pk").values()) for table in tables]
    posted = 0
    for model, model_admin in admin.site._registry.items():
        kind = kinds.KIND_OF.get(model)
        filled = forms_by_kind[kind] if kind else {}
        data = filled | {
            "source": "Posted",
            "post": "yes",
            "action": "delete_selected",
            "_selected_action": codes.get(kind, 1),
        }
        values = {"object_id": quote(codes.get(kind, "999")), "revision": 1, "step": "approve", "file_format": "csv"}
        for pattern in model_admin.get_urls():
            route = re.sub(
                r"<(?:\w+:)?(\w+)>", lambda m, values=values: str(values.get(m[1], request.pk)), str(pattern.pattern)
            )
            for extra in ({}, {"_saveasnew": "", "code": "COPY"}, {}):
                response = client.post(f"/admin/{model._meta.app_label}/{model._meta.model_name}/{route}", data | extra)
                assert response.status_code < 500
                if response.status_code in (403, 405) or "/login/" in response.get("Location", ""):
                    break
            posted += 1
    assert posted > 140
    assert state.latest() == approved
    assert [list(table.objects.order_by("pk").values()) for table in tables] == before
    assert (ChangeItem.objects.count() > 1) == (name in MAKERS)
    assert (SettlementPrice.objects.count(), Run.objects.count()) == (0, runs)


def test_an_auditor_sees_users_but_no_password_hash_and_changes_nothing(signed_in):
    url, entries = f"/admin/auth/user/{User.objects.get(username='checker').pk}/change/", AuditEntry.objects.count()
    assert "md5" in signed_in("admin").get(url).text
    page = signed_in("auditor").get(url)
    assert "checker@example.com" in page.text and "md5" not in page.text
    assert signed_in("auditor").post(url, {"username": "x"}).status_code == 403
    assert AuditEntry.objects.count() == entries
