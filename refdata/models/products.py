"""Products, their groups and cash markets, and what staff decide about one of their expiries."""

from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from stdnum import isin

from refdata.models.base import Document, NamedRecord, Part, Record, plain_code, plausible_date
from refdata.models.calendars import Calendar, ExpiryCycle
from refdata.models.contract_terms import ExerciseStyle, Settlement, UnderlyingKind, market_code, valid_name_pattern
from refdata.models.day_rules import Weekday, weekday_in_code, weekly_weekday_field
from refdata.models.record_kind import AdminList, FieldGroup, FileLayout, Milestone, RecordKind
from refdata.models.strike_models import MAX_STRIKE_DECIMALS, StrikeModel
from refdata.notation import show_date

POSITIVE = [MinValueValidator(Decimal("0.000001"))]
CLOSE_OF_TRADING_HELP = _("On the last trading day, in the time zone of the exchange's calendar.")
contract_month = RegexValidator(r"^(19|20|21)[0-9]{2}-(0[1-9]|1[0-2])\Z", _("Give a month such as 2015-09."))
strike_list = RegexValidator(
    r"^[0-9]{1,7}(\.[0-9]{1,4})?( [0-9]{1,7}(\.[0-9]{1,4})?)*\Z",
    _("Give strikes of at most four decimals, separated by spaces."),
)


def valid_isin(text: str) -> None:
    if len(text) != 12 or not text.isascii() or not text.isalnum() or not isin.is_valid(text):
        raise ValidationError(gettext("This is no valid ISIN: its length, country or check digit is wrong."))


def contract_size_field() -> "models.DecimalField[Any, Any]":
    return models.DecimalField(
        _("contract size"),
        max_digits=14,
        decimal_places=4,
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal("0.0001"))],
        help_text=_("Units of the underlying in one contract. A series keeps the size with which it was listed."),
    )


class CashMarket(NamedRecord):
    """The home market of a group's shares."""

    kind = RecordKind(
        name="cash-markets",
        menu="products",
        menu_place=50,
        admin_list=AdminList(columns=("name", "retired_on"), filters=("retired_on",), search=("name",)),
        form=(FieldGroup(_("Code and name"), ("code", "name")),),
        file=FileLayout(key="cash_market", required=("cash_market", "name")),
        filters=("name",),
        example_code="XPAR",
        is_strict=False,
    )

    class Meta(NamedRecord.Meta):
        verbose_name = _("cash market")
        verbose_name_plural = _("cash markets")


class ProductGroup(NamedRecord):
    """Products of one cash market that start on the same strike model and expire on the same day."""

    kind = RecordKind(
        name="groups",
        menu="products",
        menu_place=40,
        admin_list=AdminList(
            columns=("name", "cash_market", "starting_model", "calendar", "retired_on"),
            filters=("cash_market", "starting_model", "retired_on"),
            search=("name",),
        ),
        form=(
            FieldGroup(_("Code and name"), ("code", "name")),
            FieldGroup(
                _("Market and rules"), ("cash_market", "starting_model", "days_before_third_friday", "calendar")
            ),
        ),
        file=FileLayout(key="group", required=("group", "cash_market", "starting_model")),
        filters=("cash_market", "starting_model"),
        example_code="FR11",
        is_strict=False,
    )

    cash_market = models.ForeignKey(CashMarket, models.PROTECT, related_name="+", verbose_name=_("cash market"))
    starting_model = models.ForeignKey(
        StrikeModel,
        models.PROTECT,
        related_name="+",
        verbose_name=_("starting model"),
        help_text=_("In force until the first conversion. To change the model from a date, add a conversion."),
    )
    days_before_third_friday = models.PositiveSmallIntegerField(
        _("days before the third Friday"),
        default=0,
        validators=[MinValueValidator(0), MaxValueValidator(4)],
        help_text=_("0 for groups that expire on the Friday, 1 for Thursday."),
    )
    calendar = models.ForeignKey(
        Calendar,
        models.PROTECT,
        related_name="+",
        null=True,
        blank=True,
        verbose_name=_("own calendar"),
        help_text=_("The home market's holidays. A last trading day moves back to a day that is open there too."),
    )

    class Meta(NamedRecord.Meta):
        verbose_name = _("product group")
        verbose_name_plural = _("product groups")
        constraints = [
            *Record.Meta.constraints,
            models.CheckConstraint(condition=Q(days_before_third_friday__lte=4), name="group_expires_that_week"),
        ]


class Product(NamedRecord):
    """The options on one underlying, as they were first listed."""

    kind = RecordKind(
        name="products",
        menu="products",
        menu_place=10,
        form=(
            FieldGroup(_("When"), ("when", "from_date")),
            FieldGroup(_("Product"), ("code", "name", "underlying_isin", "future")),
            FieldGroup(
                _("Strikes and expiries"),
                ("group", "starting_model", "cycle"),
                hint=_("The group or model decides the strikes, and the cycle which months are listed."),
            ),
            FieldGroup(
                _("Contract"),
                ("contract_size", "currency", "exercise_style", "settlement", "underlying_kind", "venue"),
            ),
            FieldGroup(
                _("Ticks and decimals"),
                ("tick_size", "tick_value", "price_decimals", "strike_decimals", "close_of_trading"),
                is_optional=True,
            ),
            FieldGroup(
                _("Start and end"),
                ("listed_from", "weeklies_from", "no_new_expiries_from", "retired_on"),
                hint=_("Each of these holds from its own date."),
                is_optional=True,
            ),
            FieldGroup(_("Other exchanges' conventions"), ("first_contract_month", "rounding"), is_optional=True),
            FieldGroup(_("Contracts' names"), ("name_pattern", "weekly_code", "weekly_code_until"), is_optional=True),
            FieldGroup(_("Public note"), ("source",), is_optional=True),
        ),
        file=FileLayout(key="product", required=("product", "name", "group", "max_term_months|cycle")),
        filters=("group", "cash_market", "family", "max_term_months", "currency", "underlying_isin"),
        example_code="OGBL",
        is_strict=False,
        milestones=(
            Milestone("listed_from", _("First listed")),
            Milestone("weeklies_from", _("Weeklies begin")),
            Milestone("no_new_expiries_from", _("No new expiries")),
            Milestone("retired_on", _("Retired")),
        ),
    )

    class Rounding(models.TextChoices):
        SIZE_FIRST = "size_first", _("The size first, and the strike from the rounded size")

    group = models.ForeignKey(
        ProductGroup, models.PROTECT, related_name="+", null=True, blank=True, verbose_name=_("group")
    )
    cycle = models.ForeignKey(ExpiryCycle, models.PROTECT, related_name="+", verbose_name=_("expiry cycle"))
    starting_model = models.ForeignKey(
        StrikeModel,
        models.PROTECT,
        related_name="+",
        null=True,
        blank=True,
        verbose_name=_("starting model"),
        help_text=_("Only for a product without a group, such as a bond or index option."),
    )
    underlying_isin = models.CharField(_("underlying ISIN"), max_length=12, blank=True, validators=[valid_isin])
    currency = models.CharField(
        _("currency"),
        max_length=3,
        default="EUR",
        validators=[RegexValidator(r"^[A-Z]{3}\Z", _("Give three letters, such as EUR."))],
    )
    strike_decimals = models.PositiveSmallIntegerField(
        _("strike decimals"), default=2, validators=[MinValueValidator(0), MaxValueValidator(MAX_STRIKE_DECIMALS)]
    )
    listed_from = models.DateField(
        _("listed from"),
        null=True,
        blank=True,
        validators=[plausible_date],
        help_text=_("Leave empty for a product that has always been there."),
    )
    future = models.CharField(_("underlying future"), max_length=32, blank=True, validators=[plain_code])
    price_decimals = models.PositiveSmallIntegerField(
        _("price decimals"), null=True, blank=True, validators=[MinValueValidator(0), MaxValueValidator(6)]
    )
    tick_size = models.DecimalField(
        _("tick"), max_digits=12, decimal_places=6, null=True, blank=True, validators=POSITIVE
    )
    tick_value = models.DecimalField(
        _("tick value"), max_digits=12, decimal_places=6, null=True, blank=True, validators=POSITIVE
    )
    close_of_trading = models.TimeField(_("close of trading"), null=True, blank=True, help_text=CLOSE_OF_TRADING_HELP)
    weeklies_from = models.DateField(_("weeklies from"), null=True, blank=True, validators=[plausible_date])
    contract_size = contract_size_field()
    no_new_expiries_from = models.DateField(
        _("no new expiries from"),
        null=True,
        blank=True,
        validators=[plausible_date],
        help_text=_("For a run-off. The expiries listed before this day take new strikes and end as usual."),
    )
    first_contract_month = models.CharField(
        _("first contract month"),
        max_length=7,
        blank=True,
        validators=[contract_month],
        help_text=_("Such as 2015-03, where a new product's cycle is counted from a later month than the next."),
    )
    rounding = models.CharField(
        _("order of rounding in an adjustment"),
        max_length=10,
        choices=Rounding,
        blank=True,
        help_text=_("Leave empty where strike and size each follow from R."),
    )
    exercise_style = models.CharField(_("exercise style"), max_length=10, choices=ExerciseStyle, blank=True)
    settlement = models.CharField(_("settlement"), max_length=10, choices=Settlement, blank=True)
    underlying_kind = models.CharField(_("kind of underlying"), max_length=10, choices=UnderlyingKind, blank=True)
    venue = models.CharField(
        _("venue"),
        max_length=4,
        blank=True,
        validators=[market_code],
        help_text=_("The MIC of the exchange that lists the options, such as XEUR."),
    )
    name_pattern = models.CharField(
        _("pattern of the contracts' names"),
        max_length=120,
        blank=True,
        validators=[valid_name_pattern],
        help_text=_(
            "Such as {product}{yymm}-{side}-{strike}. Further parts are {expiry}, {settlement}, {style} and {version}. "
            "Leave empty for Eurex's."
        ),
    )
    weekly_code = models.CharField(
        _("weeklies' own code"),
        max_length=31,
        blank=True,
        validators=[plain_code],
        help_text=_("Without the week: OGB names the third week's contracts OGB3. Leave empty for the product's code."),
    )
    weekly_code_until = models.DateField(
        _("weeklies' own code until"),
        null=True,
        blank=True,
        validators=[plausible_date],
        help_text=_("Weeklies that end after this day have the product's code."),
    )

    class Meta(NamedRecord.Meta):
        verbose_name = _("product")
        verbose_name_plural = _("products")
        constraints = [
            *Record.Meta.constraints,
            models.CheckConstraint(
                condition=Q(group=None, starting_model__isnull=False) | Q(group__isnull=False, starting_model=None),
                name="product_group_or_own_model",
            ),
            models.CheckConstraint(
                condition=Q(listed_from=None) | Q(retired_on=None) | Q(retired_on__gt=F("listed_from")),
                name="product_retired_after_listing",
            ),
            models.CheckConstraint(condition=Q(tick_size=None) | Q(tick_size__gt=0), name="product_tick_positive"),
            models.CheckConstraint(
                condition=Q(strike_decimals__lte=MAX_STRIKE_DECIMALS), name="product_decimals_bounded"
            ),
        ]

    def clean(self) -> None:
        if not self.group_id and not self.starting_model_id:
            raise ValidationError({"group": gettext("Choose a group, or give the product its own starting model.")})
        if self.group_id and self.starting_model_id:
            message = gettext("A product in a group starts on the group's model. Use a conversion to move it.")
            raise ValidationError({"starting_model": message})
        if self.listed_from and self.retired_on and self.retired_on <= self.listed_from:
            raise ValidationError({"retired_on": gettext("A product can only be retired after its first day.")})
        if self.listed_from and self.no_new_expiries_from and self.no_new_expiries_from <= self.listed_from:
            raise ValidationError({"no_new_expiries_from": gettext("A run-off can only begin after the first day.")})
        if self.rounding and not self.contract_size:
            raise ValidationError({"rounding": gettext("To round the size first, give the contract size.")})
        if self.weekly_code_until and not self.weekly_code:
            raise ValidationError({"weekly_code_until": gettext("This needs the weeklies' own code.")})
        if self.first_contract_month:
            self._clean_first_contract_month()

    def _clean_first_contract_month(self) -> None:
        if not self.listed_from:
            message = gettext("This needs the day from which the product is listed.")
            raise ValidationError({"first_contract_month": message})
        earliest = f"{self.listed_from:%Y-%m}"
        latest = f"{self.listed_from.year + 1}-{self.listed_from:%m}"
        if not earliest <= self.first_contract_month <= latest:
            message = gettext("Give a month within a year from the product's first day.")
            raise ValidationError({"first_contract_month": message})


class ExpiryRecord(Record):
    """A record about one expiry of one product. Its code follows from the expiry."""

    key_fields = ("product", "contract_month", "week", "weekday")

    code = models.CharField(_("code"), primary_key=True, max_length=48, editable=False)
    product = models.ForeignKey(Product, models.PROTECT, related_name="+", verbose_name=_("product"))
    contract_month = models.CharField(
        _("contract month"), max_length=7, validators=[contract_month], help_text=_("Such as 2015-09.")
    )
    week = models.PositiveSmallIntegerField(
        _("week"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(5)],
        help_text=_("1 to 5 for a weekly, else empty. A bond weekly's contract month is the one after its Friday's."),
    )
    weekday = weekly_weekday_field(_("The rule's day of a weekly. Leave empty for Friday."))

    class Meta(Record.Meta):
        abstract = True
        constraints = [
            *Record.Meta.constraints,
            models.CheckConstraint(condition=Q(week=None) | Q(week__range=(1, 5)), name="%(class)s_week_1_to_5"),
        ]

    @classmethod
    def code_of(cls, document: Document) -> str:
        week = f"-W{document['week']}" if document.get("week") else ""
        weekday = "" if document.get("weekday") == Weekday.FRIDAY else weekday_in_code(document)
        return f"{document.get('product')}-{document.get('contract_month')}{week}{weekday}"

    def clean(self) -> None:
        if self.weekday and not self.week:
            raise ValidationError({"weekday": gettext("Only a weekly has this. Give its week too.")})


class ExpiryOverride(ExpiryRecord):
    """A last trading day that the exchange has set in place of the rule's."""

    kind = RecordKind(
        name="expiry-overrides",
        menu="expiries",
        menu_place=30,
        admin_list=AdminList(
            columns=("product", "contract_month", "week", "last_trading_date", "announced_on"),
            filters=("last_trading_date", "week"),
        ),
        form=(
            FieldGroup(_("When"), ("last_trading_date", "announced_on")),
            FieldGroup(_("Which expiry"), ("product", "contract_month", "week", "weekday")),
        ),
        file=FileLayout(required=("product", "contract_month", "last_trading_date")),
        filters=("product", "contract_month"),
        example_code="OGBL-2015-09",
        is_strict=False,
        takes_effect_on="last_trading_date",
        announced_on="announced_on",
        # `moved_expiry` fills this in, with the expiry in place of the other values.
        sentence=_("The last trading day of %(product)s %(expiry)s is set to %(day)s."),
    )
    parts = ("earlier_dates",)

    last_trading_date = models.DateField(_("last trading day"), validators=[plausible_date])
    announced_on = models.DateField(
        _("announced on"),
        null=True,
        blank=True,
        validators=[plausible_date],
        help_text=_(
            "Answers for earlier days keep the old date. Leave this empty, and it is filled in for an expiry "
            "that is still to come."
        ),
    )

    class Meta(ExpiryRecord.Meta):
        verbose_name = _("expiry override")
        verbose_name_plural = _("expiry overrides")

    def clean(self) -> None:
        super().clean()
        if self.announced_on and self.announced_on > self.last_trading_date:
            raise ValidationError({"announced_on": gettext("A date cannot be announced after it has passed.")})


class EarlierDate(Part):
    """What an override said before the expiry was moved again. The days in between keep that answer."""

    parent, identity = "override", ("announced_on",)

    override = models.ForeignKey(ExpiryOverride, models.PROTECT, related_name="earlier_dates")
    announced_on = models.DateField(_("announced on"), null=True, blank=True)
    last_trading_date = models.DateField(_("last trading day"))

    @classmethod
    def heading(cls, document: Document) -> str:
        if document["announced_on"] is None:
            return gettext("As first set")
        return gettext("As announced on %(day)s") % {"day": show_date(document["announced_on"])}


class ExtraStrikes(ExpiryRecord):
    """Strikes that market conditions call for. The next run lists them, even close to expiry."""

    kind = RecordKind(
        name="extra-strikes",
        menu="strikes",
        menu_place=30,
        admin_list=AdminList(columns=("product", "contract_month", "week", "strikes", "from_date"), filters=("week",)),
        form=(
            FieldGroup(_("When"), ("from_date",)),
            FieldGroup(_("Which expiry"), ("product", "contract_month", "week", "weekday")),
            FieldGroup(_("What to list"), ("strikes",), hint=_("Each must lie on a grid of that expiry.")),
        ),
        file=FileLayout(required=("product", "contract_month", "strikes")),
        filters=("product", "contract_month"),
        example_code="OGBL-2015-09",
        is_strict=False,
        takes_effect_on="from_date",
    )

    strikes = models.CharField(
        _("strikes"), max_length=1000, validators=[strike_list], help_text=_("Separated by spaces.")
    )
    from_date = models.DateField(
        _("list from"),
        null=True,
        blank=True,
        validators=[plausible_date],
        help_text=_("Leave empty for the next run."),
    )

    class Meta(ExpiryRecord.Meta):
        verbose_name = _("request for extra strikes")
        verbose_name_plural = _("requests for extra strikes")
