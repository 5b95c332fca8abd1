"""The ledger's entries, and the results of the auditors' checks."""

from typing import cast

from django.db import models
from django.utils.translation import gettext_lazy as _

from refdata.ledger_format import Private, Signed, timestamp


class LedgerEntry(models.Model):
    """One transaction, signed and chained to the one before it."""

    append_only = True

    class Type(models.TextChoices):
        SEAL = "seal", _("Earlier data sealed")
        REVISION = "revision", _("Revision approved")
        REJECTED = "request_rejected", _("Request rejected")
        WITHDRAWN = "request_withdrawn", _("Request withdrawn")
        ACCESS = "access", _("Access change")
        PRICES = "prices", _("Prices stored")
        PRICE_DECISION = "price_decision", _("Held prices decided")
        RUN_STARTED = "run_started", _("Run started")
        SERIES = "series", _("Products listed")
        RUN_FINISHED = "run_finished", _("Run finished")
        IMPORT = "series_loaded", _("Chains loaded")
        EFFECTIVE = "effective", _("Dated changes took effect")
        KEY = "key", _("Signing key replaced")
        RESTORE = "restore", _("Backup restored")

    number = models.PositiveBigIntegerField(_("number"), primary_key=True)
    type = models.CharField(_("type"), max_length=20, choices=Type, db_index=True)
    at = models.DateTimeField(_("time"), db_index=True)
    data = models.JSONField()
    private = models.JSONField()
    #: This belongs to the private part, and is stored apart because it is read often.
    reached = models.JSONField()
    private_hash = models.CharField(max_length=64)
    previous_digest = models.CharField(max_length=64, unique=True)
    key = models.CharField(_("key"), max_length=64)
    digest = models.CharField(_("digest"), max_length=64, unique=True)
    signature = models.CharField(_("signature"), max_length=128)

    class Meta:
        ordering = ["-number"]
        verbose_name = _("ledger entry")
        verbose_name_plural = _("ledger")

    def __str__(self) -> str:
        return str(self.number)

    @property
    def public(self) -> Signed:
        return Signed(
            number=self.number,
            type=self.type,
            at=timestamp(self.at),
            data=self.data,
            private_hash=self.private_hash,
            previous_digest=self.previous_digest,
            key=self.key,
            digest=self.digest,
            signature=self.signature,
        )

    @property
    def whole(self) -> Signed:
        entry = self.public
        stored = self.private if isinstance(self.private, dict) else {}
        entry["private"] = cast(Private, stored | {"reached": self.reached})
        return entry


class Verification(models.Model):
    """A check that an auditor started on the page. It is a convenience and no proof, so the ledger leaves it out."""

    started_at = models.DateTimeField()
    started_by = models.CharField(max_length=150)
    anchor = models.CharField(max_length=100, blank=True)
    #: The keys that must have signed. Empty for any.
    public_keys = models.JSONField(default=list)
    finished_at = models.DateTimeField(null=True)
    verdict = models.JSONField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return str(self.started_at)
