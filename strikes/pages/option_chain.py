"""A product's option chain on a day: the required ladders beside what is listed. The hub shows the same one."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from django.utils.translation import gettext as _

from strikes import answers
from strikes.engine.products import LiveExpiry
from strikes.engine.strike_models.ladders import Ladder
from strikes.explaining.rule_words import terms_name
from strikes.models import Series
from strikes.pages.explanations import explain, rule_in_short
from strikes.prices.stored_prices import Quote, underlying_of
from strikes.rules.snapshot import Snapshot
from strikes.series import reading
from strikes.series.chain_store import ChainKey, chain_key
from strikes.series.last_runs import last_run_day
from strikes.series.series_rows import SeriesRow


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
    #: The standard series behind each listed strike.
    series: Mapping[Decimal, Series] = field(default_factory=dict)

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
    expiry: date | None = None
    series_id: int | None = None
    is_new: bool = False
    is_extra: bool = False

    @property
    def in_words(self) -> str:
        """What its colour and signs say."""
        words = []
        if self.mark:
            words.append(_("at the money") if self.mark == "atm" else _("required"))
        if self.is_new:
            words.append(_("new"))
        if self.is_extra:
            words.append(_("extra"))
        return ", ".join(words)


class ChainRow(NamedTuple):
    strike: Decimal
    cells: list[Cell]
    is_at_the_money: bool
    is_in_chosen: bool


@dataclass(frozen=True)
class Outside:
    """An expiry that the rules no longer have. Its series stay listed, and it gets no new ones."""

    last_trading_day: date
    #: A weekly's slot.
    week: int
    listed: list[Decimal]
    series: Sequence[Series] = ()


@dataclass(frozen=True, kw_only=True)
class Question:
    """How a reader wants to see a chain."""

    day: date
    known_at: datetime | None = None
    #: In place of the stored settlement prices.
    price: Decimal | None = None
    puts: bool = False
    #: The name of the column to pick out. Without one, it is the first.
    expiry: str = ""


class OptionChain:
    """Making one raises a RuleError where the rules have no answer for the day."""

    def __init__(self, book: Snapshot, product: str, question: Question) -> None:
        self.book = book
        self.product = product
        self.question = question
        found = reading.of_product(book, product, question.day, None, question.known_at)
        #: A closed day stands for the next open one.
        self.day = found.day
        self.series = found.series
        self.last_run = last_run_day(product)
        standard: dict[ChainKey, list[Series]] = defaultdict(list)
        for series in self.series:
            if series.version == 0:
                standard[reading.key_of(series.chain)].append(series)
        self.columns = self._columns(standard)
        in_columns = {chain_key(product, column.live.expiry) for column in self.columns}
        self.outside = [self._outside(series) for key, series in standard.items() if key not in in_columns]

    def _columns(self, standard: Mapping[ChainKey, list[Series]]) -> list[Column]:
        rules = self.book.rules(self.product)
        if not rules.expiries.is_listed(self.day):
            return []
        listed = answers.listed_on(self.book, self.product, self.day)[1]
        quotes = {}
        if not self.question.price:
            quotes = answers.stored_quotes(self.product, listed, self.day, self.question.known_at, self.book)
        columns = []
        for live in (each.live for each in listed):
            quote = quotes.get(underlying_of(self.product, live.expiry))
            price = quote.price if quote else self.question.price
            ladder = live.required(price).ladder if price else None
            series = standard.get(chain_key(self.product, live.expiry), [])
            column = Column(
                live=live,
                term=terms_name(live),
                on_old_model=live.model.code != rules.timeline.in_force(self.day).code,
                ladder=ladder,
                quote=quote,
                listed=[each.strike for each in series],
                explanation=explain(rules, live, self.day, ladder),
                calls_only=[each.strike for each in series if each.is_lepo],
                series={each.strike: each for each in series},
            )
            columns.append(column)
        return columns

    def _outside(self, series: list[Series]) -> Outside:
        chain = series[0].chain
        last_trading_day = reading.last_trading_day(self.book, chain, self.day)
        return Outside(last_trading_day, chain.week, [each.strike for each in series], series)

    @cached_property
    def chosen(self) -> Column | None:
        for column in self.columns:
            if column.name == self.question.expiry:
                return column
        return next(iter(self.columns), None)

    @property
    def terms(self) -> list[tuple[str, int]]:
        """The name of each term, with the number of neighbouring columns that are in it."""
        return [(term, len(list(columns))) for term, columns in groupby(self.columns, attrgetter("term"))]

    @cached_property
    def has_series(self) -> bool:
        return any(series.version == 0 for series in self.series)

    @cached_property
    def has_missing(self) -> bool:
        return self.has_series and any(column.missing for column in self.columns)

    @property
    def has_old(self) -> bool:
        return any(column.on_old_model for column in self.columns)

    @property
    def is_priced(self) -> bool:
        return all(column.ladder for column in self.columns)

    @cached_property
    def quotes(self) -> list[tuple[str, Quote]]:
        """The stored prices that the ladders are for, each with its future's month if it has one."""
        priced = [(column.live.expiry.underlying_month, column.quote) for column in self.columns]
        return sorted({(str(month or ""), quote) for month, quote in priced if quote})

    @cached_property
    def price(self) -> Decimal | None:
        """The price of all ladders, unless they are on futures whose prices differ."""
        prices = {quote.price for _month, quote in self.quotes}
        return prices.pop() if len(prices) == 1 else self.question.price

    @cached_property
    def first_above_price(self) -> Decimal | None:
        """The row before which the price is drawn."""
        if self.price is None:
            return None
        return next((row.strike for row in self.rows if row.strike > self.price), None)

    @property
    def new_on(self) -> date:
        """The day whose strikes count as new: this one, or the last that has been run before it."""
        return min(self.day, self.last_run or self.day)

    @cached_property
    def rows(self) -> list[ChainRow]:
        strikes: set[Decimal] = set()
        for column in self.columns:
            strikes.update(column.listed, column.missing)
        money = self.chosen.ladder.atm if self.chosen and self.chosen.ladder else None
        rows = []
        for strike in sorted(strikes):
            cells = [self._cell(column, strike) for column in self.columns]
            filled = [cell for cell in cells if cell.mark or cell.is_listed]
            if filled:
                rows.append(ChainRow(strike, cells, strike == money, any(cell.is_chosen for cell in filled)))
        return rows

    def _cell(self, column: Column, strike: Decimal) -> Cell:
        puts = self.question.puts
        series = column.series[strike] if column.has(strike, puts=puts) else None
        return Cell(
            mark=column.mark(strike, puts=puts),
            is_listed=series is not None,
            is_chosen=column is self.chosen,
            expiry=column.live.expiry.last_trading_day,
            series_id=series.pk if series else None,
            is_new=series is not None and series.listed_on == self.new_on,
            is_extra=series is not None and series.reason == Series.Reason.REQUEST,
        )

    @cached_property
    def adjusted(self) -> list[list[SeriesRow]]:
        """The rows of the adjusted series, in groups that have the same expiry, version and size."""
        groups = defaultdict(list)
        for row in reading.rows(self.book, [series for series in self.series if series.version], self.day):
            expiry = (row["expiry"], row["week"], row["weekday"])
            groups[expiry, row["version"], row["contract_size"], row["lepo"]].append(row)
        return list(groups.values())
