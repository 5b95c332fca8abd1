"""A listings file: the strikes that an exchange has listed, each with its first day."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from django.utils.translation import gettext as _

from refdata.files import dates
from refdata.files.reading.cells import Type
from refdata.files.reading.layouts import Layout
from refdata.files.reading.reader import FileRow, ReadOptions, Table, read
from refdata.notation import shorten, show_date
from strikes.engine.days.months import Month
from strikes.engine.expiring.expiries import ExpiryRules
from strikes.engine.strike_models.ladders import lepo_strike
from strikes.rules.rulebook import Rulebook

LAYOUT = Layout(
    "listings",
    {
        "product": Type.CODE,
        "expiry": Type.TEXT,
        "last_day": Type.DATE,
        "strike": Type.DECIMAL,
        "first_day": Type.DATE,
        "version": Type.INTEGER,
        "lepo": Type.FLAG,
    },
    ("product", "expiry|last_day", "strike", "first_day"),
    {"product_id": "product", "listed_on": "first_day", "last_trading_day": "last_day"},
    givable=("product",),
)

_MONTH_OR_WEEK = re.compile(r"([0-9]{4})-?(0[1-9]|1[0-2])(?:[ -]?W([1-5]))?", re.IGNORECASE)


class Listing(NamedTuple):
    product: str
    #: The last trading day. Where neither the file nor the rules give one, it is the file's name for the expiry.
    expiry: date | str
    strike: Decimal
    first_day: date
    version: int
    is_lepo: bool


def read_listings(book: Rulebook, content: bytes, options: ReadOptions) -> tuple[list[Listing], list[str]]:
    """The listings of known products, and remarks on how the file was read."""
    table = read(content, [LAYOUT], options, known=book.products, skip_unknown=True)
    table.require_rows()
    order = options.date_order or dates.date_order({row.values.get("expiry") or "" for row in table.rows})

    @cache
    def end_of(product: str, text: str, has_last_days: bool) -> date | str:
        rules = book.rules(product).expiries
        if match := _MONTH_OR_WEEK.fullmatch(text):
            return _end_in_month(rules, Month(int(match[1]), int(match[2])), int(match[3] or 0) or None, text)
        named = _day_or_month(text, order, order_given=bool(options.date_order))
        if isinstance(named, Month):
            return _end_in_month(rules, named, None, text)
        if end := _end_for_rule_day(rules, named, goes_first=has_last_days):
            return end
        if named.day == 1:  # A spreadsheet turns a typed month into its first day.
            return _end_in_month(rules, Month.of(named), None, text)
        return named

    listings = []
    for row in table.rows:
        if not _is_sound(table, row):
            continue
        values = row.values
        product = values["product"]
        has_last_days = "last_day" in (row.header or table.header).columns
        try:
            expiry = values.get("last_day") or end_of(product, values["expiry"], has_last_days)
        except ValueError as error:
            table.fault(row, "expiry", str(error))
            continue
        if isinstance(expiry, date) and expiry < values["first_day"]:
            message = _("The strike's first day is after its last trading day, %(day)s.")
            table.fault(row, "first_day", message % {"day": show_date(expiry)})
        is_lepo = values.get("lepo")
        if is_lepo is None:
            is_lepo = values["strike"] <= lepo_strike(book.rules(product).strike_decimals)
        version = values.get("version") or 0
        listings.append(Listing(product, expiry, values["strike"], values["first_day"], version, is_lepo))
    table.raise_faults()
    return listings, table.remarks


def _is_sound(table: Table, row: FileRow) -> bool:
    has_names = "expiry" in (row.header or table.header).columns
    expiry_column = "expiry" if has_names and not row.values.get("last_day") else "last_day"
    if not table.has(row, "product", expiry_column, "strike", "first_day") or row.unread:
        return False
    if row.values["strike"] <= 0:
        table.fault(row, "strike", _("A strike is above 0."))
        return False
    return True


def _day_or_month(text: str, order: str | None, *, order_given: bool) -> date | Month:
    try:
        return dates.read_date(text, order, order_given=order_given)
    except ValueError as error:
        with suppress(ValueError):
            return Month.parse(dates.read_month(text))
        message = _("Name an expiry by its day, its month (2019-01) or its week (2019-01W2).")
        raise ValueError(f"{error} {message}") from None


def _end_in_month(rules: ExpiryRules, month: Month, week: int | None, text: str) -> date | str:
    ends = {expiry.last_trading_day for expiry in rules.between(month, month) if expiry.week == week}
    if len(ends) > 1:
        message = _("The product has several weeklies in %(week)s. Name the expiry by its day.")
        raise ValueError(message % {"week": shorten(text)})
    return ends.pop() if ends else text.upper()


def _end_for_rule_day(rules: ExpiryRules, day: date, *, goes_first: bool) -> date | None:
    """A day can be one expiry's by the rule, and another's last. A file with a column for the last means the first."""
    nearby = list(rules.between(Month.of(day) - 1, Month.of(day) + 2))
    as_last_day = [expiry for expiry in nearby if expiry.last_trading_day == day]
    as_rule_day = [expiry for expiry in nearby if expiry.rule_day == day]
    fitting = as_rule_day + as_last_day if goes_first else as_last_day + as_rule_day
    return fitting[0].last_trading_day if fitting else None
