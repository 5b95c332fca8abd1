"""People's names and roles, and the record of each change to them."""

import math
import re
from contextvars import Context
from datetime import timedelta
from unittest.mock import Mock

import pytest
from django.contrib.auth.models import Group, User
from django.db import OperationalError
from django.db.models import ProtectedError
from django.utils import timezone
from knox.models import AuthToken

from refdata.access import tokens
from refdata.admin.access import PeopleAdmin
from refdata.models import AuditEntry
from strikebook.middleware import outage
from tests.refdata.admin.forms import form_data
from tests.refdata.admin.reading import trail
from tests.staff import publish, rename, user

pytestmark = pytest.mark.django_db


def test_people_keep_the_names_and_roles_that_they_had(signed_in, command):
    request = publish(rename("New")).request
    for old, new in (("maker", "anna"), ("checker", "bert")):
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
    assert {("maker", "anna"), ("checker", "bert"), ("superuser", "admin")} <= held(1)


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


def deactivate_meanwhile(monkeypatch, name):
    """Between the reading of the user and the saving of their new password."""
    set_password = User.set_password

    def late(self, password):
        other = user(name)
        other.is_active = False
        Context().run(other.save)
        set_password(self, password)

    monkeypatch.setattr(User, "set_password", late)


def test_a_new_password_does_not_undo_a_deactivation(signed_in, command, monkeypatch):
    client = signed_in("maker")
    deactivate_meanwhile(monkeypatch, "maker")
    new = "a-long-new-secret"
    client.post("/admin/password_change/", {"old_password": "password", "new_password1": new, "new_password2": new})
    monkeypatch.undo()
    deactivate_meanwhile(monkeypatch, "checker")
    monkeypatch.setattr("getpass.getpass", lambda prompt: new)
    command("changepassword", "checker")
    assert [(user(name).is_active, user(name).check_password(new)) for name in ("maker", "checker")] == [
        (False, True)
    ] * 2
    command("verify_audit")


def test_without_its_ledger_entry_no_user_is_saved(installation):
    refused = installation.run(
        "createsuperuser", "--noinput", "--username", "root", "--email", "", check=False, STRIKEBOOK_SIGNING_KEY="none"
    )
    assert (refused.returncode, "Traceback" in refused.stderr, "SIGNING_KEY" in refused.stderr) == (1, False, True)
    assert "no active user" in installation.run("token", "root", check=False).stderr
    alone = "from refdata.ledger.writing import *; NewEntry(Type.ACCESS, 'x').append()"
    assert "only be held within a transaction" in installation.run("shell", "-c", alone, check=False).stderr


def test_a_page_says_that_the_key_cannot_sign(signed_in, settings):
    client = signed_in("maker")
    settings.STRIKEBOOK_SIGNING_KEY = "none"
    page = client.post("/admin/knox/authtoken/add/", {"days": 1})
    assert (page.status_code, "STRIKEBOOK_SIGNING_KEY" in page.text, AuthToken.objects.count()) == (409, True, 0)


def test_a_step_that_was_taken_back_is_not_announced_on_the_next_page(signed_in, monkeypatch):
    client = signed_in("admin")
    url = f"/admin/auth/user/{user('maker').pk}/change/"
    tokens.issue(user=user("maker"))
    form = form_data(client.get(url)) | {"revoke_tokens": "on"}
    monkeypatch.setattr(PeopleAdmin, "log_change", Mock(side_effect=OperationalError))
    client.raise_request_exception = False
    assert client.post(url, form).status_code == 503
    monkeypatch.setattr(outage, "time", Mock(monotonic=lambda: math.inf))
    page = client.get("/admin/auth/user/")
    assert (page.status_code, "revoked" in page.text, AuthToken.objects.count()) == (200, False, 1)
