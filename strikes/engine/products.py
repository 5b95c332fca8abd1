"""A product's rules as a whole: its expiries, each with the model and term that give its strikes."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from strikes.engine.days.calendars import ONE_DAY
from strikes.engine.days.months import Month, add_months
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import Expiry, ExpiryKey, ExpiryRules
from strikes.engine.strike_models.conversions import ModelTimeline
from strikes.engine.strike_models.ladders import Ladder, StrikeModel, Term, layered, lepo_strike
from strikes.engine.strike_models.scopes import Standing


class Required(NamedTuple):
    """The strikes that an expiry must have at a price."""

    ladder: Ladder
    lepo: Decimal | None

    @property
    def lepo_alone(self) -> Decimal | None:
        """The LEPO's strike, unless the ladder has that with a call and a put."""
        return self.lepo if self.lepo and self.lepo not in self.ladder.strikes else None

    @property
    def strikes(self) -> tuple[Decimal, ...]:
        if self.lepo and self.lepo_alone:
            return (self.lepo, *self.ladder.strikes)
        return self.ladder.strikes


@dataclass(frozen=True, slots=True)
class LiveExpiry:
    """An expiry as it stands on one day."""

    expiry: Expiry
    model: StrikeModel
    term: Term
    lepo: Decimal | None
    layers: tuple[Term, ...] = ()

    @property
    def terms(self) -> tuple[Term, ...]:
        return (self.term, *self.layers)

    def required(self, price: Decimal) -> Required:
        return Required(layered(self.term, self.layers, price), self.lepo)

    def is_on_a_grid(self, strike: Decimal) -> bool:
        return strike in self.term.grid or any(strike in layer.grid for layer in self.layers)


@dataclass(frozen=True)
class ProductRules:
    expiries: ExpiryRules
    timeline: ModelTimeline
    strike_decimals: int = 2
    min_days_for_new_series: int = 0
    #: Where the product moves to a cycle with another limit: each day, with the limit from then on.
    later_min_days: tuple[tuple[date, int], ...] = ()

    def on(self, day: date) -> list[LiveExpiry]:
        listed = self.expiries.on(day)
        return [self.live(expiry, day, listed) for expiry in listed]

    def trading_on(self, day: date) -> list[LiveExpiry]:
        """As `on`, but nothing on a day that is closed or outside the product's life."""
        if self.expiries.is_listed(day) and self.expiries.exchange.is_open(day):
            return self.on(day)
        return []

    def is_retired(self, day: date) -> bool:
        return self.expiries.retired_on is not None and self.expiries.retired_on <= day

    def last_trading_day(self, expiry: ExpiryKey, stored: date, day: date = date.max) -> date:
        """A stored chain's date as known on a day. An override may have moved it since the run that stored it."""
        try:
            return self.expiries.end_of_listed(expiry, day) or stored
        except RuleError:
            return stored

    def last_live_day(self, expiry: ExpiryKey, stored: date, day: date = date.max) -> date:
        """When a stored chain ends: on its last trading day, or on the eve of the product's retirement."""
        last = self.last_trading_day(expiry, stored, day)
        retired_on = self.expiries.retired_on
        return min(last, retired_on - timedelta(days=1)) if retired_on else last

    def live(self, expiry: Expiry, day: date, listed: Sequence[Expiry] | None = None) -> LiveExpiry:
        """`listed` are the day's expiries, for a caller that has them at hand."""
        model = self.timeline.model_for(expiry.first_listed, day)
        has_lepo = expiry.lepo_from is not None and day >= expiry.lepo_from
        lepo = lepo_strike(self.strike_decimals) if has_lepo else None
        if model.goes_by_months:
            return LiveExpiry(expiry, model, model.term(day, expiry.last_trading_day), lepo)
        standing = Standing(
            day=day,
            first_listed=expiry.first_listed,
            last_trading_day=expiry.last_trading_day,
            rule_day=expiry.rule_day or expiry.last_trading_day,
            is_weekly=expiry.week is not None,
            place=self._place(expiry, day, listed, model.most_places),
            exchange=self.expiries.in_force(day).exchange,
        )
        return LiveExpiry(expiry, model, model.term_for(standing), lepo, model.layers_for(standing))

    def _place(self, expiry: Expiry, day: date, listed: Sequence[Expiry] | None, most: int) -> int:
        """Among the day's monthlies. Beyond the `most` that matter, one is as good as another."""
        if expiry.week or not most:
            return 1
        if listed is None:
            listed = self.expiries.on(day) if self.expiries.is_listed(day) else []
        place = 1
        for other in listed:
            if place > most or other.last_trading_day >= expiry.last_trading_day:
                break
            if other.week is None and other.contract_month != expiry.contract_month:
                place += 1
        return place

    def is_lepo(self, strike: Decimal, live: LiveExpiry) -> bool:
        """Whether a listed strike is a LEPO's, whether or not the expiry needs one yet."""
        smallest = strike == lepo_strike(self.strike_decimals)
        has_lepos = self.expiries.has_lepos or self.expiries.in_force(live.expiry.first_listed).has_lepos
        return smallest and has_lepos and not live.is_on_a_grid(strike)

    def as_it_stood(self, expiry: Expiry, day: date) -> LiveExpiry:
        """As `live`, but with the last trading day that was known on that day."""
        for start, version in self.expiries.versions(expiry):
            if start <= day:
                expiry = version
        return self.live(expiry, day)

    def turning_points(self, expiry: Expiry) -> list[date]:
        """The exchange days in an expiry's life on which its end, model, term or LEPO may change, and its first."""
        days = {conversion.effective_date for conversion in self.timeline.conversions}
        for start, version in self.expiries.versions(expiry):
            days.update((start, version.lepo_from or start))
            days.update(self.term_steps(version, self.timeline.models))
        if any(model.most_places for model in self.timeline.models):
            days.update(self._days_after_monthlies(expiry))
        in_life = (day for day in days if expiry.first_listed <= day <= expiry.last_trading_day)
        return sorted({self.expiries.exchange.on_or_after(day) for day in in_life})

    def term_steps(self, expiry: Expiry, models: Iterable[StrikeModel]) -> Iterator[date]:
        """The days on which an expiry may come under other terms of these models, though no monthly has ended."""
        end = expiry.last_trading_day
        for model in models:
            for term in model.all_terms:
                if term.months:
                    day = add_months(end, -term.months)
                    is_short_month = add_months(day, term.months) < end
                    yield day + ONE_DAY if is_short_month else day
                if term.first_day_only:
                    yield expiry.first_listed + ONE_DAY
                if term.scope:
                    with suppress(RuleError):  # It holds from before the calendar's first day.
                        first_day = term.scope.first_day(end, expiry.rule_day or end, self.expiries.exchange)
                        yield from filter(None, [first_day])

    def _days_after_monthlies(self, expiry: Expiry) -> Iterator[date]:
        """Those on which the expiry moves up a place."""
        month = Month.of(expiry.first_listed) - 1
        while month < expiry.contract_month:
            with suppress(RuleError):
                if last := self.expiries.last_day(month, None):
                    yield last.day + ONE_DAY
            month += 1

    def terms_so_far(self, expiry: Expiry, day: date) -> set[Term]:
        """Every term and layer that the expiry has had, up to this day."""
        found: set[Term] = set()
        for point in self.turning_points(expiry):
            if point <= day:
                found.update(self.as_it_stood(expiry, point).terms)
        return found

    def off_grid(self, strikes: Iterable[Decimal], live: LiveExpiry, day: date) -> list[Decimal]:
        """The strikes that are on no grid that the expiry has had up to this day, and are not its LEPO."""
        doubtful = [strike for strike in strikes if not live.is_on_a_grid(strike) and not self.is_lepo(strike, live)]
        if not doubtful:
            return []
        terms = self.terms_so_far(live.expiry, day)
        return sorted(strike for strike in doubtful if not any(strike in term.grid for term in terms))

    def takes_new_series(self, expiry: Expiry, day: date) -> bool:
        """Section 2.3.9: a monthly expiry gets no further strikes close to its end; a weekly has no such limit."""
        if expiry.week is not None:
            return True
        min_days = self.min_days_for_new_series
        for start, limit in self.later_min_days:
            if start <= day:
                min_days = limit
        return self.expiries.in_force(day).exchange.has_open_days(min_days, after=day, through=expiry.last_trading_day)
