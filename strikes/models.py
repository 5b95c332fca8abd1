"""What the market did, as opposed to what the rules say: prices, runs and listed series."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from refdata.models import Product, Revision

#: Stands for a user in the demo's made-up prices and runs.
BY_THE_DEMO = "(demo)"


class SettlementPrice(models.Model):
    """One version of a day's price. A correction or a decision on a held price is a further row."""

    append_only = True

    class Status(models.TextChoices):
        ACCEPTED = "accepted", _("Accepted")
        HELD = "held", _("Held")
        DISCARDED = "discarded", _("Discarded")

    product = models.ForeignKey(Product, models.PROTECT, related_name="+", db_index=False, verbose_name=_("product"))
    underlying_month = models.CharField(_("future month"), max_length=7, blank=True)
    date = models.DateField(_("date"))
    price = models.DecimalField(_("price"), max_digits=15, decimal_places=8)
    status = models.CharField(_("status"), max_length=10, choices=Status)
    #: For a held price, the one that it moved too far from.
    previous_price = models.DecimalField(_("previous price"), max_digits=15, decimal_places=8, null=True)
    made_up = models.BooleanField(_("made up"), default=False)
    recorded_at = models.DateTimeField(_("recorded at"))
    recorded_by = models.CharField(_("recorded by"), max_length=150)
    #: Why a held price was confirmed or discarded.
    reason = models.CharField(_("reason"), max_length=200, blank=True, default="", db_default="")

    class Meta:
        ordering = ["-id"]
        verbose_name = _("settlement price")
        verbose_name_plural = _("settlement prices")
        indexes = [
            models.Index(fields=["product", "underlying_month", "date", "id"], name="price_by_underlying"),
            models.Index(fields=["date"], condition=Q(status="held"), name="price_held"),
        ]
        constraints = [models.CheckConstraint(condition=Q(price__gt=0), name="price_positive")]

    def __str__(self) -> str:
        return " ".join(filter(None, [self.product_id, self.underlying_month, str(self.date)]))


class Run(models.Model):
    """One listing run for one exchange day, or one load of existing chains. A killed run has no end."""

    frozen_when = (
        "OLD.finished_at IS NOT NULL OR OLD.id <> NEW.id OR OLD.date <> NEW.date OR OLD.is_import <> NEW.is_import OR "
        "OLD.revision_id <> NEW.revision_id OR OLD.started_by <> NEW.started_by OR OLD.started_at <> NEW.started_at"
    )

    date = models.DateField(_("exchange day"), db_index=True)
    is_import = models.BooleanField(_("import"), default=False)
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="+", verbose_name=_("revision"))
    started_by = models.CharField(_("started by"), max_length=150)
    started_at = models.DateTimeField(_("started at"))
    finished_at = models.DateTimeField(_("finished at"), null=True)
    added = models.PositiveIntegerField(_("strikes added"), default=0)
    problems = models.PositiveIntegerField(_("problems"), default=0)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("listing run")
        verbose_name_plural = _("listing runs")

    def __str__(self) -> str:
        return f"#{self.pk} {self.date}"


class RunNote(models.Model):
    """Something that a run held back, and why."""

    append_only = True

    class Why(models.TextChoices):
        NO_PRICE = "no_price", _("No settlement price is stored")
        STALE_PRICE = "stale_price", _("The last settlement price is too old")
        HELD_PRICE = "held_price", _("The settlement price is held until an operator confirms it")
        UNANSWERABLE = "unanswerable", _("The rules cannot answer for this day")
        CLOSE_TO_EXPIRY = "close_to_expiry", _("Too few exchange days remain for new series")
        LATER_DAY_LISTED = "later_day_listed", _("A later day has been run already, and nothing is back-dated")
        NO_CLOSING_PRICE = "no_closing_price", _("A corporate action needs the closing price, which is missing or held")
        CANNOT_ADJUST = "cannot_adjust", _("A corporate action cannot be applied as it stands")
        ACTION_CHANGED = "action_changed", _("A corporate action was changed during the run, so run the day again")
        REQUEST_OUTDATED = "request_outdated", _("These strikes were asked for before an ex-date, so ask for them anew")
        LEPO_HAS_NO_PUT = "lepo_has_no_put", _("A put is needed at the LEPO's strike; withdraw the LEPO to list both")

    #: The reasons that need an operator, as opposed to rules doing their work.
    PROBLEMS = (
        Why.NO_PRICE,
        Why.STALE_PRICE,
        Why.HELD_PRICE,
        Why.UNANSWERABLE,
        Why.NO_CLOSING_PRICE,
        Why.CANNOT_ADJUST,
        Why.ACTION_CHANGED,
    )

    run = models.ForeignKey(Run, models.PROTECT, related_name="notes")
    product = models.CharField(max_length=32)
    #: Empty where the note is about all of the product's expiries.
    expiry_date = models.DateField(null=True)
    why = models.CharField(max_length=20, choices=Why)
    detail = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        subject = f"{self.product} {self.expiry_date or ''}".strip()
        return f"{subject}: {self.get_why_display()}" + (f" ({self.detail})" if self.detail else "")


class Chain(models.Model):
    """One expiry of one product, known by its contract month and week because its date can move."""

    frozen_when = (
        "OLD.id <> NEW.id OR OLD.product_id <> NEW.product_id OR OLD.contract_month <> NEW.contract_month OR "
        "OLD.week <> NEW.week"
    )

    product = models.ForeignKey(Product, models.PROTECT, related_name="+", db_index=False)
    contract_month = models.CharField(max_length=7)
    #: 0 for a monthly expiry. For a weekly it is the slot, which is its week unless its day is no Friday.
    week = models.PositiveSmallIntegerField()
    expiry_date = models.DateField()
    #: Its live standard series' strikes, so that a run reads one row for each expiry however many series there are.
    strikes = models.TextField()
    #: The model and term of its last complete ladder; no model until it has had one.
    model = models.CharField(max_length=32, blank=True)
    term_months = models.PositiveSmallIntegerField(null=True)
    last_listed_on = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["product", "contract_month", "week"], name="chain_once")]

    def __str__(self) -> str:
        return f"{self.product_id} {self.expiry_date}"


class Series(models.Model):
    """A listed strike: a call and a put, or for a LEPO a call alone. Only a `SeriesEnd` ends it early."""

    append_only = True

    class Reason(models.TextChoices):
        NEW_EXPIRY = "new_expiry", _("New expiry")
        PRICE_MOVE = "price_move", _("Price move")
        FINER_TERM = "finer_term", _("Finer term")
        CONVERSION = "conversion", _("Conversion")
        REQUEST = "request", _("Request")
        IMPORTED = "imported", _("Imported")
        RELISTED = "relisted", _("Listed again")
        ADJUSTMENT = "adjustment", _("Adjustment")
        AFTER_ACTION = "after_action", _("New standard series")
        REVERSAL = "reversal", _("Given back by a reversal")

    chain = models.ForeignKey(Chain, models.PROTECT, related_name="series", db_index=False, verbose_name=_("expiry"))
    strike = models.DecimalField(_("strike"), max_digits=12, decimal_places=4)
    is_lepo = models.BooleanField(_("LEPO"), default=False)
    listed_on = models.DateField(_("listed on"))
    reason = models.CharField(_("reason"), max_length=12, choices=Reason)
    price = models.DecimalField(_("price"), max_digits=15, decimal_places=8, null=True)
    price_date = models.DateField(_("price date"), null=True)
    #: The run holds the revision that was used.
    run = models.ForeignKey(Run, models.PROTECT, related_name="series", verbose_name=_("listing run"))
    #: The product's on the day of listing; empty where none was stated.
    contract_size = models.DecimalField(_("contract size"), max_digits=14, decimal_places=4, null=True)
    #: 0 for a standard series. Each corporate action ends a series and lists its next version.
    version = models.PositiveSmallIntegerField(_("version"), default=0, db_default=0)
    adjusted_from = models.ForeignKey("self", models.PROTECT, related_name="+", null=True, db_index=False)
    #: For an adjusted series, the day on which its first version was listed.
    original_listed_on = models.DateField(null=True)

    class Meta:
        verbose_name = _("listed series")
        verbose_name_plural = _("all listed series")
        indexes = [
            models.Index(fields=["listed_on", "id"], name="series_by_day"),
            # Not unique: a strike that has ended can be listed again.
            models.Index(fields=["chain", "strike"], name="series_by_chain"),
            models.Index(fields=["chain"], condition=Q(version__gt=0), name="series_adjusted"),
        ]
        constraints = [models.CheckConstraint(condition=Q(strike__gt=0), name="series_strike_positive")]

    def __str__(self) -> str:
        return f"{self.chain} {self.strike}"


class SeriesEnd(models.Model):
    """A series is no longer listed from a day before its expiry. One that merely expires has no such row."""

    append_only = True

    class Reason(models.TextChoices):
        WITHDRAWAL = "withdrawal", _("Withdrawn")
        RETIREMENT = "retirement", _("Product retired")
        ADJUSTMENT = "adjustment", _("Adjusted")
        REVERSAL = "reversal", _("Ended by a reversal")

    series = models.OneToOneField(Series, models.PROTECT, related_name="end")
    ended_on = models.DateField(_("ended on"))
    reason = models.CharField(_("reason"), max_length=12, choices=Reason)
    #: The code of the withdrawal, corporate action or reversal, or of the product that was retired.
    record = models.CharField(max_length=64)
    #: Whether a request for extra strikes asked for the strike at the time. That request does not list it again.
    overrules_request = models.BooleanField(default=False)
    run = models.ForeignKey(Run, models.PROTECT, related_name="ends")

    def __str__(self) -> str:
        return f"{self.series} {self.ended_on}"


class Side(models.TextChoices):
    CALL = "call", _("Call")
    PUT = "put", _("Put")


class ContractIsin(models.Model):
    """The ISIN of a call or a put. A correction is a further row, and a contract's last row counts."""

    append_only = True

    #: The first series of the contract's line, so that the ISIN outlives adjustments.
    series = models.ForeignKey(Series, models.PROTECT, related_name="+", db_index=False)
    side = models.CharField(_("side"), max_length=4, choices=Side)
    #: Empty where a correction has taken the ISIN away.
    isin = models.CharField(_("ISIN"), max_length=12, blank=True)
    #: The load that brought it, which says who and when.
    run = models.ForeignKey(Run, models.PROTECT, related_name="isins")
    #: Why an earlier row was corrected.
    reason = models.CharField(_("reason"), max_length=200, blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["series", "side"], name="isin_by_contract"),
            models.Index(fields=["isin"], name="contract_by_isin"),
        ]

    def __str__(self) -> str:
        return f"{self.series_id} {self.side} {self.isin}"


class AppliedRecord(models.Model):
    """A run has carried out a record such as a withdrawal, which from then on is frozen."""

    append_only = True

    kind = models.CharField(max_length=32)
    code = models.CharField(max_length=64)
    product = models.ForeignKey(Product, models.PROTECT, related_name="+")
    run = models.ForeignKey(Run, models.PROTECT, related_name="applied")
    #: What a corporate action was applied with. Both can be empty if it found no series.
    r_factor = models.DecimalField(max_digits=15, decimal_places=8, null=True)
    closing_price = models.DecimalField(max_digits=15, decimal_places=8, null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "code"], name="record_applied_once")]

    def __str__(self) -> str:
        return f"{self.kind} {self.code}"


class LastRun(models.Model):
    """The latest day that a product has been run for. It gets nothing for an earlier one."""

    frozen_when = "OLD.product_id <> NEW.product_id OR OLD.date > NEW.date"

    product = models.OneToOneField(Product, models.PROTECT, related_name="+", primary_key=True)
    date = models.DateField()

    def __str__(self) -> str:
        return f"{self.product_id} {self.date}"
