"""Events are pushed to subscribers, signed and in order."""

from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler
from ipaddress import ip_address, ip_network

import pytest
from django.utils import timezone

from refdata.ledger import bookmarks
from refdata.models import Subscription
from refdata.webhooks import delivery, sending
from tests.consumers import Receiver
from tests.staff import publish, rename

pytestmark = pytest.mark.django_db
ADMIN = "/admin/refdata/subscription/"


@pytest.fixture
def receiver(settings, signed_in):
    settings.STRIKEBOOK_WEBHOOK_NETWORKS = [ip_network("127.0.0.1")]
    with Receiver() as receiver:
        signed_in("admin").post(f"{ADMIN}add/", {"name": "Ours", "url": receiver.url, "is_active": "on"})
        receiver.secret = Subscription.objects.get().secret
        publish(rename("One"))
        publish(rename("Two"))
        yield receiver


def deliver():
    delivery.deliver(Subscription.objects.get().pk)
    return Subscription.objects.get()


def test_the_feed_is_pushed_in_order_and_names_nobody(receiver, api):
    deliver()
    feed = api("events/", after=bookmarks.now().number - 2).json()["results"]
    assert [event | {"timestamp": event["at"]} for event in feed] == receiver.events
    assert [event["data"]["revision"] for event in feed] == [4, 5]
    assert not {"maker", "checker", "system"} & set(api("events/").text.replace('"', " ").split())


def test_a_failure_backs_off_and_the_event_comes_again_before_the_next(receiver):
    receiver.statuses = [500, 307]
    for seconds in (5, 10):
        failed = deliver()
        assert failed.next_attempt_at - failed.last_attempt_at == timedelta(seconds=seconds)
        assert deliver().failures == failed.failures
        Subscription.objects.update(next_attempt_at=timezone.now())
    assert "redirects are not followed" in failed.last_result
    last = deliver().delivered
    assert (receiver.numbers, len(set(receiver.ids))) == ([last - 1] * 3 + [last], 2)


@pytest.mark.parametrize(
    ("retry_after", "seconds"),
    [
        ("120", 120),
        ("Tue, 01 Jun 2027 12:10:00 GMT", 600),
        ("Tuesday, 01-Jun-27 12:10:00 GMT", 600),
        ("Tue Jun  1 12:10:00 2027", 600),
        pytest.param("9" * 5000, 3600, id="5000 digits"),
        ("Fri, 31 Dec 9999 23:59:59 GMT", 3600),
        ("0", 5),
        ("Tue, 01 Jun 2027 11:00:00 GMT", 5),
        *[(junk, 5) for junk in ("", "soon", "-60", "1e3", "nan", "²", "Tue, 99 Jun 2027 12:10:00 GMT")],
    ],
)
def test_retry_after_lengthens_the_pause_up_to_an_hour(receiver, monkeypatch, retry_after, seconds):
    class Busy(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_response_only(429)
            self.send_header("Retry-After", retry_after)
            self.end_headers()

    receiver.RequestHandlerClass = Busy
    now = datetime(2027, 6, 1, 12, tzinfo=UTC)
    monkeypatch.setattr(timezone, "now", lambda: now)
    failed = deliver()
    assert failed.last_result.endswith("HTTP 429")
    assert failed.next_attempt_at == now + timedelta(seconds=seconds)


def test_gone_pauses_and_a_silent_receiver_is_cut_off(receiver, monkeypatch):
    receiver.statuses = [410]
    assert not deliver().is_active
    Subscription.objects.update(is_active=True, next_attempt_at=None)
    monkeypatch.setattr(sending, "ANSWER_SECONDS", 0.2)
    receiver.may_answer.clear()
    assert "No answer within 0.2 seconds" in deliver().last_result


def test_a_lease_keeps_a_second_worker_out_until_it_runs_out(receiver):
    for minutes, sent in ((1, 0), (-1, 2)):
        Subscription.objects.update(lease="other", leased_until=timezone.now() + timedelta(minutes=minutes))
        deliver()
        assert len(receiver.events) == sent


def test_loopback_is_refused_unless_allowed_even_behind_a_name(receiver, settings):
    settings.STRIKEBOOK_WEBHOOK_NETWORKS = []
    Subscription.objects.update(url=receiver.url.replace("127.0.0.1", "localhost"))
    assert "not a public address" in deliver().last_result
    assert receiver.events == []


def test_which_addresses_are_public():
    """Nothing is connected to here."""
    private = "127.0.0.2 10.0.0.1 100.64.0.1 169.254.0.1 0.0.0.0 224.0.0.1 ::1 fd00::1 ::ffff:10.0.0.1 64:ff9b::a00:1"
    assert not any(sending.may_connect(ip_address(text)) for text in private.split())
    assert sending.may_connect(ip_address("93.184.216.34")) and sending.may_connect(ip_address("2a00::1"))


def test_only_superusers_test_and_replay(receiver, signed_in):
    url, admin = f"{ADMIN}{deliver().pk}/", signed_in("admin")
    for step in ("change/", "test/", "replay/"):
        assert signed_in("auditor").post(url + step, {"first": 1}).status_code == 403
    assert "The test arrived" in admin.post(f"{url}test/", follow=True).text
    assert receiver.events.pop()["type"] == "test"
    assert "Give a whole number" in admin.post(f"{url}replay/", {"first": 9999}, follow=True).text
    admin.post(f"{url}replay/", {"first": 3})
    assert receiver.numbers[2:] == [] and list(range(3, deliver().delivered + 1)) == receiver.numbers[2:]
