"""A form that is sent twice, as by a double click, acts once.

Django masks the CSRF token anew for each page, so the token tells a second sending from a second visit. The first
sending leaves a note of where it led, and the second waits for that and goes there too.
"""

import hashlib
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta

from django.contrib import messages
from django.db import Error as DatabaseError
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.middleware.csrf import CSRF_TOKEN_LENGTH
from django.utils import timezone
from django.utils.translation import gettext as _

from refdata.errors import Conflict
from refdata.models import SentForm

_REMEMBERED = timedelta(minutes=10)
#: A first sending that has not ended by then has lost its server.
_GIVEN_UP = timedelta(minutes=2)
_WAIT_SECONDS = 30


def key_of(request: HttpRequest) -> str | None:
    """None for a request that no page's form has sent."""
    if request.method != "POST" or len(request.POST.get("csrfmiddlewaretoken", "")) != CSRF_TOKEN_LENGTH:
        return None
    files = []
    for _field, chosen in request.FILES.lists():
        files += [(file.name, file.size) for file in chosen]
    sent = (request.user.pk, request.get_full_path(), sorted(request.POST.lists()), files)
    return hashlib.sha256(ascii(sent).encode()).hexdigest()


def once(request: HttpRequest, act: Callable[[], HttpResponse]) -> HttpResponse:
    """A form that came back with errors, or broke off, can be sent again."""
    key = key_of(request)
    if key is None:
        return act()
    if location := _earlier_location(key):
        messages.info(request, _("The form was sent twice. Its step has been taken once."))
        return HttpResponseRedirect(location)
    note = SentForm.objects.filter(key=key)
    try:
        response = act()
        location = response.get("Location", "")
        return response
    finally:
        with suppress(DatabaseError):  # The step's own outcome is what its user must see.
            if location:
                note.update(location=location)
            else:
                note.delete()


def _earlier_location(key: str) -> str:
    """Empty if this sending is the first."""
    now = timezone.now()
    SentForm.objects.filter(Q(sent_at__lt=now - _REMEMBERED) | Q(location="", sent_at__lt=now - _GIVEN_UP)).delete()
    deadline = time.monotonic() + _WAIT_SECONDS
    while time.monotonic() < deadline:
        note, is_first = SentForm.objects.get_or_create(key=key)
        if is_first or note.location:
            return note.location
        time.sleep(0.1)
    raise Conflict(_("The form was sent twice, and the first is still at work. Look for its result in a moment."))
