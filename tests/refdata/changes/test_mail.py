"""The mail that tells checkers and makers of a request."""

import pytest
from django.core import mail

from refdata.changes import decisions
from refdata.records import state
from tests.staff import publish, rename, submit, user

pytestmark = pytest.mark.django_db


def test_mail_goes_to_checkers_and_then_to_the_maker(settings, django_capture_on_commit_callbacks):
    settings.STRIKEBOOK_SENDS_MAIL = True
    with django_capture_on_commit_callbacks(execute=True):
        request = submit(rename("AXA SA"))
    with django_capture_on_commit_callbacks(execute=True):
        decisions.reject(user=user("checker"), request=request, comment="Not <yet>")
    assert [message.to for message in mail.outbox] == [
        ["checker2@example.com", "checker@example.com"],
        ["maker@example.com"],
    ]
    assert "Not <yet>" in mail.outbox[1].body


def test_a_mail_failure_undoes_nothing(settings, monkeypatch, caplog, django_capture_on_commit_callbacks):
    settings.STRIKEBOOK_SENDS_MAIL = True
    monkeypatch.setattr("refdata.changes.mail.send_mail", lambda *args: 1 / 0)
    with django_capture_on_commit_callbacks(execute=True):
        publish(rename("AXA SA"))
    assert state.latest().number == 4
    assert "Could not send mail" in caplog.text
