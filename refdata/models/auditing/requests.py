from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from refdata.models.base import one_line


class ChangeRequest(models.Model):
    """Changes that are reviewed and applied together. Once closed, its items live on as audit entries."""

    class Status(models.TextChoices):
        DRAFT = "draft", _("Draft")
        SUBMITTED = "submitted", _("Submitted")
        APPROVED = "approved", _("Approved")
        REJECTED = "rejected", _("Rejected")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.DRAFT, db_index=True)
    title = models.CharField(_("title"), max_length=200, blank=True, validators=[one_line])
    reason = models.TextField(_("reason"), max_length=4000, blank=True)
    reference = models.CharField(_("circular reference"), max_length=64, blank=True, validators=[one_line])
    correction_reason = models.TextField(_("reason for the correction"), max_length=4000, blank=True)
    #: Empty for the shipped data, which the system itself loads.
    owner = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", null=True, verbose_name=_("maker")
    )
    #: Everyone who wrote any part, in this request or in one that it reworks.
    authors = models.ManyToManyField(settings.AUTH_USER_MODEL, related_name="+")
    reworks = models.ForeignKey("self", models.PROTECT, related_name="reworked_as", null=True)
    created_at = models.DateTimeField(_("created at"), auto_now_add=True)
    touched_at = models.DateTimeField(auto_now=True)
    submitted_at = models.DateTimeField(_("submitted at"), null=True)
    #: The revision that was current then. Empty for a request that version 0.1.0 submitted.
    submitted_against = models.PositiveIntegerField(null=True)
    decided_at = models.DateTimeField(_("decided at"), null=True)
    decided_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", null=True, verbose_name=_("decided by")
    )
    comment = models.TextField(_("comment"), max_length=4000, blank=True)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("change request")
        verbose_name_plural = _("change requests")
        constraints = [
            models.CheckConstraint(
                condition=~Q(status="approved") | Q(owner=None) | ~Q(decided_by=models.F("owner")),
                name="request_not_approved_by_its_maker",
            )
        ]

    def __str__(self) -> str:
        return f"#{self.pk} " + (self.title or gettext("(no title yet)"))

    def get_absolute_url(self) -> str:
        return reverse("admin:refdata_changerequest_change", args=[self.pk])

    @property
    def is_open(self) -> bool:
        return self.status in OPEN


OPEN = (ChangeRequest.Status.DRAFT, ChangeRequest.Status.SUBMITTED)


class ChangeItem(models.Model):
    """One record in an open request: as it was when the maker took it up, and as it should be."""

    request = models.ForeignKey(ChangeRequest, models.PROTECT, related_name="items")
    kind = models.CharField(max_length=32)
    code = models.CharField(max_length=64)
    before = models.JSONField(null=True)
    after = models.JSONField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["request", "kind", "code"], name="item_once_in_request")]
        indexes = [models.Index(fields=["kind", "code"], name="item_by_record")]

    def __str__(self) -> str:
        return f"{self.kind} {self.code}"


class Attachment(models.Model):
    """A document that a request rests on, such as the circular."""

    request = models.ForeignKey(ChangeRequest, models.PROTECT, related_name="attachments")
    name = models.CharField(max_length=200)
    size = models.PositiveIntegerField()
    content = models.BinaryField()
    added_at = models.DateTimeField()
    added_by = models.CharField(max_length=150)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class IdempotencyKey(models.Model):
    """The key under which a program made a draft, so that repeating the call makes no second one."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    key = models.CharField(max_length=255)
    #: Of the call's body.
    digest = models.CharField(max_length=64)
    request = models.ForeignKey(ChangeRequest, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="idempotency_key_once")]

    def __str__(self) -> str:
        return self.key


class Upload(models.Model):
    """A file between its preview and its staging."""

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name
