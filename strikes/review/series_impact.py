"""What a change does to the series that are listed: which it ends, moves, or leaves outside the rules."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from refdata.hooks import Effect, SeriesEffect, SeriesImpact
from refdata.models.base import Document
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.state import State
from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import Expiry, ExpiryKey
from strikes.engine.products import ProductRules
from strikes.models import Chain, Series
from strikes.review import corporate_actions
from strikes.review.comparing.rulebook_pair import old_and_new
from strikes.review.warnings import series_warnings
from strikes.rules.rulebook import Profile, Rulebook
from strikes.rules.snapshot import today
from strikes.run.action_plans import plan
from strikes.run.endings import covered
from strikes.series.chain_store import BATCH, earliest_live_month
from strikes.series.last_runs import last_run_days
from strikes.series.reading import last_trading_day, open_series

#: For the products that share their expiry rules: each chain's last trading day under the old and the new rules.
_Dates = dict[tuple[Profile, Profile], dict[tuple[str, int, date], tuple[date, date]]]


class _Listed(NamedTuple):
    """A chain, with the strikes of its adjusted series."""

    chain: Chain
    adjusted: list[Decimal]

    @property
    def standard(self) -> list[Decimal]:
        return [Decimal(strike) for strike in self.chain.strikes.split()]

    @property
    def strikes(self) -> list[Decimal]:
        return self.standard + self.adjusted


def series_impact(before: State, after: State, changes: Sequence[Change], effects: Sequence[Effect]) -> SeriesImpact:
    """Each product is judged on the last day that it has been run for."""
    old, new = old_and_new(before, after)
    last_days = last_run_days()
    found: list[SeriesEffect] = []
    warnings: list[str] = []

    first_changes: dict[str, date | None] = {}
    for effect in effects:
        if effect.action == "changed":
            first_changes |= {product: effect.ladders_from for product in effect.products if product in last_days}
    dates: _Dates = {}
    for product, chains in _chains_by_product(sorted(first_changes), last_days):
        comparison = _Comparison(old, new, product, last_days[product], first_changes[product], dates)
        for chain in chains:
            found.extend(comparison.effects_on(chain))

    counted: set[int] = set()
    for change in changes:
        if change.after is None:
            continue
        if change.kind == kinds.WITHDRAWALS:
            impact = _of_withdrawal(new, change.before, change.after, last_days, counted)
            found.extend(impact.effects)
            warnings.extend(impact.warnings)
        elif change.kind == kinds.EXTRA_STRIKES:
            reached = last_days.get(change.after["product"]) or today()
            warnings.extend(series_warnings.of_extra_strikes(new, change.after, reached))
        elif change.kind == kinds.CORPORATE_ACTIONS:
            adjusting = plan(new, change.after)
            found.extend(corporate_actions.series_effects(adjusting))
            warnings.extend(corporate_actions.warnings(new, adjusting))
        elif change.kind == kinds.PRODUCTS:
            warnings.extend(series_warnings.of_actions_after_retirement(new, change.after))
            was = (change.before or change.after)["strike_decimals"]
            if change.code in last_days and was != change.after["strike_decimals"]:
                warnings.append(series_warnings.of_other_decimals(change.code))
            if change.code in last_days and _puts_off_retirement(change):
                warnings.extend(series_warnings.of_later_retirement(change.code, last_days[change.code]))
    warnings.extend(series_warnings.of_amendments_already_run(changes, last_days))
    warnings.extend(series_warnings.of_earlier_ends(found))
    return SeriesImpact(found, warnings)


def _puts_off_retirement(change: Change) -> bool:
    was, now = ((side and side["retired_on"]) or "9999" for side in (change.before, change.after))
    return now > was


def _of_withdrawal(
    book: Rulebook, before: Document | None, after: Document, last_days: dict[str, date], counted: set[int]
) -> SeriesImpact:
    """Only the series that it newly ends count. `counted` has those of the request's other withdrawals, and grows."""
    product = after["product"]
    day = max(date.fromisoformat(after["effective_date"]), last_days.get(product, date.min))
    listed = open_series(book, product, day)
    ending = covered(after, listed)
    ending_before = covered(before, listed) if before else []
    counted.update(each.pk for each in ending_before)
    effects = list(_withdrawn(book, [each for each in ending if each.pk not in counted], day))
    counted.update(each.pk for each in ending)
    kept = list(set(ending_before) - set(ending))
    warnings = [
        *series_warnings.of_replaced_withdrawal(after["code"], kept),
        *series_warnings.of_withdrawal(book, after, listed, ending, day),
    ]
    return SeriesImpact(effects, warnings)


def _chains_by_product(products: list[str], last_days: dict[str, date]) -> Iterator[tuple[str, list[_Listed]]]:
    for start in range(0, len(products), BATCH):
        batch = products[start : start + BATCH]
        month = earliest_live_month(min(last_days[product] for product in batch))
        chains = Chain.objects.filter(product__in=batch, contract_month__gte=month)
        adjusted = defaultdict(list)
        for pk, strike in Series.objects.filter(chain__in=chains, version__gt=0, end=None).values_list(
            "chain", "strike"
        ):
            adjusted[pk].append(strike)
        by_product = defaultdict(list)
        for chain in chains.order_by("product", "expiry_date", "week"):
            if chain.strikes or adjusted[chain.pk]:
                by_product[chain.product_id].append(_Listed(chain, adjusted[chain.pk]))
        yield from by_product.items()


def _effect(chain: Chain, expiry: date, action: str, strikes: Iterable[Decimal], day: date | None) -> SeriesEffect:
    return SeriesEffect(
        product=chain.product_id, expiry=expiry, week=chain.week or None, action=action, strikes=(*strikes,), day=day
    )


def _withdrawn(book: Rulebook, series: list[Series], day: date) -> Iterator[SeriesEffect]:
    by_chain = defaultdict(list)
    for each in series:
        by_chain[each.chain].append(each.strike)
    for chain, strikes in by_chain.items():
        yield _effect(chain, last_trading_day(book, chain), "ended", strikes, day)


@dataclass
class _Comparison:
    """One product's chains under the old and the new rules."""

    old: Rulebook
    new: Rulebook
    product: str
    day: date
    #: The first day on which an expiry or a ladder differs.
    differs_from: date | None
    all_dates: _Dates

    def __post_init__(self) -> None:
        alike = (self.old.profile(self.product).of_expiries, self.new.profile(self.product).of_expiries)
        self.dates = self.all_dates.setdefault(alike, {})
        self.old_rules = self.old.rules(self.product)
        self.new_rules = self.new.rules(self.product)
        reaches_back = self.differs_from is not None and self.differs_from <= self.day
        self.was_in_rules = _listed(self.old_rules, self.day) if reaches_back else {}
        self.is_in_rules = _listed(self.new_rules, self.day) if reaches_back else {}

    def effects_on(self, listed: _Listed) -> Iterator[SeriesEffect]:
        chain = listed.chain
        key = (chain.contract_month, chain.week, chain.expiry_date)
        if key not in self.dates:
            self.dates[key] = (last_trading_day(self.old, chain), last_trading_day(self.new, chain))
        was, now = self.dates[key]
        was_retired_on = self.old_rules.expiries.retired_on or date.max
        retired_on = self.new_rules.expiries.retired_on or date.max
        if was < self.day <= now:
            yield _effect(chain, was, "moved", listed.strikes, now)
        if was < self.day or was_retired_on <= self.day:
            return
        if retired_on <= now and retired_on < was_retired_on:
            yield _effect(chain, was, "ended", listed.strikes, retired_on)
        elif now < self.day:
            yield _effect(chain, was, "ended", listed.strikes, self.new_rules.expiries.exchange.after(now))
        else:
            if now != was:
                yield _effect(chain, was, "moved", listed.strikes, now)
            if outside := self._left_outside(listed):
                yield _effect(chain, was, "outside", outside, None)

    def _left_outside(self, listed: _Listed) -> list[Decimal]:
        """All strikes of an expiry that the rules no longer have, or else those that are no longer on a grid."""
        key = (Month.parse(listed.chain.contract_month), listed.chain.week or None)
        if key not in self.was_in_rules:
            return []
        if key not in self.is_in_rules:
            return listed.strikes
        if self.old_rules.timeline == self.new_rules.timeline:
            return []
        had = self.old_rules.terms_so_far(self.was_in_rules[key], self.day)
        has = self.new_rules.terms_so_far(self.is_in_rules[key], self.day)
        on_a_grid = [strike for strike in listed.standard if any(strike in term.grid for term in had)]
        return [strike for strike in on_a_grid if not any(strike in term.grid for term in has)]


def _listed(rules: ProductRules, day: date) -> dict[ExpiryKey, Expiry]:
    try:
        return {expiry.key: expiry for expiry in rules.expiries.on(day)}
    except RuleError:
        return {}
