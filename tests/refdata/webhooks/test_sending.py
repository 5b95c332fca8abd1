"""One POST, against subscribers on loopback that answer in odd ways."""

import logging
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, suppress
from ipaddress import ip_network
from itertools import chain, repeat

import pytest

from refdata.models import Subscription
from refdata.webhooks import sending
from tests.refdata.certificates import trusted_tls

OK = b"HTTP/1.1 200 OK\r\n\r\n"
PROCESSING = b"HTTP/1.1 102 Processing\r\n\r\n"
HINTS = b"HTTP/1.1 103 Early Hints\r\nLink: </a.css>; rel=preload\r\n\r\n"


@pytest.fixture
def requests():
    return []


@pytest.fixture
def subscriber(settings, requests):
    """Starts one that answers a single request with the pieces given, and returns its port."""
    settings.STRIKEBOOK_WEBHOOK_NETWORKS = [ip_network("127.0.0.1")]

    def answer(listener, pieces, pause, tls):
        with suppress(OSError), ExitStack() as stack:
            peer = stack.enter_context(listener.accept()[0])
            if tls:
                peer = stack.enter_context(tls.wrap_socket(peer, server_side=True))
            request = peer.recv(65536)
            while request.startswith(b"POST") and not request.endswith(b"{}"):
                request += peer.recv(65536)
            requests.append(request)
            give_up_at = time.monotonic() + 10
            for piece in pieces:
                if time.monotonic() > give_up_at:
                    pytest.fail("The sender never hung up.")
                peer.sendall(piece)
                time.sleep(pause)

    def start(pieces, pause=0, tls=None):
        listener = listeners.enter_context(socket.create_server(("127.0.0.1", 0)))
        threading.Thread(target=answer, args=[listener, pieces, pause, tls], daemon=True).start()
        return listener.getsockname()[1]

    with ExitStack() as listeners:
        yield start


def send(url):
    return sending.send(Subscription(url=url), "evt_1", {})


@pytest.mark.parametrize(
    "interim", [[PROCESSING], [HINTS], [b"HTTP/1.1 100 Continue\r\n\r\n", PROCESSING, HINTS] * 200]
)
def test_interim_answers_are_passed_over(subscriber, interim):
    assert send(f"http://127.0.0.1:{subscriber([*interim, OK])}/").text == "HTTP 200"


@pytest.mark.parametrize(
    ("scheme", "has_tls", "first", "again", "pause"),
    [
        pytest.param("http", False, PROCESSING, PROCESSING * 100, 0, id="endless interim answers"),
        pytest.param("https", True, PROCESSING, PROCESSING * 100, 0, id="endless interim answers over TLS"),
        pytest.param("http", False, b"HTTP/1.1 200 OK\r\nName: ", b"x", 0.02, id="a dripping header"),
        pytest.param("https", False, b"\x16\x03\x03\x30\x00", b"\x02", 0.02, id="a dripping handshake"),
    ],
)
def test_an_answer_that_never_ends_is_cut_off(subscriber, monkeypatch, tmp_path, scheme, has_tls, first, again, pause):
    monkeypatch.setattr(sending, "ANSWER_SECONDS", 0.4)
    port = subscriber(chain([first], repeat(again)), pause, trusted_tls(tmp_path, monkeypatch) if has_tls else None)
    assert send(f"{scheme}://localhost:{port}/").text == "No answer within 0.4 seconds"


def test_the_body_is_not_read(subscriber):
    assert send(f"http://127.0.0.1:{subscriber(chain([OK], repeat(b'x' * 1000)), 0.01)}/").is_success


def test_endless_headers_and_other_protocols_are_failures(subscriber):
    for pieces in (chain([b"HTTP/1.1 200 OK\r\n"], repeat(b"Name: value\r\n" * 1000)), [b"220 mail\r\n\r\n"], []):
        result = send(f"http://127.0.0.1:{subscriber(pieces)}/")
        assert result.status is None and "No answer" not in result.text


def test_the_certificate_must_be_trusted_and_name_the_host(subscriber, monkeypatch, tmp_path):
    tls = trusted_tls(tmp_path, monkeypatch)
    assert send(f"https://localhost:{subscriber([OK], tls=tls)}/").is_success
    assert "mismatch" in send(f"https://127.0.0.1:{subscriber([OK], tls=tls)}/").text
    monkeypatch.delenv("SSL_CERT_FILE")
    assert "CERTIFICATE_VERIFY_FAILED" in send(f"https://localhost:{subscriber([OK], tls=tls)}/").text


def test_the_name_is_looked_up_once_and_no_proxy_is_asked(subscriber, requests, monkeypatch):
    look_up = socket.getaddrinfo
    names = []

    def to_loopback(host, *args, **kwargs):
        names.append(host)
        return look_up("127.0.0.1", *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", to_loopback)
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{subscriber([])}")
    monkeypatch.setenv("no_proxy", "")
    port = subscriber([OK])
    assert send(f"http://börse.test:{port}/ä?a=1").is_success
    assert names == ["börse.test", "127.0.0.1"]
    assert requests[0].startswith(b"POST /%C3%A4?a=1 HTTP/1.1\r\n")
    assert f"Host: xn--brse-5qa.test:{port}\r\n".encode() in requests[0]


def test_the_client_logs_no_address(subscriber, caplog):
    caplog.set_level(logging.INFO)
    assert send(f"http://127.0.0.1:{subscriber([OK])}/?token=secret").is_success
    assert caplog.text == ""


def test_the_client_is_loaded_only_to_send():
    code = "import django, sys; django.setup(); import refdata.webhooks.worker; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "refdata.webhooks.sending" in loaded and "httpcore" not in loaded
