import csv
import html
import io
import re
from datetime import timedelta

import pytest
from django.contrib import admin
from django.contrib.auth.models import Group
from django.db import connection
from django.db.models import ProtectedError
from django.test.utils import CaptureQueriesContext
from knox.models import AuthToken

from refdata.changes import decisions
from refdata.models import AuditEntry
from refdata.records import kinds
from strikebook import demo_market
from strikes.rules.snapshot import today
from tests.refdata.admin.forms import form_data
from tests.staff import convert, delete, draft, edit, every_kind, new_product, publish, rename, submit, user

TRAIL = "/admin/refdata/auditentry/"


@pytest.fixture
def auditor(signed_in):
    return signed_in("auditor")


def trail(client, **filters):
    text = b"".join(client.get(f"{TRAIL}export.csv", filters).streaming_content).decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert client.get(TRAIL, filters).context["page"].paginator.count == len(rows)
    return rows


def test_the_trail_has_deleted_records_and_rejected_requests(auditor):
    publish(delete(kinds.PRODUCTS, "ZDC"))
    decisions.reject(user=user("checker2"), request=submit(rename("=1+1"), by="maker2"), comment="=No")
    (deleted,) = trail(auditor, record="zodiac", person="maker")
    assert [deleted[name] for name in ("action", "makers", "checker", "reason", "revision")] == [
        "deleted",
        "maker",
        "checker",
        "A reason",
        "4",
    ]
    (rejected,) = trail(auditor, person="checker2", kind="products", since=today(), until=today())
    assert (rejected["outcome"], rejected["comment"], rejected["diff"]) == ("rejected", "'=No", "Name: AXA → =1+1")
    assert trail(auditor, since=today() + timedelta(days=1)) == []
    assert "Zodiac" in auditor.get("/admin/refdata/product/ZDC/change/", follow=True).text


def test_the_data_set_at_a_revision_and_the_difference_between_two(auditor):
    publish(rename("AXA SA"))
    assert "AXA SA" not in auditor.get("/admin/refdata/revision/3/change/", {"q": "axa"}).text
    assert "AXA SA" in auditor.get("/admin/refdata/revision/4/products.csv").text
    diffs = auditor.get("/admin/refdata/revision/compare/", {"first": 4, "second": 2}).context["diffs"]
    assert [(diff.change.code, diff.change.action) for diff in diffs] == [("AXA", "changed"), ("234/09", "deleted")]


def test_lists_take_their_own_filters_and_no_others(signed_in):
    client = signed_in("admin")
    every_kind()
    for model in admin.site._registry:
        url = f"/admin/{model._meta.app_label}/{model._meta.model_name}/"
        for query in set(re.findall(r'href="(\?[^"]+)"', client.get(url).text)):
            assert client.get(url + html.unescape(query)).status_code == 200, query
    for url in ("strikes/series/?listed_on__year=0", "refdata/product/?name__regex=("):
        assert client.get(f"/admin/{url}").status_code == 400


def test_the_verify_button(auditor):
    assert "History is whole" in auditor.post("/admin/refdata/revision/verify/", {"anchor": ""}).text
    assert "rewritten or shortened" in auditor.post("/admin/refdata/revision/verify/", {"anchor": "abc"}).text


def test_changes_to_users_roles_and_tokens_are_recorded_without_secrets(auditor, signed_in):
    boss, maker, url = signed_in("admin"), signed_in("maker"), f"/admin/auth/user/{user('maker2').pk}/"
    roles = list(Group.objects.filter(name__in=["maker", "checker"]).values_list("pk", flat=True))
    boss.post(f"{url}change/", form_data(boss.get(f"{url}change/")) | {"groups": roles, "email": "new@example.com"})
    boss.post(f"{url}password/", {"password1": "a-new-secret", "password2": "a-new-secret", "usable_password": "true"})
    token = re.search("<code>(.*)</code>", maker.post("/admin/knox/authtoken/add/", {"days": 1}).text)[1]
    revoke = f"/admin/knox/authtoken/{AuthToken.objects.get().pk}/change/"
    assert [client.post(revoke).status_code for client in (signed_in("checker"), auditor, maker)] == [404, 403, 302]
    assert [row["diff"] for row in trail(auditor, person="admin")] == [
        "Email address: maker2@example.com → new@example.com",
        "Roles: maker → checker, maker",
        "Password set: – → yes",
    ]
    assert [row["action"] for row in trail(auditor, kind="tokens", person="maker")] == ["added", "deleted"]
    stored = str(list(AuditEntry.objects.filter(outcome="access").values()))
    assert not any(secret in stored for secret in (token[:8], "a-new-secret", "md5$"))


def test_a_user_with_history_cannot_be_deleted(db):
    publish(rename("AXA SA"))
    for name in ("maker", "checker"):
        with pytest.raises(ProtectedError):
            user(name).delete()


def queries(client, url):
    client.get(url)
    with CaptureQueriesContext(connection) as captured:
        assert client.get(url).status_code == 200
    return len(captured)


def test_the_history_page_does_not_slow_with_age(auditor):
    for number in range(4):
        publish(rename(f"Name {number}"))
    at_five, entry = queries(auditor, "/admin/refdata/product/AXA/history/"), AuditEntry.objects.first()
    copy = {field.attname: getattr(entry, field.attname) for field in AuditEntry._meta.fields[1:]}
    AuditEntry.objects.bulk_create([AuditEntry(**copy) for _ in range(4995)], batch_size=500)
    assert queries(auditor, "/admin/refdata/product/AXA/history/") == at_five


def test_every_list_makes_a_fixed_number_of_queries(signed_in, command, monkeypatch):
    client = signed_in("admin")
    urls = ["/admin/", "/api/v1/change-requests/", "/api/v1/revisions/", "/admin/strikes/settlementprice/held/"]
    urls += [f"/admin/{model._meta.app_label}/{model._meta.model_name}/" for model in admin.site._registry]

    def grow(number):
        for index in range(number):
            code = f"N{number}X{index}"
            group = edit(kinds.GROUPS, code, cash_market=code, starting_model="STANDARD")
            publish(edit(kinds.CASH_MARKETS, code), group, new_product(code, group=code), convert(code, groups=[code]))
            submit(rename(code)), draft(new_product(f"D{code}"), by="admin"), command("token", "maker")
        monkeypatch.setattr(demo_market, "WEEKS", number // 4)
        demo_market.add_recent_weeks()

    every_kind(), grow(1)
    few = {url: queries(client, url) for url in urls}
    grow(4)
    assert {url: queries(client, url) for url in urls} == few
