"""What guards every request: sign-in, lockout, allowed hosts and headers."""

import re

import pytest
from django.test import Client
from django.urls import URLResolver, get_resolver

pytestmark = pytest.mark.django_db
LADDERS = "/api/v1/products/AXA/ladders/?price=1"


def routes(patterns, prefix="/"):
    for each in patterns:
        path = prefix + re.sub(
            r"\(\?P<\w+>([^|)]*)[^)]*\)", lambda m: m[1] if m[1].isalpha() else "1", str(each.pattern)
        )
        path = re.sub(r"<[^>]+>", "1", path).replace("^", "").replace("$", "")
        yield from routes(each.url_patterns, path) if isinstance(each, URLResolver) else [path]


def test_a_closed_installation_leaves_only_login_static_files_and_health_checks_open(
    client, settings, command, signed_in
):
    settings.STRIKEBOOK_REQUIRE_LOGIN = True
    paths = [*routes(get_resolver().url_patterns), "/healthz", "/readyz", "/static/strikebook.css"]
    assert len(paths) > 200

    def is_closed(response):
        return response.status_code == 401 or (response.status_code == 302 and "/login/" in response["Location"])

    for cookies in ("", "sessionid=unknown"):
        send = (client.get, client.post, client.options)
        left_open = {path for path in paths for method in send if not is_closed(method(path, HTTP_COOKIE=cookies))}
        assert left_open == {
            "/login/",
            "/admin/login/",
            "/healthz",
            "/readyz",
            "/static/strikebook.css",
        }
    token = {"Authorization": f"Token {command('token', 'reader').strip()}"}
    answers = [client.get(LADDERS, headers=token), signed_in("reader").get(LADDERS), signed_in("reader").get("/")]
    assert [answer.status_code for answer in answers] == [200, 200, 200]


@pytest.mark.parametrize("path", ["/login/", "/admin/login/"])
def test_five_wrong_passwords_lock_out_even_the_right_one(path):
    def attempt(password, name="maker"):
        return Client().post(path, {"username": name, "password": password}).status_code

    assert [attempt("wrong") for _ in range(5)] == [200, 200, 200, 200, 429]
    assert (attempt("password"), attempt("password", "checker")) == (429, 302)


@pytest.mark.parametrize("path", ["/", "/admin/login/", "/api/v1/docs/", LADDERS, "/nothing/"])
def test_every_answer_has_a_content_security_policy_and_a_request_id(client, path):
    response = client.get(path, headers={"X-Request-ID": "abc-1"})
    assert re.search("default-src '(self|none)'", response["Content-Security-Policy"])
    assert "script-src" not in response["Content-Security-Policy"]
    assert response["X-Request-ID"] == "abc-1"
    assert re.fullmatch("[0-9a-f]{16}", client.get(path, headers={"X-Request-ID": 'a"b'})["X-Request-ID"])


def test_other_hosts_are_refused_but_probes_pass(client):
    assert [client.get(path, headers={"Host": "other.example"}).status_code for path in ("/", LADDERS, "/readyz")] == [
        400,
        400,
        200,
    ]
