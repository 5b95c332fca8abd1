"""The mail that tells checkers and makers of a request."""

import threading
from socketserver import StreamRequestHandler, TCPServer

import environ
import pytest
from django.contrib.auth.models import User
from django.core import mail

from refdata.changes import decisions
from refdata.records import state
from tests.refdata.certificates import trusted_tls
from tests.staff import publish, rename, submit, user

pytestmark = pytest.mark.django_db


class Conversation(StreamRequestHandler):
    """A mail server that refuses `gone@`, and hangs up on `busy@` and `rude@`."""

    def handle(self):
        self.wfile.write(b"220 Hello\r\n")
        for line in self.rfile:
            command = line.decode().strip().lower()
            answer = b"250 OK"
            if command.startswith("rcpt"):
                recipient = command.removeprefix("rcpt to:").strip("<>")
            if "<rude@" in command:
                return
            if "<busy@" in command:
                answer = b"421 Closing"
            if "<gone@" in command:
                answer = b"550 No such user"
            if command == "data":
                self.wfile.write(b"354 Go on\r\n")
                while self.rfile.readline() not in (b".\r\n", b""):
                    pass
                self.server.recipients.append(recipient)
            self.wfile.write(answer + b"\r\n")


@pytest.fixture
def mail_server(settings, tmp_path, monkeypatch):
    """It speaks TLS from the first byte, as servers do on port 465."""
    with TCPServer(("127.0.0.1", 0), Conversation) as server:
        server.socket = trusted_tls(tmp_path, monkeypatch).wrap_socket(server.socket, server_side=True)
        server.recipients = []
        for name, value in environ.Env.email_url_config(f"smtp+ssl://localhost:{server.server_address[1]}").items():
            setattr(settings, name, value)
        settings.EMAIL_BACKEND = "strikebook.operations.smtp.EmailBackend"
        settings.STRIKEBOOK_SENDS_MAIL = True
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize(
    "address",
    [
        "a@b@example.com",
        "a@",
        "a@example.com\nBcc: b@example.com",
        "a@ä..com",
        "gone@a.com",
        "busy@a.com",
        "rude@a.com",
    ],
)
def test_a_bad_address_costs_only_its_owner_the_mail(mail_server, caplog, django_capture_on_commit_callbacks, address):
    User.objects.filter(username="checker2").update(email=address)
    for name, other in (("first", "0@example.com"), ("last", "z@example.com")):
        User.objects.create_user(name, other).groups.set(user("checker").groups.all())
    with django_capture_on_commit_callbacks(execute=True):
        request = submit(rename("AXA SA"))
    assert mail_server.recipients == ["0@example.com", "checker@example.com", "z@example.com"]
    [message] = caplog.messages
    assert message.startswith(f"Could not send mail about change request {request.pk} to checker2 ")


def test_an_untrusted_server_is_tried_once(mail_server, monkeypatch, caplog, django_capture_on_commit_callbacks):
    monkeypatch.delenv("SSL_CERT_FILE")
    with django_capture_on_commit_callbacks(execute=True):
        submit(rename("AXA SA"))
    assert (mail_server.recipients, len(caplog.messages)) == ([], 1)
    assert "CERTIFICATE_VERIFY_FAILED" in caplog.text


def test_mail_goes_to_checkers_and_then_to_the_maker(settings, django_capture_on_commit_callbacks):
    settings.STRIKEBOOK_SENDS_MAIL = True
    with django_capture_on_commit_callbacks(execute=True):
        request = submit(rename("AXA SA"))
    with django_capture_on_commit_callbacks(execute=True):
        decisions.reject(user=user("checker"), request=request, comment="Not <yet>")
    assert [message.to for message in mail.outbox] == [
        ["checker2@example.com"],
        ["checker@example.com"],
        ["maker@example.com"],
    ]
    assert "Not <yet>" in mail.outbox[2].body


def test_a_mail_failure_undoes_nothing(settings, monkeypatch, caplog, django_capture_on_commit_callbacks):
    settings.STRIKEBOOK_SENDS_MAIL = True
    monkeypatch.setattr("refdata.changes.mail.send_mail", lambda *args, **kwargs: 1 / 0)
    with django_capture_on_commit_callbacks(execute=True):
        publish(rename("AXA SA"))
    assert state.latest().number == 4
    assert "Could not send mail" in caplog.text
