"""No user name passes from one account to another."""

from unittest.mock import patch

import pytest
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.core.management import CommandError

from strikebook.oidc import Backend
from tests.refdata.admin.forms import form_data
from tests.refdata.admin.reading import TRAIL, trail
from tests.staff import approve, publish, rename, submit, user

pytestmark = pytest.mark.django_db
REFUSAL = "Another account has or has had the user name"


def call(old, new):
    person = user(old)
    person.username = new
    person.save()


@pytest.mark.parametrize("name", ["maker", "MAKER", "JÜRGEN", "Anna", "gone", "4711"])
def test_a_name_that_another_has_had_is_refused_everywhere(signed_in, command, name):
    for old, new in (("maker", "jürgen"), ("jürgen", "4711"), ("4711", "anna")):
        call(old, new)
    User.objects.create_user("gone").delete()
    before = set(User.objects.values_list("username", flat=True))
    admin = signed_in("admin")
    password = dict.fromkeys(("password1", "password2"), "a long phrase 1")
    added = admin.post("/admin/auth/user/add/", {"username": name, **password})
    assert list(added.context["adminform"].form.errors) == ["username"]
    url = f"/admin/auth/user/{user('checker').pk}/change/"
    assert REFUSAL in admin.post(url, form_data(admin.get(url)) | {"username": name}).text
    with pytest.raises(CommandError, match=REFUSAL):
        command("createsuperuser", "--noinput", "--username", name, "--email", "")
    with pytest.raises(ValidationError, match=REFUSAL):
        call("checker", name)
    assert set(User.objects.values_list("username", flat=True)) == before


def test_an_account_takes_back_its_own_name(command):
    for old, new in (("maker", "anna"), ("anna", "Anna"), ("Anna", "maker")):
        call(old, new)
    assert user("maker").email == "maker@example.com"
    command("verify_audit")


def test_single_sign_on_picks_another_name():
    call("maker", "anna")
    claims = {"iss": "https://id.example.com", "sub": "1", "preferred_username": "Maker"}
    assert Backend.__new__(Backend).create_user(claims).username == "Maker-2"


def test_a_name_that_an_earlier_release_passed_on_blocks_nothing_and_merges_nobody(auditor):
    publish(rename("By the first"))
    call("maker", "anna")
    with patch("refdata.access.log.require_free"):
        call("maker2", "maker")
    approve(submit(rename("By the second"), correction="To test"))
    second = user("maker")
    second.first_name = "Max"
    second.save()
    assert [row["diff"] for row in trail(auditor, person="anna")] == ["Name: AXA → By the first"]
    assert [row["diff"] for row in trail(auditor, person="maker")] == ["Name: By the first → By the second"]
    assert "Another account once had this user name" in auditor.get(TRAIL, {"person": "maker"}).text
