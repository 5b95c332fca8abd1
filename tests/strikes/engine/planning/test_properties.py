"""What holds for any rules, records and prices."""

from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from strikes.engine.adjustments import Rights, SpecialDividend, ex_price
from strikes.engine.days.months import Month
from strikes.engine.expiring.cycles import Cycle
from strikes.engine.planning.planner import plan_day
from strikes.engine.planning.records import CorporateAction
from strikes.engine.planning.rehearsing import rehearse
from strikes.engine.strike_models.conversions import Conversion
from tests.searches import examples
from tests.strikes.engine.plain_rules import MONTHS_12, MONTHS_24, calendar, changed, model
from tests.strikes.engine.planning.in_memory import (
    HALVES,
    ONE_INTO_TWO,
    PLAIN,
    Product,
    action,
    bond_option,
    is_empty,
    reversal,
    share,
    withdrawal,
)

EXCHANGE = calendar("2015-12-24", "2015-12-25", "2016-01-01", "2016-03-25", "2016-03-28")
THREE_TERMS = model("THREE", (1, "0.5"), (6, "1"), (None, "4"))
TERMS = [ONE_INTO_TWO, "0.97477624", "1.25", SpecialDividend(Decimal(3)), Rights(Decimal(2), Decimal(1), Decimal(5))]

first_days = st.dates(date(2015, 6, 1), date(2016, 5, 31)).map(EXCHANGE.on_or_after)
prices = st.integers(900, 1100).map(lambda tenths: Decimal(tenths) / 10)


def days_after(first, most):
    return st.integers(1, most).map(lambda days: first + timedelta(days=days))


def one_of(*values):
    return st.sampled_from(values)


@st.composite
def shares(draw, first, span):
    days = days_after(first, span)
    conversions = st.builds(Conversion, days, one_of(HALVES, THREE_TERMS), st.booleans())
    rules = share(
        draw(one_of(PLAIN, THREE_TERMS)),
        draw(st.lists(conversions, max_size=1)),
        exchange=EXCHANGE,
        lepo_expiries=draw(one_of(0, 2)),
        weeklies_from=draw(st.none() | st.just(first) | days),
    )
    amendments = [{"cycle": MONTHS_24}, {"cycle": Cycle(2, 1)}, {"days_early": 1}, {"lepo_expiries": 3}]
    if amendment := draw(one_of(None, *amendments)):
        return replace(rules, expiries=changed(rules.expiries, str(draw(days)), **amendment))
    return rules


@st.composite
def markets(draw, first, span):
    """A share or a bond option, with all kinds of records to come within so many days."""
    days = days_after(first, span)
    months = st.integers(0, 3).map(lambda count: Month.of(first) + count)
    if draw(one_of("share", "share", "bond")) == "bond":
        product = Product(bond_option(exchange=EXCHANGE, weeklies_from=draw(st.none() | st.just(first) | days)))
    else:
        product = Product(draw(shares(first, span)))
        for ex_date in draw(st.lists(days.map(EXCHANGE.on_or_after), max_size=2, unique=True)):
            record = action(ex_date, draw(one_of(*TERMS)), code=f"action {ex_date}")
            product.approve(replace(record, eve=EXCHANGE.before(ex_date)))
    for day in sorted(draw(st.lists(days, max_size=2, unique=True))):
        named = {"contract_month": draw(st.none() | months), "version": draw(one_of(None, 0, 1))}
        product.approve(withdrawal(day, draw(one_of("", "100 50", "120")), code=f"withdrawal {day}", **named))
    for month in draw(st.lists(months, max_size=2)):
        product.request((month, None), "100 120", draw(st.just(date.min) | days))
    if draw(st.integers(0, 5)) == 5:
        expiries = product.rules.expiries.with_listing_dates(None, draw(days), None)
        product.rules = replace(product.rules, expiries=expiries)
    return product


def runs(data):
    """A product after each of some runs. Days are repeated and skipped, and prices move or are missing."""
    day = data.draw(first_days)
    product = data.draw(markets(day, span=12))
    product.run(day, "100")
    for pause, price in data.draw(st.lists(st.tuples(one_of(1, 1, 0, 4), prices | st.none()), min_size=5, max_size=9)):
        for record in product.state.records.waiting:
            if isinstance(record, CorporateAction) and price:
                product.settle(record.eve, price)
        day = EXCHANGE.on_or_after(day + timedelta(days=pause))
        product.run(day, price)
        yield product, day


@given(st.data())
@settings(max_examples=examples(40))
def test_a_second_plan_of_a_day_is_empty(data):
    for product, day in runs(data):
        assert is_empty(plan_day(product.rules, product.state, product.prices, day))


@given(st.data())
@settings(max_examples=examples(40))
def test_the_strikes_of_a_chain_are_its_standard_series_each_once(data):
    for product, _day in runs(data):
        assert {series.expiry for series in product.state.series} <= product.state.chains.keys()
        for expiry, chain in product.state.chains.items():
            standard = product.contracts(expiry)
            assert sorted(chain.strikes) == sorted(contract.strike for contract in standard)
            assert chain.lepos == {contract.strike for contract in standard if contract.is_lepo}


@given(st.data(), prices, st.lists(one_of(*TERMS), min_size=1, max_size=3))
@settings(max_examples=examples(40))
def test_actions_and_their_reversals_leave_the_chains_as_they_were(data, price, terms):
    """The earlier series include those of a true split. The days stop short of any new expiry or finer term."""
    first = date(2015, 6, 1)
    product = Product(share(lepo_expiries=2, cycle=data.draw(one_of(MONTHS_12, MONTHS_24))))
    product.run(first, data.draw(prices) * 2)
    product.approve(action(date(2015, 6, 2), code="true"))
    day = date(2015, 6, 2)
    product.run(day, price * 2)
    before = (product.everything(), product.state.chains)

    wrong = []
    for each in terms:
        day = EXCHANGE.after(day)
        wrong.append(action(day, each, code=str(day)))
        product.approve(wrong[-1])
        product.run(day, price)
    assert product.everything() != before[0]
    for record in reversed(wrong):
        day = EXCHANGE.on_or_after(day + timedelta(days=data.draw(one_of(0, 1, 2))))
        product.approve(reversal(record, day))
        if data.draw(st.booleans()):
            product.run(day, price)
    product.run(day, price)
    assert (product.everything(), product.state.chains) == before


def changes(plans):
    found = Counter()
    for plan in plans:
        listed = list(plan.new_standard_series())
        for step in plan.steps:
            listed += step.listed
            found.update((plan.day, "ended", step.reason, each.expiry, each.contract) for each in step.ended)
        found.update((plan.day, "listed", each.reason, each.expiry, each.contract) for each in listed)
    return found


@given(st.data(), first_days, prices)
@settings(max_examples=examples(45))
def test_a_rehearsal_does_what_a_run_of_every_day_does_at_an_unchanged_price(data, first, price):
    product = data.draw(markets(first, span=50))
    last = EXCHANGE.on_or_after(first + timedelta(days=70))
    for month in range(12):
        product.settle(EXCHANGE.before(first), price, str((Month.of(first) + month).quarter_month))
    product.run(first, price)
    assumed = replace(product.prices, max_age=None)
    rehearsal = rehearse(product.rules, product.state, assumed, EXCHANGE.after(first), last)

    plans = []
    for day in EXCHANGE.open_days(EXCHANGE.after(first), last):
        plans.append(product.run(day, price))
        for step in plans[-1].steps:
            if step.adjustment:
                price = ex_price(price, step.adjustment.r)
    assert changes(each.plan for each in rehearsal) == changes(plans)
