"""All that a product's next run needs to know of the runs before it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from types import MappingProxyType
from typing import NamedTuple

from strikes.engine.expiring.expiries import ExpiryKey
from strikes.engine.planning.records import Records
from strikes.engine.planning.series import PLANNED_RUN, Series


class ChainState(NamedTuple):
    """One expiry's standard series."""

    #: Its last trading day at the last run. The rules may have moved it since.
    expiry_date: date
    strikes: frozenset[Decimal] = frozenset()
    #: The model and term of its last complete ladder; no model until it has had one.
    model: str = ""
    term_months: int | None = None
    #: Those of the strikes that have a call alone.
    lepos: frozenset[Decimal] = frozenset()
    #: Every strike that has been withdrawn.
    withdrawn: frozenset[Decimal] = frozenset()
    #: The last day on which each strike was ended although a request asked for it.
    overruled: Mapping[Decimal, date] = MappingProxyType({})


class AppliedAction(NamedTuple):
    day: date
    #: None if it found no series and had no closing price.
    r: Decimal | None
    run: int = PLANNED_RUN


@dataclass(frozen=True, kw_only=True)
class ProductState:
    chains: Mapping[ExpiryKey, ChainState] = field(default_factory=dict)
    #: The series that nothing has ended, of every version. None where they were not loaded, because no record is due.
    series: tuple[Series, ...] | None = ()
    records: Records = field(default_factory=Records)
    #: By code, in the order in which they were applied.
    applied: Mapping[str, AppliedAction] = field(default_factory=dict)
    last_day: date | None = None
