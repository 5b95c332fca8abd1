"""Whether the history wants verifying."""

from datetime import timedelta

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from refdata.models import Verification
from refdata.notation import show_instant
from strikebook.desk.home.task import Task

_VERIFIED_FOR = timedelta(weeks=1)


def of_auditor(check: Verification | None) -> list[Task]:
    """`check` is the last that has finished."""
    url = reverse("admin:refdata_revision_verify")
    if check is None or check.finished_at is None:
        detail = _("No check has been started from the admin yet.")
    elif not is_passed(check):
        detail = show_instant(check.finished_at)
        return [Task(icon="no", tone="bad", title=_("The audit check failed."), detail=detail, url=url)]
    elif timezone.now() - check.finished_at > _VERIFIED_FOR:
        detail = _("It was last verified at %(time)s.") % {"time": show_instant(check.finished_at)}
    else:
        return []
    return [Task(icon="todo", tone="warn", title=_("The history is due for a check"), detail=detail, url=url)]


def is_passed(check: Verification) -> bool:
    return bool(check.verdict) and not (check.verdict or {}).get("faults")
