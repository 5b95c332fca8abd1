"""A state of the reference data as the engine's values. They are built when first asked for, and then kept."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cached_property, reduce, wraps
from itertools import pairwise
from typing import Any, TypeVar, cast

from refdata.models.base import Document
from refdata.notation import places
from refdata.records import kinds
from refdata.records.products_in_force import Products
from refdata.records.reversals import reversals_by_action
from refdata.records.state import State
from strikes.engine.days.calendars import Calendar, open_in_any
from strikes.engine.days.months import Month
from strikes.engine.errors import RuleError, gettext_noop
from strikes.engine.expiring.cycles import Cycle
from strikes.engine.expiring.expiries import ExpiryKey, SharedExpiries
from strikes.engine.expiring.weeklies import WeeklyCycle
from strikes.engine.memo import Memo
from strikes.engine.products import ProductRules
from strikes.engine.strike_models.conversions import Conversion, ModelTimeline
from strikes.engine.strike_models.ladders import StrikeModel
from strikes.rules.expiry_rules import KINDS_READ, expiry_rules
from strikes.rules.profiles import Announced, Profile, ValuesInForce
from strikes.rules.stated_rules import calendar_of, model_of, weekly_cycle_of
from strikes.rules.weekly_names import slot_named

__all__ = ["Profile", "Rulebook", "decimals_needed", "expiry_key", "optional_date", "remembered"]

KEPT_EXPIRY_LISTS = 8192
Method = TypeVar("Method", bound=Callable[..., Any])


def expiry_key(record: Document) -> ExpiryKey:
    return Month.parse(record["contract_month"]), slot_named(record)


def optional_date(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None


def decimals_needed(model: StrikeModel) -> int:
    return max(places(band.interval) for term in model.all_terms for band in term.grid.bands)


def remembered(most: float = math.inf) -> Callable[[Method], Method]:
    """Keep a method's results on its rulebook, which is then freed at once when dropped.

    A method that can have more results than there are records needs `most`. A full store starts anew.
    """

    def decorate(method: Method) -> Method:
        name = method.__name__

        @wraps(method)
        def call(book: "Rulebook", *args: Hashable) -> Any:
            store = book.results[name]
            if (found := store.get(args)) is None:
                if len(store) >= most:
                    store.clear()
                found = store.setdefault(args, method(book, *args))
            return found

        return cast(Method, call)

    return decorate


class Rulebook:
    """`like` is a rulebook to compare with. Both then use the same objects for the rules that they share."""

    def __init__(self, state: State, like: "Rulebook | None" = None) -> None:
        self.state = state
        self.like = like
        self._expiry_lists = Memo(KEPT_EXPIRY_LISTS)
        self.products = state[kinds.PRODUCTS]
        self.amended = Products(state)
        self.results: dict[str, dict[Hashable, Any]] = defaultdict(dict)

    def rules(self, product: str) -> ProductRules:
        return self.rules_of(self.profile(product))

    def contract_size(self, product: str, day: date) -> Decimal | None:
        size = self.amended.on(product, day)["contract_size"]
        return Decimal(size) if size else None

    @cached_property
    def by_profile(self) -> dict[Profile, list[str]]:
        found = defaultdict(list)
        for code in sorted(self.products):
            found[self.profile(code)].append(code)
        return dict(found)

    @cached_property
    def exchange(self) -> Calendar:
        """The calendar for a question about no product, such as a model's ladder: the one that most cycles use."""
        used = Counter(cycle["calendar"] for cycle in self.state[kinds.CYCLES].values())
        if not used:
            raise RuleError("date", gettext_noop("There is no expiry cycle yet, and so no exchange calendar."))
        return self.calendar(used.most_common(1)[0][0])

    @cached_property
    def trading_calendars(self) -> list[Calendar]:
        """Every calendar by which a product trades."""
        records = (*self.products.values(), *self.state[kinds.AMENDMENTS].values())
        cycles = {record["cycle"] for record in records if record["cycle"]}
        codes = {self.state[kinds.CYCLES][cycle]["calendar"] for cycle in cycles}
        return [self.calendar(code) for code in sorted(codes)] or [self.exchange]

    @cached_property
    def trading_days(self) -> Calendar:
        """The days on which any product trades."""
        return open_in_any(self.trading_calendars)

    def _sharing(self, kind: str, code: str) -> "Rulebook | None":
        if self.like and self.like.state[kind].get(code) == self.state[kind][code]:
            return self.like
        return None

    @remembered()
    def model(self, code: str) -> StrikeModel:
        if like := self._sharing(kinds.STRIKE_MODELS, code):
            return like.model(code)
        return model_of(self.state[kinds.STRIKE_MODELS][code])

    @remembered()
    def calendar(self, code: str) -> Calendar:
        if like := self._sharing(kinds.CALENDARS, code):
            return like.calendar(code)
        return calendar_of(self.state[kinds.CALENDARS][code])

    @remembered()
    def _announced_closures(self, calendar: str) -> list[tuple[date, date]]:
        """The holidays that have an announcement, each with its day."""
        if like := self._sharing(kinds.CALENDARS, calendar):
            return like._announced_closures(calendar)
        announced = [each for each in self.state[kinds.CALENDARS][calendar]["holidays"] if each["announced_on"]]
        return [(date.fromisoformat(each["date"]), date.fromisoformat(each["announced_on"])) for each in announced]

    @remembered()
    def announcement_days(self, calendar: str) -> list[date]:
        return sorted({announced_on for _closure, announced_on in self._announced_closures(calendar)})

    def calendar_as_known(self, codes: tuple[str, ...], day: date) -> Calendar:
        """The days that are open in all of these calendars, by the closures announced up to a day."""
        announced = [each for code in codes for each in self.announcement_days(code) if each <= day]
        return self._calendar_as_known(codes, max(announced, default=date.min))

    @remembered()
    def _calendar_as_known(self, codes: tuple[str, ...], day: date) -> Calendar:
        calendars = []
        for code in codes:
            calendar = self.calendar(code)
            unknown = {closure for closure, announced_on in self._announced_closures(code) if announced_on > day}
            calendars.append(replace(calendar, holidays=calendar.holidays - unknown) if unknown else calendar)
        return reduce(Calendar.joint_with, calendars)

    @remembered()
    def cycle(self, code: str) -> Cycle:
        record = self.state[kinds.CYCLES][code]
        return Cycle(record["monthly"], record["quarterly"], record["half_yearly"], record["yearly"])

    @remembered()
    def weekly_cycles(self, cycle: str) -> tuple[WeeklyCycle, ...]:
        """Those that an expiry cycle states, from Monday to Friday."""
        stated = [weekly_cycle_of(each) for each in self.state[kinds.WEEKLY_CYCLES].values() if each["cycle"] == cycle]
        return tuple(sorted(stated, key=lambda each: each.weekday))

    @cached_property
    def _naming(self) -> dict[Hashable, list[tuple[str, int]]]:
        """The conversions that name each group or product."""
        found: dict[Hashable, list[tuple[str, int]]] = defaultdict(list)
        for code, schedule in self.state[kinds.SCHEDULES].items():
            for index, conversion in enumerate(schedule["conversions"]):
                for name in ("groups", "products"):
                    for target in conversion[name]:
                        found[name, target].append((code, index))
        return dict(found)

    @cached_property
    def _overrides(self) -> dict[str, list[Announced]]:
        """Each product's, oldest first. One without an announcement has always held."""
        found = defaultdict(list)
        for record in self.state[kinds.OVERRIDES].values():
            for version in (*record["earlier_dates"], record):
                day = optional_date(version["announced_on"]) or date.min
                last_trading_day = date.fromisoformat(version["last_trading_date"])
                found[record["product"]].append(Announced(day, expiry_key(record), last_trading_day))
        return {product: sorted(each, key=lambda announced: announced.day) for product, each in found.items()}

    @remembered()
    def profile(self, code: str) -> Profile:
        product = self.products[code]
        overrides = self._overrides.get(code, ())
        first, *amended = self._terms(code)
        return Profile(
            group=first.group,
            cycle=first.cycle,
            starting_model=product["starting_model"] if first.group is None else None,
            strike_decimals=product["strike_decimals"],
            close_of_trading=first.close_of_trading,
            weeklies_from=product["weeklies_from"],
            listed_from=product["listed_from"],
            retired_on=product["retired_on"],
            conversions=tuple(self._naming.get(("products", code), ())),
            overrides=tuple((each.key, each.last_trading_day) for each in overrides if each.day == date.min),
            announced=tuple(each for each in overrides if each.day > date.min),
            amended=tuple(amended),
            no_new_expiries_from=product["no_new_expiries_from"],
            first_month=product["first_contract_month"],
        )

    def _terms(self, code: str) -> list[ValuesInForce]:
        """The terms on the product's first day, and after each later amendment that changes them."""
        product = self.products[code]
        found = [ValuesInForce(date.min, product["group"], product["cycle"], product["close_of_trading"])]
        for amendment in self.amended.amendments(code):
            day = date.fromisoformat(amendment["effective_date"])
            now = self.amended.on(code, day)
            terms = ValuesInForce(day, now["group"], now["cycle"], now["close_of_trading"])
            if day <= self._first_day(product):
                found = [terms._replace(day=date.min)]
            elif terms != found[-1]._replace(day=day):
                found.append(terms)
        return found

    def _first_day(self, product: Document) -> date:
        day = optional_date(product["listed_from"]) or date.min
        with suppress(RuleError):
            return self.calendar(self.state[kinds.CYCLES][product["cycle"]]["calendar"]).on_or_after(day)
        return day

    def dated_records(self, kind: str, product: str) -> Sequence[tuple[date, Document]]:
        """A product's records of a kind that takes effect on a day, such as withdrawals, oldest first."""
        return self._dated_records(kind).get(product, ())

    @remembered()
    def _dated_records(self, kind: str) -> dict[str, list[tuple[date, Document]]]:
        found = defaultdict(list)
        for record in sorted(self.state[kind].values(), key=lambda record: record["code"]):
            day = date.fromisoformat(record[kinds.DECLARED[kind].takes_effect_on])
            found[record["product"]].append((day, record))
        return dict(found)

    @cached_property
    def reversals(self) -> dict[str, Document]:
        """By the code of the corporate action that each takes back."""
        return reversals_by_action(self.state)

    def standing_actions(self, product: str) -> list[tuple[date, Document]]:
        """A product's corporate actions without the reversed ones, whose R counts for nothing. Oldest first."""
        actions = self.dated_records(kinds.CORPORATE_ACTIONS, product)
        return [(ex_date, action) for ex_date, action in actions if action["code"] not in self.reversals]

    def extra_strikes(self, product: str) -> Sequence[Document]:
        return self._extra_strikes.get(product, ())

    @cached_property
    def _extra_strikes(self) -> dict[str, list[Document]]:
        found = defaultdict(list)
        for record in self.state[kinds.EXTRA_STRIKES].values():
            found[record["product"]].append(record)
        return dict(found)

    def _conversion(self, place: tuple[str, int]) -> Conversion:
        row = self.state[kinds.SCHEDULES][place[0]]["conversions"][place[1]]
        day = date.fromisoformat(row["effective_date"])
        return Conversion(day, self.model(row["model"]), row["reaches_existing"], place[0])

    @remembered()
    def group_timeline(self, group: str) -> ModelTimeline:
        start = self.model(self.state[kinds.GROUPS][group]["starting_model"])
        of_group = map(self._conversion, self._naming.get(("groups", group), ()))
        return ModelTimeline.resolve(start, of_group=of_group, of_product=())

    @remembered()
    def _timeline(self, profile: Profile) -> ModelTimeline:
        if profile.group:
            of_groups = self.group_timeline(profile.group)
        else:
            of_groups = ModelTimeline(self.model(profile.starting_model or ""))
        for was, now in pairwise(profile.all_terms):
            if now.group and now.group != was.group:
                of_groups = of_groups.moved(now.day, now.group, self.group_timeline(now.group))
        of_product = map(self._conversion, profile.conversions)
        return ModelTimeline.resolve(of_groups.start, of_group=of_groups.conversions, of_product=of_product)

    @remembered()
    def _shared_expiries(self, profile: Profile) -> SharedExpiries:
        # Only what `like` has worked out for itself is taken over, so that it does not grow with each draft.
        known = self.like.results["_shared_expiries"].get((profile,)) if self.like else None
        if known and self._expires_alike:
            return cast(SharedExpiries, known)
        return SharedExpiries(expiry_rules(self, profile), self._expiry_lists)

    @cached_property
    def _expires_alike(self) -> bool:
        """Whether a profile has the same expiries here as in `like`."""
        return self.like is not None and all(self.like.state[kind] == self.state[kind] for kind in KINDS_READ)

    @remembered()
    def rules_of(self, profile: Profile) -> ProductRules:
        alike = profile.of_expiries
        expiries = self._shared_expiries(alike).for_product(
            listed_from=optional_date(profile.listed_from),
            retired_on=optional_date(profile.retired_on),
            run_off=optional_date(profile.no_new_expiries_from),
        )
        cycles = self.state[kinds.CYCLES]
        return ProductRules(
            expiries=expiries,
            timeline=self._timeline(alike._replace(conversions=profile.conversions)),
            strike_decimals=profile.strike_decimals,
            min_days_for_new_series=cycles[profile.cycle]["min_days_for_new_series"],
            later_min_days=tuple((each.day, cycles[each.cycle]["min_days_for_new_series"]) for each in profile.amended),
        )
