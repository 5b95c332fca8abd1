"""Who is sent the ledger's events, and how far each has got."""

import secrets
from base64 import b64encode

from django.core.validators import URLValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from refdata.models.base import one_line


def new_secret() -> str:
    return f"whsec_{b64encode(secrets.token_bytes(32)).decode()}"


class Subscription(models.Model):
    """A receiver of webhooks."""

    name = models.CharField(_("name"), max_length=100, validators=[one_line])
    url = models.CharField(_("address"), max_length=500, validators=[URLValidator(["http", "https"])])
    secret = models.CharField(
        _("secret"), max_length=100, default=new_secret, help_text=_("The receiver checks signatures with this.")
    )
    is_active = models.BooleanField(_("active"), default=True)
    delivered = models.PositiveBigIntegerField(_("last event delivered"), default=0)
    failures = models.PositiveIntegerField(_("failures in a row"), default=0)
    next_attempt_at = models.DateTimeField(_("next attempt"), null=True)
    last_attempt_at = models.DateTimeField(_("last attempt"), null=True)
    last_result = models.CharField(_("last result"), max_length=300, blank=True)
    #: Only the worker that holds the lease sends, which keeps the events in order.
    lease = models.CharField(max_length=32, blank=True)
    leased_until = models.DateTimeField(null=True)

    class Meta:
        ordering = ["name", "id"]
        verbose_name = _("webhook")
        verbose_name_plural = _("webhooks")

    def __str__(self) -> str:
        return self.name
