"""A proposed strike model against today's, both replayed over one product's stored prices of the last months."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import islice

from django.utils.translation import gettext as _

from refdata.hooks import Effect
from refdata.records import kinds, state
from refdata.records.search import one_product
from strikes.engine.days.months import add_months
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import Expiry
from strikes.engine.planning.prices import SHARE, Prices
from strikes.engine.strike_models.conversions import ModelTimeline
from strikes.engine.strike_models.ladders import StrikeModel
from strikes.explaining.price_chart import DrawnStrike, Price, PriceChart
from strikes.explaining.rule_words import explain_error
from strikes.models import SettlementPrice
from strikes.prices.stored_prices import Underlying, standing_prices
from strikes.prices.storing import NewPrice
from strikes.replaying.replays import Replay, by_product, days_of, replay
from strikes.rules.rulebook import Rulebook
from strikes.rules.snapshot import today

_MONTHS = 3
#: With more products than these, the checker types one.
_MOST_CHOICES = 60


@dataclass(frozen=True)
class Side:
    model: str
    #: Standard strikes in all expiries, and those of them that came with the first run.
    listed: int
    at_first: int
    chart: PriceChart | None

    @property
    def later(self) -> int:
        return self.listed - self.at_first


@dataclass(kw_only=True)
class Trial:
    #: The first of the products that can be chosen.
    choices: Sequence[str]
    #: If no product is affected, the new models that nothing uses yet. Any product can then try one.
    unused_models: Sequence[str]
    product: str = ""
    error: str = ""
    days: Sequence[date] = ()
    #: Those of the prices, which the charts show. Each run takes the price of the exchange day before it.
    price_days: Sequence[date] = ()
    #: Today's, and then the proposed.
    sides: list[Side] = field(default_factory=list)
    #: The one that the charts show.
    expiry: Expiry | None = None
    decimals: int = 2
    #: On how many days a run would have held something back that needs an operator, with the proposed model.
    days_held_back: int = 0

    @property
    def has_all_choices(self) -> bool:
        return len(self.choices) <= _MOST_CHOICES

    @property
    def more(self) -> int:
        return max(0, self.sides[1].listed - self.sides[0].listed)

    @property
    def fewer(self) -> int:
        return max(0, self.sides[0].listed - self.sides[1].listed)


def trial(old: Rulebook, new: Rulebook, effects: Sequence[Effect], asked: Mapping[str, object]) -> Trial | None:
    """None unless an open request brings a model or a conversion. Only one product is ever replayed."""
    is_about_models = any(old.state[kind] != new.state[kind] for kind in (kinds.STRIKE_MODELS, kinds.SCHEDULES))
    if not is_about_models or old.state != state.current():
        return None
    affected = sorted(code for effect in effects if effect.action == "changed" for code in effect.products)
    added = sorted(new.state[kinds.STRIKE_MODELS].keys() - old.state[kinds.STRIKE_MODELS].keys())
    if not (affected or added):
        return None
    unused = [] if effects else added
    candidates = sorted(old.products) if unused else affected
    found = Trial(choices=list(islice(_with_prices(candidates), _MOST_CHOICES + 1)), unused_models=unused)
    if not found.choices:
        return found
    try:
        _choose(found, old, candidates, asked)
        model = _unused_model(new, unused, asked) if unused else _proposed_model(old, new, found.product)
        _run(found, old, model)
    except ValueError as error:
        found.error = explain_error(error) if isinstance(error, RuleError) else str(error)
    return found


def _first_day() -> date:
    return add_months(today(), -_MONTHS)


def _with_prices(products: Sequence[str]) -> Iterator[str]:
    """In batches that grow, because mostly the first is enough."""
    recent = SettlementPrice.objects.filter(status=SettlementPrice.Status.ACCEPTED, date__gte=_first_day()).order_by()
    start = 0
    size = _MOST_CHOICES + 1
    while batch := products[start : start + size]:
        yield from sorted(recent.filter(product__in=batch).values_list("product", flat=True).distinct())
        start += size
        size = 2000


def _choose(found: Trial, book: Rulebook, candidates: Sequence[str], asked: Mapping[str, object]) -> None:
    """Unless one is named, it is the product whose ladders the page shows, if that will do."""
    found.product = str(asked.get("replayed", "")).strip()
    if not found.product:
        of_ladders = str(asked.get("product", "")).strip().upper()
        will_do = of_ladders in candidates and any(_with_prices([of_ladders]))
        found.product = of_ladders if will_do else found.choices[0]
        return
    found.product = one_product(book.state, found.product)
    if found.product not in candidates:
        raise ValueError(_("This request does not change the strike model of %(code)s.") % {"code": found.product})


def _unused_model(new: Rulebook, unused: Sequence[str], asked: Mapping[str, object]) -> StrikeModel:
    code = str(asked.get("model", ""))
    return new.model(code if code in unused else unused[0])


def _proposed_model(old: Rulebook, new: Rulebook, product: str) -> StrikeModel:
    """The first that new expiries get from today on, and would not get without the request."""
    was = old.rules(product).timeline
    now = new.rules(product).timeline
    days = {max(today(), conversion.effective_date) for conversion in (*was.conversions, *now.conversions)}
    for day in sorted({today(), *days}):
        if now.in_force(day) != was.in_force(day):
            return now.in_force(day)
    raise ValueError(_("This request does not change the strike model of %(code)s.") % {"code": product})


def _run(found: Trial, book: Rulebook, proposed: StrikeModel) -> None:
    """Both sides have today's expiries and records, so that only the model differs."""
    rules = book.rules(found.product)
    prices = _stored_prices(found.product)
    days = days_of(rules, prices)
    replays = []
    for model in (rules.timeline.in_force(today()), proposed):
        replays.append(replay(book, found.product, prices, days, rules=replace(rules, timeline=ModelTimeline(model))))
    found.days = replays[0].days
    if not found.days:
        raise ValueError(_("%(code)s was not listed on the days of its prices.") % {"code": found.product})
    found.decimals = rules.strike_decimals
    found.days_held_back = len(replays[1].days_with_problems)
    found.expiry = _telling_expiry(replays[0])
    ex_dates = [day for day, _action in book.standing_actions(found.product) if day <= found.days[-1]]
    charts = [_chart(each, prices, found.expiry, since=max(ex_dates, default=date.min)) for each in replays]
    found.price_days = _price_days(prices)
    found.sides = [_side(each, chart) for each, chart in zip(replays, _on_one_axis(charts), strict=True)]


def _stored_prices(product: str) -> Prices:
    rows = standing_prices().filter(product=product, date__gte=_first_day())
    prices = []
    for day, month, price in rows.values_list("date", "underlying_month", "price"):
        prices.append(NewPrice(day, Underlying(product, month), price))
    if not prices:
        raise ValueError(_("No price of %(code)s is stored for the last three months.") % {"code": product})
    return by_product(prices)[product]


def _price_days(prices: Prices) -> list[date]:
    days: set[date] = set()
    for quotes in prices.accepted.values():
        days.update(quote.date for quote in quotes)
    return sorted(days)


def _telling_expiry(replayed: Replay) -> Expiry | None:
    """The nearest of those that have been live for the most days, and still are."""
    live = [each.expiry for each in replayed.rules.trading_on(replayed.days[-1]) if each.expiry.key in replayed.ends]
    return min(live, key=lambda expiry: max(expiry.first_listed, replayed.days[0]), default=None)


def _chart(replayed: Replay, prices: Prices, expiry: Expiry | None, since: date) -> PriceChart | None:
    """It begins at the last ex-date, because earlier prices do not fit these strikes."""
    if expiry is None:
        return None
    quotes = prices.accepted.get(str(expiry.underlying_month or SHARE), ())
    line = [Price(quote.date, quote.price) for quote in quotes if quote.date >= since]
    strikes = []
    for day, key, contract, reason, quote in replayed.listed:
        if key == expiry.key and day >= since and not contract.version and not contract.is_lepo:
            strikes.append(DrawnStrike(contract.strike, quote.date if quote else day, reason))
    return PriceChart.of(line, strikes) if line else None


def _on_one_axis(charts: Sequence[PriceChart | None]) -> list[PriceChart | None]:
    strikes = []
    for chart in filter(None, charts):
        strikes += [each.strike for each in chart.series]
    return [chart and replace(chart, reaches=strikes) for chart in charts]


def _side(replayed: Replay, chart: PriceChart | None) -> Side:
    days = [each.day for each in replayed.listed if not each.contract.version]
    at_first = days.count(replayed.days[0])
    return Side(model=replayed.rules.timeline.start.code, listed=len(days), at_first=at_first, chart=chart)
