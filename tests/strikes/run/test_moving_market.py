"""A seeded state machine that mixes approvals, prices and runs, and holds the answers to what must always be true."""

from collections import Counter, defaultdict
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import transaction
from django.test import Client
from django.utils import timezone
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from refdata.audit.verify import verify
from refdata.changes.content import Review
from refdata.errors import Conflict, Incomplete
from refdata.hooks import RunTotals
from refdata.notation import plain
from refdata.records import kinds
from strikes.models import Chain, Series
from strikes.prices import storing
from strikes.prices.ex_prices import prices_for
from strikes.prices.stored_prices import Underlying, held_prices, last_prices
from strikes.rules import snapshot
from strikes.run.daily_run import list_series
from strikes.run.stored_states import StoredProducts
from strikes.series import reading
from strikes.series.last_runs import last_run_day
from tests.consumers import Mirror
from tests.searches import examples
from tests.staff import (
    about_expiry,
    amendment,
    corporate_action,
    draft,
    edit,
    holiday,
    publish,
    record,
    reversal,
    withdrawal,
)

PRODUCTS = ("AXA", "OGBL")
UNDERLYINGS = {Underlying("AXA"): 23, **{Underlying("OGBL", month): 150 for month in ("2015-09", "2015-12", "2016-03")}}
products = st.sampled_from(PRODUCTS)
picks = st.integers(0, 200)


def counted(rows, *more):
    names = ("expiry", "contract_month", "week", "strike", "version", "contract_size", "lepo", *more)
    return Counter(tuple(row[name] for name in names) for row in rows)


class Market(RuleBasedStateMachine):
    def __init__(self, published):
        super().__init__()
        #: The kinds of record that were approved, in this market or an earlier one.
        self.published = published
        self.savepoint = transaction.savepoint()
        self.client = Client()
        self.day = date(2015, 6, 3)
        self.days_run = []
        #: What the last look found, by id, and each question ever asked with its instant and answer.
        self.listed = {}
        self.asked = []
        self.withdrawals = []
        self.count_by_day = {}
        self.run_day(0)
        #: One consumer reads a page after each step, and so is overtaken by everything. The other reads on to the end.
        self.mirrors = [Mirror(self.client, date=self.day, page_size=size) for size in (70, 1000)]

    def teardown(self):
        try:
            assert verify().faults == []
            assert self.mirrors[0].read_all().live(self.day) == self.mirrors[1].read_all().live(self.day)
            for path, params, answer in self.asked:
                assert self.get(path, **params) == answer
        finally:
            transaction.savepoint_rollback(self.savepoint)

    def get(self, path, **params):
        return self.client.get(f"/api/v1/{path}", params).json()

    def run_day(self, percent, day=None):
        day = day or self.day
        eve = snapshot.current().exchange.before(day)
        factor = 1 + Decimal(percent) / 100
        storing.store([storing.NewPrice(eve, each, level * factor) for each, level in UNDERLYINGS.items()], by="test")
        self.run_as_forecast(day)

    def run_as_forecast(self, day):
        """Every run in this market must do what its forecast said."""
        said = {product: self.get(f"products/{product}/forecast/", date=day) for product in PRODUCTS}
        book = snapshot.current()
        run = list_series(book, day, by="test", products=PRODUCTS)
        self.days_run.append(day)
        for product, forecast in said.items():
            if forecast["date"] == day.isoformat():  # Else the day has been closed since it was first run.
                listed = reading.rows(book, reading.added_by(run).filter(chain__product=product), day)
                ended = reading.rows(book, reading.ended_by(run).filter(chain__product=product), day)
                assert counted(forecast["listed"], "reason", "price") == counted(listed, "reason", "price")
                assert counted(forecast["ended"]) == counted(ended)
                reasons = set(run.notes.filter(product=product).values_list("why", flat=True))
                assert {row["reason"] for row in forecast["held_back"]} == reasons
        return run

    def run_at_an_unchanged_price(self, day):
        book = snapshot.current()
        eve = book.exchange.before(day)
        stored = last_prices(UNDERLYINGS, before=day)
        quotes = prices_for(book, [each for each in UNDERLYINGS if stored[each].date < eve], eve)
        storing.store([storing.NewPrice(eve, each, quote.price) for each, quote in quotes.items()], by="test")
        self.day = day
        return self.run_as_forecast(day)

    def is_in_order(self, product):
        """A rehearsal assumes that no price is held, and that no day has been passed over."""
        is_retired = (record(kinds.PRODUCTS, product)["retired_on"] or "9") <= self.days_ahead(10)
        is_open = snapshot.current().exchange.is_open(self.day)
        return is_open and not is_retired and last_run_day(product) == self.day and not held_prices().exists()

    def try_to_publish(self, *changes):
        with suppress(Conflict, Incomplete):
            revision = publish(*changes)
            self.published.update(change.kind for change in changes)
            return revision

    def pick(self, product, number):
        rows = [row for row in self.listed.values() if row["product"] == product]
        return rows[number * 7 % len(rows)] if rows else None

    def days_ahead(self, days):
        return (self.day + timedelta(days=days)).isoformat()

    @rule(days=st.sampled_from([1, 1, 1, 3, 9]), percent=st.integers(-8, 8))
    def run_a_later_day(self, days, percent):
        self.day = snapshot.current().exchange.on_or_after(self.day + timedelta(days=days))
        self.run_day(percent)

    @rule(number=picks, percent=st.integers(-8, 8))
    def correct_a_price_and_run_its_day_again(self, number, percent):
        self.run_day(percent, self.days_run[number % len(self.days_run)])

    @rule(cycle=st.sampled_from(["EQUITY-12", "EQUITY-24", "EQUITY-60"]))
    def correct_the_cycle(self, cycle):
        self.try_to_publish(edit(kinds.PRODUCTS, "AXA", cycle=cycle))

    @rule(
        cycle=st.sampled_from(["EQUITY-12", "EQUITY-60"]),
        group=st.sampled_from([None, "IT11"]),
        days=st.integers(1, 20),
    )
    def amend(self, cycle, group, days):
        self.try_to_publish(amendment("AXA", self.days_ahead(days), cycle=cycle, group=group, contract_size=str(days)))

    @rule(product=products, days=st.integers(1, 20))
    def run_off(self, product, days):
        self.try_to_publish(edit(kinds.PRODUCTS, product, no_new_expiries_from=self.days_ahead(days)))

    @rule(days=st.integers(-1, 3), r=st.sampled_from(["0.9", "0.97477624"]))
    def adjust(self, days, r):
        self.try_to_publish(corporate_action("AXA", self.days_ahead(days), r_factor=r, closing_price="23"))

    @rule(product=products, start=st.sampled_from([None, "2015-04-20", "2015-07-01"]))
    def correct_the_weeklies(self, product, start):
        self.try_to_publish(edit(kinds.PRODUCTS, product, weeklies_from=start))

    @rule(product=products, number=picks, days=st.sampled_from([-7, -1, 6, 7]))
    def move_an_expiry(self, product, number, days):
        if row := self.pick(product, number):
            new_day = (date.fromisoformat(row["expiry"]) + timedelta(days=days)).isoformat()
            if new_day >= self.day.isoformat():
                key = (product, row["contract_month"], row["week"])
                self.try_to_publish(about_expiry(kinds.OVERRIDES, *key, last_trading_date=new_day))

    @rule(days=st.integers(4, 20), announced=st.booleans())
    def close_a_day(self, days, announced):
        announced_on = self.days_ahead(1) if announced else None
        self.try_to_publish(holiday("EUREX", self.days_ahead(days), announced_on=announced_on))

    @rule(product=products, number=picks, scope=st.integers(0, 2), days=st.integers(-2, 3))
    def withdraw(self, product, number, scope, days):
        if row := self.pick(product, number):
            named = [("contract_month", row["contract_month"]), ("strikes", row["strike"].rstrip("0").rstrip("."))]
            change = withdrawal(product, self.days_ahead(days), **dict(named[: 2 - scope]))
            if self.try_to_publish(change):
                self.withdrawals.append(change.after)

    @rule(product=products, number=picks)
    def request_a_strike(self, product, number):
        if row := self.pick(product, number):
            key = (product, row["contract_month"], row["week"])
            self.try_to_publish(about_expiry(kinds.EXTRA_STRIKES, *key, strikes="120"))

    @precondition(lambda self: len(self.days_run) > 4)
    @rule(product=products, days=st.integers(1, 20))
    def retire(self, product, days):
        self.try_to_publish(edit(kinds.PRODUCTS, product, retired_on=self.days_ahead(days)))

    @precondition(lambda self: self.is_in_order("AXA"))
    @rule(number=picks, days=st.integers(1, 5), what=st.sampled_from(["withdraw", "withdraw strike", "split", "extra"]))
    def review_a_record_and_run_through_its_days(self, number, days, what):
        row = self.pick("AXA", number)
        if row is None:
            return
        day = snapshot.current().exchange.on_or_after(self.day + timedelta(days=days)).isoformat()
        change = {
            "withdraw": withdrawal("AXA", day, version=row["version"]),
            "withdraw strike": withdrawal("AXA", day, strikes=plain(Decimal(row["strike"]))),
            "split": corporate_action("AXA", day, r_factor="0.9"),
            "extra": about_expiry(kinds.EXTRA_STRIKES, "AXA", row["contract_month"], strikes="120", from_date=day),
        }[what]
        said = {each.day: each.with_request for each in Review(draft(change)).series_impact.rehearsal.days}
        if not self.try_to_publish(change) or not said:
            return
        if change.kind == kinds.WITHDRAWALS:
            self.withdrawals.append(change.after)
        first = min(*said, self.day + timedelta(days=1))
        for each in snapshot.current().exchange.open_days(first, date.fromisoformat(day)):
            run = self.run_at_an_unchanged_price(each)
            ends = run.ends.filter(series__chain__product="AXA")
            adjusted = ends.filter(reason="adjustment").count()
            listed = run.series.filter(chain__product="AXA").count() - adjusted
            if each in said:
                assert said[each] == RunTotals(ended=ends.count() - adjusted, adjusted=adjusted, listed=listed)
                self.published.add("rehearsed")

    def nothing_waits(self):
        stored = StoredProducts(["AXA"], self.day).states(snapshot.current(), self.day)
        return not stored["AXA"].records.waiting

    @precondition(lambda self: self.is_in_order("AXA") and self.nothing_waits())
    @rule(r=st.sampled_from(["0.5", "0.98"]), days=st.integers(0, 3))
    def adjust_and_take_it_back(self, r, days):
        exchange = snapshot.current().exchange
        ex_date = exchange.after(self.day)
        effective = exchange.on_or_after(ex_date + timedelta(days=days))
        if record(kinds.CORPORATE_ACTIONS, f"AXA-{ex_date}"):
            return
        before = self.get("products/AXA/series/", date=effective, versions="all").get("results", [])
        if not self.try_to_publish(corporate_action("AXA", str(ex_date), r_factor=r)):
            return
        self.run_at_an_unchanged_price(ex_date)
        publish(reversal("AXA", str(ex_date), str(effective)))
        self.published.add(kinds.REVERSALS)
        for each in exchange.open_days(min(effective, ex_date + timedelta(days=1)), effective):
            self.run_at_an_unchanged_price(each)
        now = self.get("products/AXA/series/", date=effective, versions="all").get("results", [])
        assert counted(row for row in now if row["reason"] == "reversal") == counted(before)
        others = [row for row in now if row["reason"] != "reversal"]
        assert [row for row in others if row["version"] or row["reason"] == "after_action"] == []

    def reason_to_leave(self, row):
        today = self.day.isoformat()
        if (record(kinds.PRODUCTS, row["product"])["retired_on"] or "9") <= today:
            return "retired"
        if Series.objects.filter(chain__product=row["product"], end__reason="retirement").exists():
            return "was retired"
        if successors := Series.objects.filter(adjusted_from=row["id"]):
            [successor] = successors
            assert successor.version == row["version"] + (-1 if successor.reason == "reversal" else 1)
            return "adjusted"
        if row["expiry"] < today:
            return "expired"
        for each in self.withdrawals:
            if (
                (each["product"], True) == (row["product"], each["effective_date"] <= today)
                and each["contract_month"] in ("", row["contract_month"])
                and (not each["strikes"] or Decimal(each["strikes"]) == Decimal(row["strike"]))
            ):
                return "withdrawn"
        return None

    def series_of_each_product(self, day):
        rows = []
        for product in PRODUCTS:
            own = self.get(f"products/{product}/series/", date=day, versions="all").get("results", [])
            assert all(row["product"] == product for row in own)
            rows += own
        return rows

    @invariant()
    def the_live_series_are_in_order(self):
        self.a_series_leaves_only_for_a_recorded_reason()
        self.a_mirror_has_exactly_the_live_series()

    def a_series_leaves_only_for_a_recorded_reason(self):
        rows = self.series_of_each_product(self.day)
        now = {row["id"]: row for row in rows}
        standard = [
            (row["product"], row["contract_month"], row["week"], row["strike"]) for row in rows if not row["version"]
        ]
        assert len(set(standard)) == len(standard)
        assert [name for name, row in self.listed.items() if name not in now and not self.reason_to_leave(row)] == []
        self.listed = now

    @invariant()
    def an_answer_at_a_past_instant_never_changes(self):
        for path, params, answer in self.asked[-4:]:
            assert self.get(path, **params) == answer
        product = PRODUCTS[len(self.asked) // 2 % 2]
        params = {"date": self.day, "listed_on": self.day, "versions": "all", "known_at": timezone.now().isoformat()}
        other = ("series/", f"products/{product}/ladders/")[len(self.asked) // 4 % 2]
        for path in (f"products/{product}/series/", other):
            self.asked.append((path, params, self.get(path, **params)))

    def a_mirror_has_exactly_the_live_series(self):
        """It follows a look at the products' own series, and uses what that found."""
        self.mirrors[0].read_page()
        day = snapshot.current().exchange.on_or_after(self.day)
        fresh = self.get("series/live/", date=day)
        assert fresh["next"] is None
        assert self.mirrors[1].read_all().live(day) == {row["id"]: row for row in fresh["results"]}
        rows = self.listed.values() if day == self.day else self.series_of_each_product(day)
        assert {row["id"]: row["product"] for row in rows} == {row["id"]: row["product"] for row in fresh["results"]}

    @invariant()
    def nothing_is_back_dated(self):
        for product in PRODUCTS:
            series = Series.objects.filter(chain__product=product)
            if reached := series.order_by("-listed_on").values_list("listed_on", flat=True).first():
                count = series.filter(listed_on__lt=reached).count()
                assert self.count_by_day.setdefault((product, reached), count) == count

    @invariant()
    def each_chain_repeats_its_series(self):
        strikes = defaultdict(list)
        for chain, strike in (
            Series.objects.filter(end=None, version=0).order_by("strike").values_list("chain", "strike")
        ):
            strikes[chain].append(strike)
        for chain in Chain.objects.all():
            assert list(map(Decimal, chain.strikes.split())) == strikes[chain.pk]


@pytest.mark.slow
@pytest.mark.django_db
def test_the_market():
    bounds = settings(max_examples=examples(12), stateful_step_count=20, suppress_health_check=list(HealthCheck))
    published = set()
    run_state_machine_as_test(lambda: Market(published), settings=bounds)
    # A refused change is passed over, so a market in which all were refused would keep every invariant.
    assert len(published) >= 4


@pytest.mark.django_db
def test_one_market_that_surely_takes_the_rarer_steps():
    """A search can pass over a step whose precondition it seldom meets."""
    market = Market(published=set())
    market.a_series_leaves_only_for_a_recorded_reason()
    market.adjust(days=2, r="0.9")
    for what in ("withdraw strike", "extra", "split", "withdraw"):
        market.published.discard("rehearsed")
        assert market.is_in_order("AXA")
        market.review_a_record_and_run_through_its_days(number=3, days=4, what=what)
        market.a_series_leaves_only_for_a_recorded_reason()
        assert "rehearsed" in market.published
    market.adjust_and_take_it_back(r="0.5", days=3)
    assert kinds.REVERSALS in market.published
    market.the_live_series_are_in_order()
    market.teardown()
