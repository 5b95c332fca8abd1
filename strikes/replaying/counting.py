"""Holding a replay against an exchange's listings: standard strikes, by the very day on which each was listed."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from strikes.engine.planning.plans import HoldReason
from strikes.replaying.listing_files import Listing
from strikes.replaying.replays import Replay

_WITHOUT_A_PRICE = (HoldReason.NO_PRICE, HoldReason.STALE_PRICE)


class Side(StrEnum):
    OURS = "ours"
    THEIRS = "theirs"


class LeftOut(StrEnum):
    """Why a strike does not count. The first that fits is given."""

    OTHER_PRODUCT = "other_product"
    ADJUSTED = "adjusted"
    BEFORE = "before"
    AFTER = "after"
    NO_PRICE = "no_price"
    OTHER_EXPIRY = "other_expiry"
    LEPO = "lepo"


class Difference(NamedTuple):
    """A strike that only one side has listed on a day."""

    product: str
    expiry: date | str
    strike: Decimal
    day: date
    side: Side
    #: The nearest day on which the other side has listed it instead.
    other_day: date | None


class Counts(NamedTuple):
    both: int = 0
    only_ours: int = 0
    only_theirs: int = 0


class _Strike(NamedTuple):
    expiry: date | str
    strike: Decimal
    day: date


@dataclass
class Comparison:
    by_product: dict[str, Counts] = field(default_factory=dict)
    differences: list[Difference] = field(default_factory=list)
    left_out: Counter[tuple[LeftOut, Side]] = field(default_factory=Counter)

    @property
    def total(self) -> Counts:
        return Counts(*map(sum, zip(*self.by_product.values(), strict=True)))


@dataclass(frozen=True, kw_only=True)
class _Scope:
    """What both sides can know of, for one product."""

    first: date
    last: date
    unpriced: frozenset[date]
    expiries: frozenset[date | str]
    has_lepos: bool

    def why_not(self, listing: Listing) -> LeftOut | None:
        if listing.version:
            return LeftOut.ADJUSTED
        if listing.first_day < self.first:
            return LeftOut.BEFORE
        if listing.first_day > self.last:
            return LeftOut.AFTER
        if listing.first_day in self.unpriced:
            return LeftOut.NO_PRICE
        if listing.expiry not in self.expiries:
            return LeftOut.OTHER_EXPIRY
        if listing.is_lepo and not self.has_lepos:
            return LeftOut.LEPO
        return None


def compare(
    replays: Iterable[Replay], listings: Sequence[Listing], *, first: date | None = None, with_lepos: bool = True
) -> Comparison:
    """Days before `first` do not count, though they were run."""
    found = Comparison()
    files_last_day = max(listing.first_day for listing in listings)
    by_product = defaultdict(list)
    for listing in listings:
        by_product[listing.product].append(listing)
    for replay in replays:
        theirs = by_product.pop(replay.product, None)
        if theirs is None:
            found.left_out[LeftOut.OTHER_PRODUCT, Side.OURS] += len(replay.listed)
            continue
        scope = _Scope(
            first=max(replay.days[0], first or date.min),
            last=min(replay.days[-1], files_last_day),
            unpriced=_unpriced_days(replay),
            expiries=frozenset(listing.expiry for listing in theirs),
            has_lepos=with_lepos and any(listing.is_lepo for listing in theirs),
        )
        _compare_product(replay.product, {Side.OURS: list(_listings(replay)), Side.THEIRS: theirs}, scope, found)
    for theirs in by_product.values():
        found.left_out[LeftOut.OTHER_PRODUCT, Side.THEIRS] += len(theirs)
    return found


def _unpriced_days(replay: Replay) -> frozenset[date]:
    """Those on which the whole product waited for a price."""
    return frozenset(day for day, held in replay.held_back if held.reason in _WITHOUT_A_PRICE and not held.expiry_date)


def _listings(replay: Replay) -> Iterator[Listing]:
    for day, expiry, contract, _reason, _quote in replay.listed:
        yield Listing(replay.product, replay.ends[expiry], contract.strike, day, contract.version, contract.is_lepo)


def _compare_product(product: str, sides: Mapping[Side, Sequence[Listing]], scope: _Scope, found: Comparison) -> None:
    """A file that has a row for the call and one for the put still has one strike."""
    counted: dict[Side, set[_Strike]] = {side: set() for side in Side}
    standard: dict[Side, set[_Strike]] = {side: set() for side in Side}
    for side, listings in sides.items():
        for listing in set(listings):
            strike = _Strike(listing.expiry, listing.strike, listing.first_day)
            if not listing.version:
                standard[side].add(strike)
            if why := scope.why_not(listing):
                found.left_out[why, side] += 1
            else:
                counted[side].add(strike)
    both = counted[Side.OURS] & counted[Side.THEIRS]
    only_ours = _differences(product, Side.OURS, counted[Side.OURS] - both, standard[Side.THEIRS] - both)
    only_theirs = _differences(product, Side.THEIRS, counted[Side.THEIRS] - both, standard[Side.OURS] - both)
    found.by_product[product] = Counts(len(both), len(only_ours), len(only_theirs))
    found.differences += sorted([*only_ours, *only_theirs], key=lambda each: (each.day, str(each.expiry), each.strike))


def _differences(product: str, side: Side, alone: Iterable[_Strike], others: Iterable[_Strike]) -> list[Difference]:
    other_days = defaultdict(list)
    for expiry, strike, day in others:
        other_days[expiry, strike].append(day)
    found = []
    for expiry, strike, day in alone:
        nearest = _nearest(other_days[expiry, strike], day)
        found.append(Difference(product, expiry, strike, day, side, nearest))
    return found


def _nearest(days: Iterable[date], day: date) -> date | None:
    return min(days, key=lambda other: (abs(other - day), other), default=None)
