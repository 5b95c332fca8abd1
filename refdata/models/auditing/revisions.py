from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from refdata.models.auditing.requests import ChangeRequest


class Revision(models.Model):
    """An approved change request's place in the chain. Names are kept as they were at the time."""

    number = models.PositiveIntegerField(_("revision"), primary_key=True)
    request = models.OneToOneField(ChangeRequest, models.PROTECT, related_name="revision")
    approved_at = models.DateTimeField(_("approved at"), db_index=True)
    makers = models.TextField(_("makers"))
    checker = models.CharField(_("checker"), max_length=150)
    content_digest = models.CharField(max_length=64)
    previous_digest = models.CharField(max_length=64, unique=True)
    digest = models.CharField(_("digest"), max_length=64, unique=True)

    class Meta:
        ordering = ["-number"]
        verbose_name = _("revision")
        verbose_name_plural = _("revisions")

    def __str__(self) -> str:
        return str(self.number)


class Impact(models.Model):
    """What a revision did to products, kept from its approval so that its notice need not work that out again."""

    append_only = True

    revision = models.OneToOneField(Revision, models.PROTECT, related_name="+", primary_key=True)
    effects = models.JSONField()

    def __str__(self) -> str:
        return str(self.revision_id)


class AuditEntry(models.Model):
    """One record's change in a closed request, or one change to a user, role or token.

    The approved entries up to a revision are that revision's data set, and what its digest covers.
    """

    class Outcome(models.TextChoices):
        APPROVED = "approved", _("Approved")
        REJECTED = "rejected", _("Rejected")
        WITHDRAWN = "withdrawn", _("Withdrawn")
        ACCESS = "access", _("Access change")

    recorded_at = models.DateTimeField(_("time"), db_index=True)
    outcome = models.CharField(_("outcome"), max_length=10, choices=Outcome)
    request = models.ForeignKey(ChangeRequest, models.PROTECT, related_name="entries", null=True)
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="entries", null=True)
    kind = models.CharField(_("kind"), max_length=32)
    code = models.CharField(_("record"), max_length=150)
    before = models.JSONField(null=True)
    after = models.JSONField(null=True)
    #: User names, separated by spaces.
    makers = models.TextField(_("makers"))
    checker = models.CharField(_("checker"), max_length=150, blank=True)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("audit entry")
        verbose_name_plural = _("audit trail")
        indexes = [models.Index(fields=["kind", "code", "revision"], name="entry_by_record")]
        constraints = [
            models.CheckConstraint(
                condition=Q(outcome="approved", revision__isnull=False) | (~Q(outcome="approved") & Q(revision=None)),
                name="entry_has_revision_if_approved",
            )
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.code}"
