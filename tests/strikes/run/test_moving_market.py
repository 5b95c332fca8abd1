"""A seeded state machine that mixes approvals, prices and runs, and holds the answers to what must always be true."""

from collections import defaultdict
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
from refdata.errors import Conflict, Incomplete
from refdata.records import kinds
from strikes.models import Chain, Series
from strikes.prices import storing
from strikes.prices.stored_prices import Underlying
from strikes.rules import snapshot
from strikes.run.daily_run import list_series
from tests.consumers import Mirror
from tests.searches import examples
from tests.staff import about_expiry, amendment, corporate_action, edit, holiday, publish, record, withdrawal

PRODUCTS = ("AXA", "OGBL")
UNDERLYINGS = {Underlying("AXA"): 23, **{Underlying("OGBL", month): 150 for month in ("2015-09", "2015-12", "2016-03")}}
products = st.sampled_from(PRODUCTS)
picks = st.integers(0, 200)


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
        list_series(snapshot.current(), day, by="test", products=PRODUCTS)
        self.days_run.append(day)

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

    def reason_to_leave(self, row):
        today = self.day.isoformat()
        if (record(kinds.PRODUCTS, row["product"])["retired_on"] or "9") <= today:
            return "retired"
        if Series.objects.filter(chain__product=row["product"], end__reason="retirement").exists():
            return "was retired"
        if successors := Series.objects.filter(adjusted_from=row["id"]):
            assert [each.version for each in successors] == [row["version"] + 1]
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

    @invariant()
    def a_series_leaves_only_for_a_recorded_reason(self):
        rows = []
        for product in PRODUCTS:
            rows += self.get(f"products/{product}/series/", date=self.day, versions="all").get("results", [])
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

    @invariant()
    def a_mirror_has_exactly_the_live_series(self):
        self.mirrors[0].read_page()
        day = snapshot.current().exchange.on_or_after(self.day)
        fresh = self.get("series/live/", date=day)
        assert fresh["next"] is None
        assert self.mirrors[1].read_all().live(day) == {row["id"]: row for row in fresh["results"]}
        for product in PRODUCTS:
            if (record(kinds.PRODUCTS, product)["retired_on"] or "9") > day.isoformat():
                rows = self.get(f"products/{product}/series/", date=day, versions="all").get("results", [])
                assert {row["id"] for row in rows} == {r["id"] for r in fresh["results"] if r["product"] == product}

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
