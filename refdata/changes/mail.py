"""Telling checkers of a submission, makers of a decision, and those involved of what is said in between."""

import logging
from contextlib import closing

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import get_connection, send_mail
from django.db import transaction
from django.db.models import Q, QuerySet
from django.template.loader import render_to_string
from django.utils import translation

from refdata.access.roles import Role
from refdata.models import ChangeRequest, DiscussionEntry

logger = logging.getLogger(__name__)


def send_after_commit(request: ChangeRequest) -> None:
    if settings.STRIKEBOOK_SENDS_MAIL:
        transaction.on_commit(lambda: _send(request))


def tell_after_commit(entry: DiscussionEntry) -> None:
    if settings.STRIKEBOOK_SENDS_MAIL:
        transaction.on_commit(lambda: _send(entry.request, entry))


def _concerned_by_status(request: ChangeRequest) -> QuerySet[User]:
    authors = request.authors.all()
    if request.status == ChangeRequest.Status.SUBMITTED:
        return User.objects.filter(groups__name=Role.CHECKER).exclude(pk__in=authors)
    return authors


def _concerned_by_entry(entry: DiscussionEntry) -> QuerySet[User]:
    """The authors, and for a comment all who have taken part. Whoever has lost every role learns nothing more."""
    involved = Q(pk__in=entry.request.authors.all())
    if entry.type == DiscussionEntry.Type.COMMENT:
        involved |= Q(username__in=entry.request.discussion.values("by"))
    is_staff = Q(groups__name__in=Role.values) | Q(is_superuser=True)
    return User.objects.filter(involved, is_staff).exclude(username=entry.by)


def _send(request: ChangeRequest, entry: DiscussionEntry | None = None) -> None:
    try:
        people = _concerned_by_entry(entry) if entry else _concerned_by_status(request)
        names = dict(people.filter(is_active=True).exclude(email="").values_list("email", "username"))
        with translation.override(settings.STRIKEBOOK_MAIL_LANGUAGE):
            news = entry.get_type_display() if entry else request.get_status_display()
            subject = " ".join(f"[Strikebook] {news}: {request}".split())
            base = settings.STRIKEBOOK_BASE_URL or settings.STRIKEBOOK_MAIL_URL
            context = {"change_request": request, "entry": entry, "url": base + request.get_absolute_url()}
            body = render_to_string("mail/discussion.txt" if entry else "mail/change_request.txt", context)
        _send_to_each(request, names, subject, body)
    except Exception:
        # The step is committed and stands, whatever the mail server does.
        logger.exception("Could not send mail about change request %s", request.pk)


def _send_to_each(request: ChangeRequest, names: dict[str, str], subject: str, body: str) -> None:
    """`names` has the user name for each address. Only a server that cannot be reached stops the rest."""
    with closing(get_connection()) as connection:
        for address, name in sorted(names.items()):
            connection.open()
            try:
                send_mail(subject, body, None, [address], connection=connection)
            except Exception as error:
                message = "Could not send mail about change request %s to %s at %r: %s"
                logger.error(message, request.pk, name, address, error)
                connection.close()  # The server may have hung up.
