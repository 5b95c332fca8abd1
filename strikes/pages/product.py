"""A product's option chain: the required ladders beside what is listed."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.http import HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from refdata.changes.wording.diff import Line
from refdata.changes.wording.product_timeline import Event, events
from refdata.changes.wording.sentences import moved_expiry
from refdata.models.base import Document
from refdata.notation import plain, show_date
from refdata.records import kinds
from refdata.records.product_facts import contract_facts
from refdata.records.reversals import due_date
from strikes import answers
from strikes.engine.errors import RuleError
from strikes.engine.products import LiveExpiry
from strikes.engine.strike_models.ladders import Ladder
from strikes.explaining.action_words import described
from strikes.explaining.rule_words import explain_error, term_name
from strikes.pages.explanations import explain, rule_in_short
from strikes.pages.notice_words.withdrawals import withdrawn_series
from strikes.pages.viewpoint import Viewpoint, page
from strikes.prices.r_factors import terms_of
from strikes.prices.stored_prices import Quote, underlying_of
from strikes.rules.rulebook import Rulebook
from strikes.series import reading
from strikes.series.chain_store import chain_key
from strikes.series.series_rows import SeriesRow
from strikes.typed_input import WhichPrice, typed_price


@dataclass(frozen=True)
class Column:
    live: LiveExpiry
    term: str
    on_old_model: bool
    ladder: Ladder | None
    #: The stored price that the ladder is for, if none was typed.
    quote: Quote | None
    listed: list[Decimal]
    explanation: str
    #: Those of the listed strikes that are LEPOs, and so have no put.
    calls_only: Collection[Decimal] = ()

    @property
    def name(self) -> str:
        """In links. A monthly that was moved onto a weekly's day shares its date."""
        expiry = self.live.expiry
        return expiry.last_trading_day.isoformat() + (f"-w{expiry.week}" if expiry.week else "")

    @property
    def rule(self) -> str:
        return rule_in_short(self.live, self.ladder)

    @property
    def missing(self) -> list[Decimal]:
        """The required strikes that are not listed."""
        if not self.ladder:
            return []
        lacking = [strike for strike in self.ladder.strikes if not self.has(strike, puts=True)]
        if self.live.lepo and self.live.lepo not in (*self.listed, *lacking):
            lacking.insert(0, self.live.lepo)
        return lacking

    def has(self, strike: Decimal, *, puts: bool) -> bool:
        return strike in self.listed and not (puts and strike in self.calls_only)

    def mark(self, strike: Decimal, *, puts: bool) -> str:
        """What the rules require at a strike: its moneyness, "lepo", or nothing."""
        if self.ladder and strike in self.ladder.strikes:
            return (self.ladder.put if puts else self.ladder.call)(strike).value
        return "lepo" if self.ladder and strike == self.live.lepo and not puts else ""


class Cell(NamedTuple):
    mark: str
    is_listed: bool
    is_chosen: bool


class ChainRow(NamedTuple):
    strike: Decimal
    cells: list[Cell]
    is_at_the_money: bool
    is_in_chosen: bool


@dataclass(frozen=True)
class Outside:
    """An expiry that the rules no longer have. Its series stay listed, and it gets no new ones."""

    last_trading_day: date
    week: int
    listed: list[Decimal]


@page
def product(view: Viewpoint, code: str) -> HttpResponse:
    facts = contract_facts(view.book.state, _on_day_answered(view, code))
    code, typed, puts = facts["code"], view.request.GET.get("price", "").strip(), view.request.GET.get("side") == "put"
    context: dict[str, Any] = {"product": facts, "typed": typed, "puts": puts, "decimals": facts["strike_decimals"]}
    context["timeline"] = _timeline(view, code)
    context["market"] = view.book.state[kinds.CASH_MARKETS].get(facts["cash_market"])
    try:
        price = typed_price(typed) if typed else None
        found = reading.of_product(view.book, code, view.day, None, view.known_at)
        day = found.day
        columns, outside = _columns(view, code, price, found)
    except RuleError as error:
        return view.render("product", 400, error=explain_error(error), **context)
    except ValueError as error:
        choices = error.choices if isinstance(error, WhichPrice) else []
        return view.render("product", 400, error=str(error), choices=choices, **context)
    # A phone shows one expiry at a time.
    chosen = next((column for column in columns if column.name == view.request.GET.get("expiry")), None)
    chosen = chosen or next(iter(columns), None)
    has_adjusted = any(series.version for series in found.series)
    priced = all(column.ladder for column in columns)
    return view.render(
        "product",
        day=day,
        price=price,
        columns=columns,
        rows=list(_rows(columns, chosen, puts)),
        chosen=chosen,
        coming=[event for event in context["timeline"] if event.day > day],
        priced=priced,
        outside=outside,
        adjusted=_adjusted(view, found),
        other_expiries=_other_expiries(columns, chosen),
        quotes=sorted({(str(c.live.expiry.underlying_month or ""), c.quote) for c in columns if c.quote}),
        has_series=bool(outside) or any(column.listed for column in columns),
        has_old=any(column.on_old_model for column in columns),
        model=view.book.rules(code).timeline.in_force(day).code,
        api=view.api_url("ladders" if priced else "expiries", code, price=price and plain(price), date=day),
        series_api=view.api_url("product-series", code, date=day, versions="all" if has_adjusted else ""),
        **context,
    )


def _other_expiries(columns: list[Column], chosen: Column | None) -> set[str]:
    """Their last trading days, as series rows spell them."""
    days = {column.live.expiry.last_trading_day for column in columns}
    if chosen:
        days.remove(chosen.live.expiry.last_trading_day)
    return {day.isoformat() for day in days}


def _rows(columns: list[Column], chosen: Column | None, puts: bool) -> Iterator[ChainRow]:
    strikes: set[Decimal] = set()
    for column in columns:
        strikes.update(column.listed, column.missing)
    money = chosen.ladder.atm if chosen and chosen.ladder else None
    for strike in sorted(strikes):
        cells = [Cell(each.mark(strike, puts=puts), each.has(strike, puts=puts), each is chosen) for each in columns]
        filled = [cell for cell in cells if cell.mark or cell.is_listed]
        if filled:
            yield ChainRow(strike, cells, strike == money, any(cell.is_chosen for cell in filled))


def _on_day_answered(view: Viewpoint, code: str) -> Document:
    """A closed day is answered for the next open one, and the contract is shown for the same day as the strikes."""
    product = view.record(kinds.PRODUCTS, code)
    with suppress(RuleError):
        day = view.book.rules(product["code"]).expiries.exchange.on_or_after(view.day)
        return view.book.amended.on(product["code"], day)
    return product


def _timeline(view: Viewpoint, code: str) -> list[Event]:
    found = events(view.book.amended, code)
    rules = view.book.rules(code)
    model = rules.timeline.start.code
    for conversion in rules.timeline.conversions:
        if conversion.model.code != model and rules.expiries.is_listed(conversion.effective_date):
            line = Line(label=_("Strike model"), before=model, after=conversion.model.code)
            found.append(Event(conversion.effective_date, _("Converted"), [line]))
        model = conversion.model.code
    for _ex_date, action in view.book.dated_records(kinds.CORPORATE_ACTIONS, code):
        found += _events_of_action(view.book, action)
    for day, record in view.book.dated_records(kinds.WITHDRAWALS, code):
        found.append(
            Event(day, _("Series are withdrawn"), note=f"{capfirst(withdrawn_series(record))}: {record['reason']}")
        )
    for record in view.book.state[kinds.OVERRIDES].values():
        if record["product"] == code:
            day = date.fromisoformat(record["last_trading_date"])
            found.append(Event(day, _("Moved expiry"), note=moved_expiry(record)))
    return sorted(found, key=lambda event: event.day)


def _events_of_action(book: Rulebook, action: Document) -> list[Event]:
    """The adjustment, and its reversal if it has one."""
    day = date.fromisoformat(due_date(action, book.reversals))
    title = described(terms_of(action), book.products[action["product"]]["currency"])
    values = {"action": title, "ex_date": show_date(action["ex_date"])}
    if action["sequence"]:
        title = _("%(action)s, in place of the adjustment with the ex-date %(ex_date)s") % values
    reversal = book.reversals.get(action["code"])
    if reversal is None:
        return [Event(day, title, note=action["source"])]
    reversed_on = date.fromisoformat(reversal["effective_date"])
    reversal_title = _("Reversal of the adjustment with the ex-date %(ex_date)s") % values
    return [
        Event(day, _("%(action)s (reversed)") % {"action": title}, note=action["source"]),
        Event(reversed_on, reversal_title, note=reversal["reason"]),
    ]


def _adjusted(view: Viewpoint, found: reading.OnDay) -> list[list[SeriesRow]]:
    """The rows of the adjusted series, in groups that have the same expiry, version and size."""
    groups = defaultdict(list)
    for row in reading.rows(view.book, [series for series in found.series if series.version], found.day):
        groups[row["expiry"], row["week"], row["version"], row["contract_size"], row["lepo"]].append(row)
    return list(groups.values())


def _columns(
    view: Viewpoint, code: str, price: Decimal | None, found: reading.OnDay
) -> tuple[list[Column], list[Outside]]:
    rules = view.book.rules(code)
    day = found.day
    listed = answers.listed_on(view.book, code, day)[1] if rules.expiries.is_listed(day) else []
    quotes = {} if price else answers.stored_quotes(code, listed, day, view.known_at, view.book)
    chains = {reading.key_of(series.chain): series.chain for series in found.series}
    strikes = defaultdict(list)
    lepos = defaultdict(list)
    for series in found.series:
        if series.version == 0:
            strikes[reading.key_of(series.chain)].append(series.strike)
            if series.is_lepo:
                lepos[reading.key_of(series.chain)].append(series.strike)

    columns = []
    for live in (each.live for each in listed):
        quote = quotes.get(underlying_of(code, live.expiry))
        at_price = quote.price if quote else price
        ladder = live.required(at_price).ladder if at_price else None
        column = Column(
            live=live,
            term=term_name(live.model, live.term),
            on_old_model=live.model.code != rules.timeline.in_force(day).code,
            ladder=ladder,
            quote=quote,
            listed=strikes.pop(chain_key(code, live.expiry), []),
            explanation=explain(rules, live, day, ladder),
            calls_only=lepos[chain_key(code, live.expiry)],
        )
        columns.append(column)

    outside = []
    for key, remaining in strikes.items():
        last_trading_day = reading.last_trading_day(view.book, chains[key], day)
        outside.append(Outside(last_trading_day=last_trading_day, week=chains[key].week, listed=remaining))
    return columns, outside
