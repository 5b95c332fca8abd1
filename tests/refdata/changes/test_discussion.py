"""Commenting on a request, sending it back and taking it over."""

import pytest
from django.contrib.auth.models import Group, User
from django.core import mail

from refdata.changes import attachments, decisions, discussion, drafts
from refdata.changes.content import Review
from refdata.errors import Conflict, Incomplete, WrongPerson
from refdata.models import LedgerEntry
from refdata.records.documents import Change
from tests.refdata.conftest import PDF
from tests.staff import approve, draft, rename, submit, user

pytestmark = pytest.mark.django_db


def send_back(request, by="checker"):
    return decisions.send_back(user=user(by), request=request, comment="Look again")


def submit_again(request, by="maker", **description):
    return decisions.submit(user=user(by), request=request, **description)


def rename_again(request, code, was, now):
    change = Change("products", code, rename(was, code).after, rename(now, code).after)
    drafts.stage(user=user("maker"), draft=request, changes=[change])


def names_changed(request):
    changes = discussion.changes_since_last_submission(request)
    return {change.code: (change.before["name"], change.after["name"]) for change in changes}


def test_a_request_that_is_sent_back_is_the_same_draft_and_nothing_is_decided():
    request = submit(rename("AXA SA"))
    entries = LedgerEntry.objects.count()
    send_back(request)
    request.refresh_from_db()
    assert (request.status, request.submitted_at, request.decided_by, request.comment) == ("draft", None, None, "")
    assert (request.items.count(), request.entries.count(), LedgerEntry.objects.count()) == (1, 0, entries)
    said = [(entry.type, entry.by, entry.text) for entry in discussion.discussion_of(request)]
    assert said == [("submitted", "maker", ""), ("sent_back", "checker", "Look again")]
    with pytest.raises(Conflict):
        approve(request)


def test_a_checker_who_commented_and_sent_back_can_still_approve():
    request = submit(rename("AXA SA"))
    discussion.comment(user=user("checker"), request=request, text="Why?")
    revision = approve(submit_again(send_back(request)))
    assert (revision.makers, revision.checker) == ("maker", "checker")


def test_sending_back_does_not_redirect_the_edits_of_a_maker_who_has_moved_on():
    request = submit(rename("AXA SA"))
    newer = draft(rename("BNP SA", "BNP"))
    send_back(request)
    assert drafts.current_draft(user("maker")) == newer


@pytest.mark.parametrize("text", ["", " \r\n", "x" * 4001, "a\0b"])
def test_a_comment_needs_plain_text_of_bounded_length(text):
    request = submit(rename("AXA SA"))
    with pytest.raises(Incomplete):
        discussion.comment(user=user("checker"), request=request, text=text)
    with pytest.raises(Incomplete):
        decisions.send_back(user=user("checker"), request=request, comment=text)


def test_the_next_submission_shows_what_changed_since_the_last_one_only():
    request = submit(rename("A1"), rename("B1", "BNP"), rename("K1", "AKE"))
    assert discussion.since_last_submission(request) is None
    send_back(request)
    assert discussion.since_last_submission(request).is_unchanged
    rename_again(request, "AXA", "A1", "A2")
    drafts.drop(user=user("maker"), draft=request, kind="products", code="BNP")
    drafts.stage(user=user("maker"), draft=request, changes=[rename("S2", "SGE")])
    attachments.attach(user=user("maker"), draft=request, name="circular.pdf", content=PDF)
    request = submit_again(request, title="A better title")
    assert names_changed(request) == {
        "AXA": ("A1", "A2"),
        "BNP": ("B1", rename("", "BNP").before["name"]),
        "SGE": (rename("", "SGE").before["name"], "S2"),
    }
    since = discussion.since_last_submission(request)
    assert (since.texts, since.attached) == ([("title", "A title", "A better title")], ["circular.pdf"])

    send_back(request)
    rename_again(request, "AXA", "A2", "A3")
    assert names_changed(submit_again(request)) == {"AXA": ("A2", "A3")}


def test_a_rework_shows_what_changed_against_the_rejected_request():
    rejected = draft(rename("A1"), rename("B1", "BNP"))
    attachments.attach(user=user("maker"), draft=rejected, name="circular.pdf", content=PDF)
    submit_again(rejected, title="A title", reason="A reason")
    decisions.reject(user=user("checker"), request=rejected, comment="No")
    rework = drafts.rework(user=user("maker"), request=rejected)
    rename_again(rework, "AXA", "A1", "A2")
    since = discussion.since_last_submission(rework)
    assert (since.request_id, since.texts, since.attached, since.detached) == (rejected.pk, [], [], [])
    assert names_changed(rework) == {"AXA": ("A1", "A2")}


@pytest.mark.parametrize("changed", ["item", "reason", "attachment"])
def test_a_digest_from_before_a_change_approves_nothing(changed, command):
    request = submit(rename("A1"))
    seen = Review(request).digest
    send_back(request)
    if changed == "item":
        rename_again(request, "AXA", "A1", "A2")
    if changed == "attachment":
        attachments.attach(user=user("maker"), draft=request, name="circular.pdf", content=PDF)
    request = submit_again(request, reason="Another" if changed == "reason" else "A reason")
    with pytest.raises(Conflict, match="not what you reviewed"):
        decisions.approve(user=user("checker"), request=request, digest=seen)
    approve(request)
    assert "History is whole" in command("verify_audit")


def test_both_makers_of_a_draft_that_was_taken_over_are_its_authors():
    Group.objects.get(name="checker").user_set.add(user("maker"), user("maker2"))
    request = drafts.take_over(user=user("maker2"), draft=draft(rename("AXA SA")))
    assert (drafts.current_draft(user("maker2")), drafts.current_draft(user("maker"))) == (request, None)
    request = submit_again(request, by="maker2", title="A title", reason="A reason")
    for author in ("maker", "maker2"):
        with pytest.raises(WrongPerson):
            approve(request, by=author)
        with pytest.raises(WrongPerson):
            send_back(request, by=author)
    assert approve(request).makers == "maker maker2"


def test_the_earlier_maker_cannot_go_on_with_a_draft_read_before_it_was_taken_over():
    as_read = draft(rename("AXA SA"))
    drafts.take_over(user=user("maker2"), draft=as_read)
    with pytest.raises(WrongPerson):
        drafts.describe(user=user("maker"), draft=as_read, title="Mine")
    with pytest.raises(WrongPerson):
        decisions.withdraw(user=user("maker"), request=as_read)


def test_only_a_draft_is_taken_over_and_only_once():
    with pytest.raises(Conflict):
        drafts.take_over(user=user("maker2"), draft=submit(rename("AXA SA")))
    request = draft(rename("AXA SA"))
    for _attempt in range(2):
        drafts.take_over(user=user("maker2"), draft=request)
    assert [(entry.type, entry.by) for entry in discussion.discussion_of(request)] == [("taken_over", "maker2")]


def test_mail_goes_to_the_others_who_are_involved(settings, django_capture_on_commit_callbacks):
    def told(step, **arguments):
        mail.outbox.clear()
        with django_capture_on_commit_callbacks(execute=True):
            step(**arguments)
        return [message.to[0].partition("@")[0] for message in mail.outbox]

    request = submit(rename("AXA SA"))
    settings.STRIKEBOOK_SENDS_MAIL = True
    assert told(send_back, request=request) == ["maker"]
    assert mail.outbox[0].subject == f"[Strikebook] Sent back: #{request.pk} A title"
    assert "Look again" in mail.outbox[0].body
    assert told(drafts.take_over, user=user("maker2"), draft=request) == ["maker"]
    assert "maker2 took over" in mail.outbox[0].body
    assert told(discussion.comment, user=user("maker2"), request=request, text="Done") == ["checker", "maker"]
    User.objects.get(username="maker").groups.clear()
    assert told(discussion.comment, user=user("checker"), request=request, text="Good") == ["maker2"]
