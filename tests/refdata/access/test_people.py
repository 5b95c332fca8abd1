"""People's names and roles, and the record of each change to them."""

import re
from datetime import timedelta

import pytest
from django.contrib.auth.models import Group
from django.db.models import ProtectedError
from django.utils import timezone
from knox.models import AuthToken

from refdata.models import AuditEntry
from tests.refdata.admin.forms import form_data
from tests.refdata.admin.reading import trail
from tests.staff import publish, rename, user

pytestmark = pytest.mark.django_db


def test_people_keep_the_names_and_roles_that_they_had(signed_in, command):
    request = publish(rename("New")).request
    for old, new in (("maker", "anna"), ("checker", "maker")):
        person = user(old)
        person.username = new
        person.save()
    user("operator").groups.remove(Group.objects.get(name="operator"))
    command("verify_audit")
    client = signed_in("auditor")
    answer = client.get(f"/api/v1/change-requests/{request.pk}/").json()
    assert (answer["makers"], answer["decided_by"]) == (["maker"], "checker")
    page = client.get(request.get_absolute_url())
    assert (page.context["authors"], page.context["decided_by"]) == (["maker"], "checker")

    trail = client.get(f"/admin/auth/user/{user('anna').pk}/history/", follow=True).context["rows"]
    assert [entry.code for entry, _diff, _url in trail if entry.before is None][-1] == "maker"

    def held(days):
        page = client.get("/admin/refdata/auditentry/roles/", {"date": timezone.localdate() + timedelta(days=days)})
        return {(each.role, each.name) for _label, each in page.context["holdings"]}

    assert held(-2) == set()
    assert held(0) - held(1) == {("maker", "maker"), ("checker", "checker"), ("operator", "operator")}
    assert {("maker", "anna"), ("checker", "maker"), ("superuser", "admin")} <= held(1)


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
