"""API tokens: how they are stored, sent and revoked."""

from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone
from knox.models import AuthToken

from refdata.access import tokens
from tests.refdata.admin.forms import form_data
from tests.staff import user

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    "spoil",
    [
        lambda: AuthToken.objects.update(expiry=timezone.now() - timedelta(seconds=1)),
        lambda: AuthToken.objects.all().delete(),
        lambda: type(user("maker")).objects.filter(username="maker").update(is_active=False),
    ],
    ids=["expired", "revoked", "deactivated"],
)
def test_a_token_is_hashed_and_stops_working(command, client, spoil):
    token = command("token", "maker").strip()
    assert token not in str(list(AuthToken.objects.values()))
    assert client.get("/api/v1/change-requests/", headers={"Authorization": f"Token {token}"}).status_code == 200
    spoil()
    assert client.get("/api/v1/products/", headers={"Authorization": f"Token {token}"}).status_code == 401


def test_bearer_is_accepted_beside_token(client):
    token = tokens.issue(user=user("auditor"))
    for header, status in ((f"Bearer {token}", 200), (f"Token {token}", 200), ("Bearer 1234", 401)):
        assert client.get("/api/v1/change-requests/", headers={"Authorization": header}).status_code == status


def test_the_user_form_offers_to_revoke_tokens(signed_in, command):
    client, url = signed_in("admin"), f"/admin/auth/user/{user('checker').pk}/change/"
    assert "revoke_tokens" not in client.get(url).text
    token = {"HTTP_AUTHORIZATION": f"Token {tokens.issue(user=user('checker'))}"}
    password = {"password1": "a long new phrase", "password2": "a long new phrase", "usable_password": "true"}
    page = client.post(url.replace("change/", "password/"), password, follow=True)
    assert "tokens of checker still work" in page.text and "keep working after a new password" in page.text
    assert Client().get("/api/v1/change-requests/", **token).status_code == 200
    client.post(url, form_data(page) | {"revoke_tokens": "on"})
    assert Client().get("/api/v1/change-requests/", **token).status_code == 401
    command("verify_audit")
