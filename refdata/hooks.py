"""The one place where the code that computes strikes plugs into the review of reference data."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from importlib import import_module
from typing import NamedTuple, Protocol, TypedDict, cast

from django.conf import settings
from django.http import HttpRequest

from refdata.ledger.period import Period
from refdata.models.base import Document
from refdata.records import kinds
from refdata.records.documents import Change, Path
from refdata.records.state import State


@dataclass(frozen=True)
class Problem:
    """Why a record cannot stand as it is, and where in it the fault lies."""

    kind: str
    code: str
    path: Path
    message: str


class MissingValue(str):
    """A warning that is mended by giving a product a value, so that a page can link to the field."""

    product: str
    field: str

    @classmethod
    def of(cls, text: str, *, product: str, field: str) -> "MissingValue":
        warning = cls(text)
        warning.product = product
        warning.field = field
        return warning


class MovedExpiry(NamedTuple):
    contract_month: str
    #: A weekly's slot, as in an expiry's key.
    week: int | None
    was: date
    now: date


@dataclass(frozen=True)
class Effect:
    """Products whose answers change alike."""

    products: tuple[str, ...]
    #: "added", "changed" or "deleted"; "amended" for an amendment; the `applied_as` of a record's kind, or "cancelled"
    #: where such a record is deleted; or "requested" for extra strikes.
    action: str
    #: The first day whose answer differs. None for a new product, which has no earlier answer.
    from_date: date | None
    #: The first day on which an expiry or a ladder differs, which can be later than a conversion's date.
    ladders_from: date | None
    #: The expiries that an override or a holiday gives another last trading day.
    moved: tuple[MovedExpiry, ...] = ()

    @property
    def applied_record(self) -> str:
        """Such as "withdrawal", if this is the effect of a record that a run applies."""
        kind = kinds.APPLIED_AS.get(self.action)
        return kinds.label(kind.name) if kind else ""


@dataclass(frozen=True)
class SeriesEffect:
    """What a change does to listed strikes of one expiry."""

    product: str
    expiry: date
    #: A weekly's slot, as in an expiry's key.
    week: int | None
    #: "ended", "adjusted", "listed", "moved", or "outside" where they stay listed but the rules would not list them.
    action: str
    strikes: tuple[Decimal, ...]
    #: The day on which they end, are adjusted or are listed; or their new last trading day.
    day: date | None
    version: int = 0


@dataclass
class RunTotals:
    """How many series the runs of one day end, adjust and list."""

    ended: int = 0
    adjusted: int = 0
    listed: int = 0


@dataclass(frozen=True)
class RehearsalDay:
    day: date
    with_request: RunTotals
    without_request: RunTotals


@dataclass(frozen=True)
class Rehearsal:
    """The coming runs of the products whose series a request can touch, if the last prices stay."""

    #: The days on which a record is applied, or the request makes a difference.
    days: Sequence[RehearsalDay] = ()
    #: What the runs do only with the request, by day.
    effects: Sequence[SeriesEffect] = ()
    products: int = 0
    #: How many further products get other ladders, but no dated record.
    products_left_out: int = 0


class SeriesCounts(TypedDict):
    ended: int
    moved: int
    outside: int
    adjusted: int


@dataclass(frozen=True)
class SeriesImpact:
    effects: list[SeriesEffect]
    warnings: list[str]
    #: The products whose series the request touches.
    products: frozenset[str] = frozenset()
    #: Only those who show the days need them, so they are worked out when asked for.
    rehearse: Callable[[], Rehearsal] = field(default=Rehearsal, compare=False)

    @cached_property
    def rehearsal(self) -> Rehearsal:
        return self.rehearse()

    @property
    def counts(self) -> SeriesCounts:
        """How many series each action concerns."""
        found: Counter[str] = Counter()
        for effect in self.effects:
            found[effect.action] += len(effect.strikes)
        return SeriesCounts(
            ended=found["ended"], moved=found["moved"], outside=found["outside"], adjusted=found["adjusted"]
        )

    @property
    def listed(self) -> int:
        """How many series the runs list only because of the request's dated records."""
        return sum(len(effect.strikes) for effect in self.effects if effect.action == "listed")

    @property
    def others(self) -> list[SeriesEffect]:
        """What happens to series that are there, but for adjustments, which the preview shows series by series."""
        return [effect for effect in self.effects if effect.action not in ("adjusted", "listed")]

    @property
    def not_by_a_run(self) -> list[SeriesEffect]:
        """What the approval itself does: it moves series, leaves them outside the rules, or ends them in the past."""
        by_runs = set(self.rehearsal.effects)
        return [effect for effect in self.others if effect not in by_runs]


class EvidenceTable(NamedTuple):
    """A CSV file in an evidence pack."""

    name: str
    columns: Sequence[str]
    rows: Iterable[Mapping[str, object]]


class NextRuns(Protocol):
    def first(self, products: Collection[str] | None, *, from_day: date) -> date:
        """The first day, from this one on, that is still to be run for one of the products. None stands for all."""


class Reviewer(Protocol):
    def proposed(self, change: Change) -> Change:
        """The change with what the maker need not type filled in."""

    def reverting_changes(self, approved: State, inverse: Change) -> list[Change]:
        """What to draft for a change's inverse, given what the runs have done. Raises Conflict if nothing can be."""

    def next_exchange_day(self, data: State) -> date:
        """The first day whose answers can change without a correction."""

    def first_day_not_run(self, data: State) -> date:
        """The first exchange day after today that no run has listed: a form's default."""

    def first_day_not_run_for(self, data: State, products: Collection[str]) -> date:
        """The default of a form for these products, by their own calendars and last runs."""

    def next_runs(self) -> NextRuns:
        """The runs that are still to come for the approved products."""

    def problems(self, state: State, changes: Sequence[Change]) -> Iterable[Problem]:
        """Faults that only the listing rules can find in `state`, which is otherwise valid and has the changes."""

    def effects(self, before: State, after: State) -> list[Effect]:
        """Which products get other answers, and from when."""

    def corrects_from(self, before: State, after: State, found: Sequence[Effect], today: date) -> date | None:
        """The first day already begun whose answers change."""

    def series_impact(
        self, before: State, after: State, changes: Sequence[Change], effects: Sequence[Effect]
    ) -> SeriesImpact:
        """What happens to the listed series, and what the coming runs do only with the changes."""

    def likely_mistakes(self, before: State, after: State, changes: Sequence[Change]) -> list[str]:
        """What is valid but looks like a slip, each in a sentence."""

    def action_in_words(self, action: Document, currency: str = "") -> str:
        """A corporate action's terms, with the currency after each amount."""

    def rule_in_words(self, kind: str, record: Document) -> str:
        """The last trading days that a valid expiry cycle or weekly cycle states."""

    def outline(self, before: State, after: State, effects: Sequence[Effect]) -> dict[str, list[object]]:
        """For each affected product, values that are equal exactly if the change does the same to it."""

    def chain_faults(self) -> Iterable[str]:
        """For the audit: where what is stored for speed differs from the series."""

    def evidence(self, period: Period) -> Iterable[EvidenceTable]:
        """For the audit: the period's prices, runs and series."""

    def preview(self, request: HttpRequest, before: State, after: State, effects: Sequence[Effect]) -> str:
        """HTML that shows an affected product's ladders before and after."""


def reviewer() -> Reviewer:
    return cast(Reviewer, import_module(settings.STRIKEBOOK_REVIEWER))
