"""What the mail server refuses is logged."""

import smtplib

import pytest

from strikebook.operations.smtp import EmailBackend

pytestmark = pytest.mark.django_db


def test_a_refused_recipient_is_logged(monkeypatch, caplog):
    monkeypatch.setattr(smtplib.SMTP, "sendmail", lambda *args: {"gone@example.com": (550, b"No such user")})
    EmailBackend().connection_class().sendmail("from", ["to"], "text")
    assert "refused gone@example.com: 550 No such user" in caplog.text
