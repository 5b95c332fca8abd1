"""Sets Django's clock back, so that a database is filled in the same way on any day.

Import it before Django is set up, because models keep the function that they are given as a default.
"""

from datetime import datetime, timedelta

from django.utils import timezone

_real_now = timezone.now
_behind = timedelta(0)


def set_to(instant):
    """The clock runs on from there."""
    global _behind
    _behind = _real_now() - datetime.fromisoformat(instant)


def reset():
    global _behind
    _behind = timedelta(0)


def now():
    return _real_now() - _behind


timezone.now = now
