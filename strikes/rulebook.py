"""A state of the reference data as the engine's values. They are built when first asked for, and then kept."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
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
from strikes.engine.expiries import ExpiryKey, ExpiryRules, Family, SharedExpiries
from strikes.engine.grids import Band, Grid
from strikes.engine.ladders import StrikeModel, Term
from strikes.engine.memo import Memo
from strikes.engine.months import Month
from strikes.engine.phases import Phase, changing
from strikes.engine.products import ProductRules

KEPT_EXPIRY_LISTS = 4096
Method = TypeVar("Method", bound=Callable[..., Any])


class Announced(NamedTuple):
    """From a day on, an expiry has another last trading day."""

    day: date
    key: ExpiryKey
    last_trading_day: date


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
    #: The overrides that hold for every day asked about, and those that hold from a day on.
    overrides: tuple[tuple[ExpiryKey, date], ...]
    announced: tuple[Announced, ...] = ()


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
    """`like` is a rulebook to compare with. Both then use the same objects for the models and calendars they share."""

    def __init__(self, state: State, like: "Rulebook | None" = None) -> None:
        self.state = state
        self.like = like
        self._expiry_lists = Memo(KEPT_EXPIRY_LISTS)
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

    def _sharing(self, kind: str, code: str) -> "Rulebook | None":
        if self.like and self.like.state[kind].get(code) == self.state[kind][code]:
            return self.like
        return None

    @remembered()
    def model(self, code: str) -> StrikeModel:
        if like := self._sharing(kinds.STRIKE_MODELS, code):
            return like.model(code)

        def band(row: Document) -> Band:
            return Band(Decimal(row["lower"]), row["upper"] and Decimal(row["upper"]), Decimal(row["interval"]))

        terms = self.state[kinds.STRIKE_MODELS][code]["terms"]
        return StrikeModel(
            code, tuple(Term(t["months"], t["strikes_each_side"], Grid(tuple(map(band, t["bands"])))) for t in terms)
        )

    @remembered()
    def calendar(self, code: str) -> Calendar:
        if like := self._sharing(kinds.CALENDARS, code):
            return like.calendar(code)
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
        return Profile(
            group=product["group"],
            cycle=product["cycle"],
            starting_model=product["starting_model"],
            strike_decimals=product["strike_decimals"],
            close_of_trading=product["close_of_trading"],
            weeklies_from=product["weeklies_from"],
            listed_from=product["listed_from"],
            retired_on=product["retired_on"],
            conversions=tuple(self._naming.get(("products", code), ())),
            overrides=tuple((each.key, each.last_trading_day) for each in overrides if each.day == date.min),
            announced=tuple(each for each in overrides if each.day > date.min),
        )

    def dated_records(self, kind: str, product: str) -> Sequence[tuple[date, Document]]:
        """A product's records of a kind that takes effect on a day, such as withdrawals, oldest first."""
        return self._dated_records(kind).get(product, ())

    @remembered()
    def _dated_records(self, kind: str) -> dict[str, list[tuple[date, Document]]]:
        found = defaultdict(list)
        for record in sorted(self.state[kind].values(), key=lambda record: record["code"]):
            found[record["product"]].append((date.fromisoformat(record["effective_date"]), record))
        return dict(found)

    def _conversion(self, place: tuple[str, int]) -> Conversion:
        row = self.state[kinds.SCHEDULES][place[0]]["conversions"][place[1]]
        day = date.fromisoformat(row["effective_date"])
        return Conversion(day, self.model(row["model"]), row["reaches_existing"], place[0])

    def group_timeline(self, group: str) -> ModelTimeline:
        return self._timeline(self.state[kinds.GROUPS][group]["starting_model"], group, ())

    @remembered()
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
        group = self.state[kinds.GROUPS].get(profile.group or "", {})
        shared = self._shared_expiries(profile._replace(listed_from=None, retired_on=None, conversions=()))
        expiries = shared.for_product(optional_date(profile.listed_from), optional_date(profile.retired_on))
        timeline = self._timeline(profile.starting_model or group["starting_model"], profile.group, profile.conversions)
        min_days = self.state[kinds.CYCLES][profile.cycle]["min_days_for_new_series"]
        return ProductRules(expiries, timeline, profile.strike_decimals, min_days)

    @remembered()
    def _shared_expiries(self, profile: Profile) -> SharedExpiries:
        group = self.state[kinds.GROUPS].get(profile.group or "", {})
        first = ExpiryRules(
            *self._cycle(profile.cycle),
            days_early=group.get("days_before_third_friday", 0),
            lepo_expiries=self.state[kinds.CYCLES][profile.cycle]["lepo_expiries"],
            weeklies_from=optional_date(profile.weeklies_from),
            close_of_trading=time.fromisoformat(profile.close_of_trading) if profile.close_of_trading else None,
            overrides=dict(profile.overrides),
        )
        return SharedExpiries(changing(first, _phases(first, profile.announced)), self._expiry_lists)


def _phases(rules: ExpiryRules, announcements: Iterable[Announced]) -> Iterator[Phase]:
    for announced in announcements:
        rules = replace(rules, overrides={**rules.overrides, announced.key: announced.last_trading_day})
        yield Phase(announced.day, rules)
