"""A state of the reference data as the engine's values. They are built when first asked for, and then kept."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from datetime import date, time
from decimal import Decimal
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeVar, cast

from refdata import kinds
from refdata.models.base import Document
from refdata.notation import places
from refdata.state import State
from strikes.engine.calendars import Calendar
from strikes.engine.conversions import Conversion, ModelTimeline
from strikes.engine.cycles import Cycle
from strikes.engine.errors import RuleError, gettext_noop
from strikes.engine.expiries import ExpiryKey, ExpiryRules, Family
from strikes.engine.grids import Band, Grid
from strikes.engine.ladders import StrikeModel, Term
from strikes.engine.months import Month
from strikes.engine.products import ProductRules

Method = TypeVar("Method", bound=Callable[..., Any])


class Profile(NamedTuple):
    """Everything that a product's rules follow from. Most products share theirs with many others."""

    group: str | None
    cycle: str
    starting_model: str | None
    strike_decimals: int
    close_of_trading: str | None
    weeklies_from: str | None
    listed_from: str | None
    retired_on: str | None
    #: The conversions that name the product, each as its schedule and position there.
    conversions: tuple[tuple[str, int], ...]
    overrides: tuple[tuple[ExpiryKey, date], ...]


def expiry_key(record: Document) -> ExpiryKey:
    return Month.parse(record["contract_month"]), record["week"]


def optional_date(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None


def decimals_needed(model: StrikeModel) -> int:
    return max(places(band.interval) for term in model.terms for band in term.grid.bands)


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
    def __init__(self, state: State) -> None:
        self.state = state
        self.products = state[kinds.PRODUCTS]
        self.results: dict[str, dict[Hashable, Any]] = defaultdict(dict)

    def rules(self, product: str) -> ProductRules:
        return self.rules_of(self.profile(product))

    @cached_property
    def by_profile(self) -> dict[Profile, list[str]]:
        found = defaultdict(list)
        for code in sorted(self.products):
            found[self.profile(code)].append(code)
        return dict(found)

    @cached_property
    def exchange(self) -> Calendar:
        """The calendar for questions about no one product: the one that most expiry cycles use."""
        used = Counter(cycle["calendar"] for cycle in self.state[kinds.CYCLES].values())
        if not used:
            raise RuleError("date", gettext_noop("There is no expiry cycle yet, and so no exchange calendar."))
        return self.calendar(used.most_common(1)[0][0])

    @remembered()
    def model(self, code: str) -> StrikeModel:
        def band(row: Document) -> Band:
            return Band(Decimal(row["lower"]), row["upper"] and Decimal(row["upper"]), Decimal(row["interval"]))

        terms = self.state[kinds.STRIKE_MODELS][code]["terms"]
        return StrikeModel(
            code, tuple(Term(t["months"], t["strikes_each_side"], Grid(tuple(map(band, t["bands"])))) for t in terms)
        )

    @remembered()
    def calendar(self, code: str) -> Calendar:
        record = self.state[kinds.CALENDARS][code]
        holidays = frozenset(date.fromisoformat(holiday["date"]) for holiday in record["holidays"])
        return Calendar(code, record["first_year"], record["last_year"], holidays)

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
    def _overrides(self) -> dict[str, list[tuple[ExpiryKey, date]]]:
        found = defaultdict(list)
        for record in self.state[kinds.OVERRIDES].values():
            found[record["product"]].append((expiry_key(record), date.fromisoformat(record["last_trading_date"])))
        return dict(found)

    @remembered()
    def profile(self, code: str) -> Profile:
        product = self.products[code]
        own = (tuple(self._naming.get(("products", code), ())), tuple(self._overrides.get(code, ())))
        return Profile._make([*(product[name] for name in Profile._fields[:-2]), *own])

    def _conversion(self, place: tuple[str, int]) -> Conversion:
        row = self.state[kinds.SCHEDULES][place[0]]["conversions"][place[1]]
        day = date.fromisoformat(row["effective_date"])
        return Conversion(day, self.model(row["model"]), row["reaches_existing"], place[0])

    def group_timeline(self, group: str) -> ModelTimeline:
        return self._timeline(self.state[kinds.GROUPS][group]["starting_model"], group, ())

    def _timeline(self, start: str, group: str | None, own: tuple[tuple[str, int], ...]) -> ModelTimeline:
        of_group = map(self._conversion, self._naming.get(("groups", group), ()))
        return ModelTimeline.resolve(self.model(start), of_group=of_group, of_product=map(self._conversion, own))

    @remembered()
    def _cycle(self, code: str) -> tuple[Family, Cycle, Calendar, Calendar]:
        record = self.state[kinds.CYCLES][code]
        exchange, second = self.calendar(record["calendar"]), record["second_calendar"]
        cycle = Cycle(record["monthly"], record["quarterly"], record["half_yearly"], record["yearly"])
        return (
            Family(record["family"]),
            cycle,
            exchange,
            exchange.joint_with(self.calendar(second)) if second else exchange,
        )

    @remembered()
    def rules_of(self, profile: Profile) -> ProductRules:
        cycle = self.state[kinds.CYCLES][profile.cycle]
        group = self.state[kinds.GROUPS].get(profile.group or "", {})
        expiries = ExpiryRules(
            *self._cycle(profile.cycle),
            days_early=group.get("days_before_third_friday", 0),
            lepo_expiries=cycle["lepo_expiries"],
            weeklies_from=optional_date(profile.weeklies_from),
            close_of_trading=time.fromisoformat(profile.close_of_trading) if profile.close_of_trading else None,
            listed_from=optional_date(profile.listed_from),
            retired_on=optional_date(profile.retired_on),
            overrides=dict(profile.overrides),
        )
        timeline = self._timeline(profile.starting_model or group["starting_model"], profile.group, profile.conversions)
        return ProductRules(expiries, timeline, profile.strike_decimals, cycle["min_days_for_new_series"])
