"""The product that a hub is about: its facts on the day shown, its state, and where its buttons lead."""

from contextlib import suppress
from datetime import date
from functools import cached_property
from typing import NamedTuple

from django.contrib.admin.utils import quote
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from refdata.models.base import Document
from refdata.notation import show_date
from refdata.records import kinds
from refdata.records.product_facts import contract_facts
from strikes.engine.errors import RuleError
from strikes.explaining.rule_words import explain_error
from strikes.models import SettlementPrice
from strikes.pages.option_chain import OptionChain, Question
from strikes.prices.stored_prices import held_prices
from strikes.rules.snapshot import Snapshot, today
from strikes.series.last_runs import last_run_day


class Status(NamedTuple):
    text: str
    tone: str = ""


class Job(NamedTuple):
    """A button that opens a form."""

    label: str
    icon: str
    url: str


class Subject:
    """Without a day asked for, it is today, or the last day run if that is later."""

    def __init__(self, book: Snapshot, code: str, asked: date | None = None, expiry: str = "") -> None:
        self.book = book
        self.code = code
        self.rules = book.rules(code)
        self.last_run = last_run_day(code)
        self.usual_day = max(today(), self.last_run or date.min)
        self.asked = asked or self.usual_day
        self.url = reverse("admin:product_hub", args=[code])
        #: Why there is no chain, if there is none.
        self.error = ""
        self.chain: OptionChain | None = None
        try:
            self.chain = OptionChain(book, code, Question(day=self.asked, expiry=expiry))
        except RuleError as error:
            self.error = explain_error(error)
        self.day = self.chain.day if self.chain else self.asked

    @cached_property
    def facts(self) -> Document:
        return contract_facts(self.book.state, self.book.amended.on(self.code, self.day))

    @property
    def group(self) -> Document | None:
        return self.book.state[kinds.GROUPS].get(self.facts["group"])

    @property
    def cycle(self) -> Document:
        return self.book.state[kinds.CYCLES][self.facts["cycle"]]

    @property
    def model(self) -> str:
        return self.rules.timeline.in_force(self.day).code

    @cached_property
    def held_price(self) -> SettlementPrice | None:
        return held_prices().filter(product=self.code).last()

    @cached_property
    def needs_price(self) -> bool:
        """Whether the next run would find no price for an expiry, also for a product whose first day is to come."""
        if self.chain and self.chain.columns:
            return not self.chain.is_priced
        if self.rules.is_retired(self.day):
            return False
        return not SettlementPrice.objects.filter(product=self.code, status=SettlementPrice.Status.ACCEPTED).exists()

    @property
    def awaits_run(self) -> bool:
        return self.last_run is not None and self.last_run < self.day and not self.rules.is_retired(self.day)

    @cached_property
    def next_day_not_run(self) -> date:
        day = today()
        with suppress(RuleError):
            exchange = self.rules.expiries.exchange
            day = exchange.on_or_after(day)
            if self.last_run and self.last_run >= day:
                day = exchange.after(self.last_run)
        return day

    @property
    def status(self) -> Status:
        day = self.day.isoformat()
        if self.rules.is_retired(self.day):
            return Status(_("Retired"))
        if (self.facts["listed_from"] or "") > day:
            return Status(_("Listed from %(day)s") % {"day": show_date(self.facts["listed_from"])}, "info")
        if self.needs_price:
            return Status(_("Needs a price"), "warn")
        if self.last_run is None:
            return Status(_("Waits for its first run"), "info")
        if self.facts["no_new_expiries_from"] and self.facts["no_new_expiries_from"] <= day:
            return Status(_("Running off"), "warn")
        return Status(_("Trading"), "good")

    @property
    def jobs(self) -> list[Job]:
        found = [Job(_("Amend"), "pen", self.change_url())]
        if self.rules.is_retired(today()):
            return found
        if self.facts["family"] != "bond":
            found.append(Job(_("Corporate action"), "split", self.add_url(kinds.CORPORATE_ACTIONS)))
        found.append(Job(_("Extra strikes"), "plus", self.add_url(kinds.EXTRA_STRIKES)))
        if self.chain and self.chain.series:
            found.append(Job(_("Withdraw strikes"), "minus", self._ticking_url))
        found.append(Job(_("Run off"), "stop", self.change_url(focus="no_new_expiries_from")))
        return found

    @property
    def _ticking_url(self) -> str:
        """It shows the same day's strikes."""
        url = reverse("admin:product_withdraw", args=[self.code])
        return url if self.asked == self.usual_day else f"{url}?date={self.asked}"

    def change_url(self, **query: object) -> str:
        return self._returning(reverse("admin:refdata_product_change", args=[quote(self.code)]), query)

    def add_url(self, kind: str, **query: object) -> str:
        url = reverse(f"admin:refdata_{kinds.MODELS[kind]._meta.model_name}_add")
        return self._returning(url, {"product": self.code, **query})

    @property
    def withdrawal_form_url(self) -> str:
        return self.add_url(kinds.WITHDRAWALS)

    @property
    def enter_price_url(self) -> str:
        return self._returning(reverse("admin:strikes_settlementprice_enter"), {"product": self.code})

    def _returning(self, url: str, query: dict[str, object]) -> str:
        given = {name: str(value) for name, value in query.items() if value}
        return f"{url}?{urlencode(given | {'next': self.url})}"
