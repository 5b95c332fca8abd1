"""What all reference data has in common: history, a natural key, and no way to write it but by approval."""

from datetime import date
from typing import Any, ClassVar, NoReturn

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.db import models
from django.db.models.functions import Upper
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from simple_history.models import HistoricalRecords

from refdata.models.record_kind import RecordKind

#: A record with all its parts as plain JSON values; see `refdata.records.documents`.
Document = dict[str, Any]

FIRST_YEAR, LAST_YEAR = 1900, 2200

plain_code = RegexValidator(r"^[A-Z0-9]+([_-][A-Z0-9]+)*\Z", _("Use letters and digits, joined by - or _ if need be."))
one_line = RegexValidator(
    r"[\x00-\x08\x0a-\x1f\x7f\ufffe\uffff]", _("Use one line of text, without control characters."), inverse_match=True
)


def plausible_date(day: date) -> None:
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValidationError(
            gettext("Give a date in the years %(first)s to %(last)s.") % {"first": FIRST_YEAR, "last": LAST_YEAR}
        )


class UnapprovedWrite(RuntimeError):
    """Code tried to write live reference data without a change request."""


def _refuse(*args: object, **kwargs: object) -> NoReturn:
    raise UnapprovedWrite("Reference data changes only when a change request is approved.")


class LiveQuerySet(models.QuerySet[Any]):
    update = delete = bulk_create = bulk_update = _refuse


class RevisionStamp(models.Model):
    """Ties a history row to the revision that wrote it."""

    revision = models.ForeignKey("refdata.Revision", models.PROTECT, related_name="+")

    class Meta:
        abstract = True


class Row(models.Model):
    """A live row. `refdata.changes.apply` alone writes these, through the base manager."""

    #: The related names of the rows that belong to this one.
    parts: ClassVar[tuple[str, ...]] = ()

    objects = LiveQuerySet.as_manager()
    history = HistoricalRecords(inherit=True, bases=[RevisionStamp])
    save = delete = _refuse

    class Meta:
        abstract = True


class Record(Row):
    """The root of an aggregate: what a change request adds, changes or deletes as a whole."""

    kind: ClassVar[RecordKind]
    #: The fields that the code follows from.
    key_fields: ClassVar[tuple[str, ...]] = ("code",)

    code = models.CharField(_("code"), primary_key=True, max_length=32, validators=[plain_code])
    source = models.CharField(
        _("source"),
        max_length=1000,
        blank=True,
        validators=[one_line],
        help_text=_("Where this comes from, or what was assumed. The note is public."),
    )

    class Meta:
        abstract = True
        ordering = ["code"]
        constraints: ClassVar[list[models.BaseConstraint]] = [
            models.CheckConstraint(condition=models.Q(code=Upper("code")), name="%(class)s_code_in_capitals")
        ]

    def __str__(self) -> str:
        return self.code

    @classmethod
    def code_of(cls, document: Document) -> str:
        return str(document["code"])


class NamedRecord(Record):
    name = models.CharField(_("name"), max_length=200, blank=True, validators=[one_line])
    retired_on = models.DateField(
        _("retired on"),
        null=True,
        blank=True,
        validators=[plausible_date],
        help_text=_("The first day on which this is no longer in use. Earlier dates keep their answers."),
    )

    class Meta(Record.Meta):
        abstract = True


class Part(Row):
    """A row that exists only within a record, such as a strike model's term."""

    #: The foreign key to the row that this one belongs to.
    parent: ClassVar[str]
    #: The fields that tell one part from its siblings, and order them.
    identity: ClassVar[tuple[str, ...]]
    #: The same fields, where the parts are ordered by them in another sequence.
    ordered_by: ClassVar[tuple[str, ...]] = ()

    class Meta:
        abstract = True

    @classmethod
    def heading(cls, document: Document) -> str:
        """What staff call this part in a diff."""
        raise NotImplementedError
