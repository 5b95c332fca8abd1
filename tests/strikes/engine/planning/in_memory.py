"""A product that is run in memory, from engine values alone.

Strikes are 1 apart up to three months and 2 apart beyond, with three on each side. So on 2015-06-03 a share at 100 has
97 to 103 in June, July and August, and 94 to 106 in September, December and March.
"""

from collections import Counter
from dataclasses import replace
from datetime import date
from decimal import Decimal

from strikes.engine.adjustments import Split, TypedFactor
from strikes.engine.days.months import Month
from strikes.engine.planning.planner import plan_day
from strikes.engine.planning.plans import after
from strikes.engine.planning.prices import SHARE, Prices, Quote
from strikes.engine.planning.records import CorporateAction, Records, Reversal, StrikeRequest, Withdrawal
from strikes.engine.planning.state import ProductState
from strikes.engine.products import ProductRules
from strikes.engine.strike_models.conversions import ModelTimeline
from tests.strikes.engine.plain_rules import bond, calendar, equity, model

PLAIN = model("PLAIN", (3, "1"), (None, "2"))
HALVES = model("HALVES", (None, "0.5"))
PENNY = model("PENNY", (None, "0.01"))
ONE_INTO_TWO = Split(shares_before=Decimal(1), shares_after=Decimal(2))

JUNE = (Month(2015, 6), None)
JULY = (Month(2015, 7), None)
SEPTEMBER = (Month(2015, 9), None)
DECEMBER = (Month(2015, 12), None)


def june(number):
    """In June 2015 the 1st is a Monday, and a share's monthly expiry is on the 19th."""
    return date(2015, 6, number)


def share(strike_model=PLAIN, conversions=(), **values):
    return ProductRules(equity(**values), ModelTimeline(strike_model, tuple(conversions)))


def bond_option(**values):
    return ProductRules(bond(**values), ModelTimeline(HALVES), min_days_for_new_series=10)


def action(ex_date, terms=ONE_INTO_TWO, code="action", stated_price=None, **values):
    """The terms can be a typed R."""
    return CorporateAction(
        code=code,
        product="SHARE",
        ex_date=ex_date,
        eve=calendar().before(ex_date),
        terms=TypedFactor(Decimal(terms)) if isinstance(terms, str) else terms,
        stated_price=stated_price and Decimal(stated_price),
        strike_decimals=2,
        size_decimals=4,
        **values,
    )


def withdrawal(due_on, strikes="", code="withdrawal", **values):
    return Withdrawal(code=code, due_on=due_on, strikes=frozenset(map(Decimal, strikes.split())), **values)


def reversal(of, due_on):
    return Reversal(code=f"undo {of.code}", due_on=due_on, action=of.code, ex_date=of.ex_date)


def spelled(strikes):
    return " ".join(f"{strike.normalize():f}" for strike in sorted(strikes))


def new(plan, expiry):
    """The standard strikes that a plan adds to an expiry, by reason."""
    found = {}
    for series in plan.new_standard_series():
        if series.expiry == expiry:
            found.setdefault(series.reason, []).append(series.contract.strike)
    return {reason: spelled(strikes) for reason, strikes in found.items()}


def steps(plan):
    """Each step's record, and how many series it ends and lists."""
    return [(step.record and step.record.code, len(step.ended), len(step.listed)) for step in plan.steps]


def held_back(plan):
    return [(held.reason, held.detail or spelled(held.strikes), held.expiry_date) for held in plan.held_back]


def is_empty(plan):
    return not plan.steps and not plan.chains


class Product:
    """Its standard contract size is 100."""

    def __init__(self, rules=None):
        self.rules = rules or share()
        self.state = ProductState(records=Records(sizes=((date.min, Decimal(100)),)))
        self.prices = Prices()

    def set_records(self, **values):
        self.state = replace(self.state, records=replace(self.state.records, **values))

    def approve(self, *records):
        """An action stops counting for prices as soon as its reversal is approved."""
        actions = list(self.state.records.actions)
        for record in records:
            if isinstance(record, CorporateAction):
                actions.append(record)
            elif isinstance(record, Reversal):
                actions = [each for each in actions if each.code != record.action]
        actions.sort(key=lambda each: each.ex_date)
        self.set_records(waiting=(*self.state.records.waiting, *records), actions=tuple(actions))

    def request(self, expiry, strikes, from_date=date.min):
        request = StrikeRequest(from_date, tuple(map(Decimal, strikes.split())))
        self.set_records(requests={**self.state.records.requests, expiry: request})

    def settle(self, day, price, underlying=SHARE):
        others = [quote for quote in self.prices.accepted.get(underlying, ()) if quote.date != day]
        quotes = sorted([*others, Quote(day, Decimal(price))])
        self.prices = replace(self.prices, accepted={**self.prices.accepted, underlying: quotes})

    def hold(self, day, underlying=SHARE):
        self.prices = replace(self.prices, held={underlying: [day]})

    def run(self, day, price=None):
        """The price is that of the exchange day before, for each of the underlyings."""
        if price is not None:
            for underlying in {str(live.expiry.underlying_month or SHARE) for live in self.rules.trading_on(day)}:
                self.settle(self.rules.expiries.exchange.before(day), price, underlying)
        plan = plan_day(self.rules, self.state, self.prices, day)
        self.state = after(self.state, plan)
        return plan

    def contracts(self, expiry, version=0):
        found = [series.contract for series in self.state.series if series.expiry == expiry]
        return [contract for contract in found if contract.version == version]

    def strikes(self, expiry, version=0):
        return spelled(contract.strike for contract in self.contracts(expiry, version))

    def everything(self):
        """Every series that nothing has ended, with its strike, version and size."""
        return Counter((series.expiry, series.contract) for series in self.state.series)


def listed(rules=None, price="100"):
    """A product after its first run, on Wednesday, 2015-06-03."""
    product = Product(rules)
    product.run(june(3), price)
    return product
