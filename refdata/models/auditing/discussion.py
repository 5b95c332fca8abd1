"""What was said about a change request, and what its checker was warned of."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from refdata.models.auditing.requests import ChangeRequest


class DiscussionEntry(models.Model):
    """A comment on a request, or a step that passed it from one person to another. Only staff may see it."""

    append_only = True
    LONGEST_TEXT = 4000

    class Type(models.TextChoices):
        COMMENT = "comment", _("Comment")
        SUBMITTED = "submitted", _("Submitted")
        SENT_BACK = "sent_back", _("Sent back")
        TAKEN_OVER = "taken_over", _("Taken over")

    request = models.ForeignKey(ChangeRequest, models.PROTECT, related_name="discussion")
    type = models.CharField(max_length=10, choices=Type)
    at = models.DateTimeField(default=timezone.now)
    #: The user's name at the time.
    by = models.CharField(max_length=150)
    text = models.TextField(max_length=LONGEST_TEXT, blank=True)
    #: Of a request that is sent back: its `description`, `attachments` and `items` as they were submitted.
    submission = models.JSONField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.type} {self.by}"

    @property
    def is_step(self) -> bool:
        return self.type != self.Type.COMMENT


class DecisionWarnings(models.Model):
    """The warnings that stood when a checker approved or rejected a request. An empty list says that none did."""

    append_only = True

    request = models.OneToOneField(ChangeRequest, models.PROTECT, related_name="+", primary_key=True)
    #: Each has `text` in English, `as_read` in the checker's language, and `ticked_by`.
    warnings = models.JSONField()

    def __str__(self) -> str:
        return str(self.request_id)
