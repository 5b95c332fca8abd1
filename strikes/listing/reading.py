"""Listed series as rows: one for each product, expiry and strike."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache
from typing import Any

from django.db.models import Q, QuerySet

from refdata.notation import plain
from strikes.engine.errors import RuleError
from strikes.engine.months import Month
from strikes.listing.chain_store import chain_key
from strikes.models import Series
from strikes.rulebook import Rulebook
from strikes.snapshot import Listed

COLUMNS = (
    *("product", "expiry", "strike", "listed_on", "reason", "contract_month", "week"),
    *("call", "put", "lepo", "price", "price_date", "revision"),
)


def known_series(revision: int, known_at: datetime | None = None) -> QuerySet[Series]:
    """The series of runs that used this revision or an earlier one, and had begun by that instant."""
    found = Series.objects.select_related("chain", "run").defer("chain__strikes").filter(run__revision__lte=revision)
    return found.filter(run__started_at__lte=known_at) if known_at else found


def series_of(series: QuerySet[Series], product: str, listed: Sequence[Listed], day: date) -> QuerySet[Series]:
    """What had been listed by a day for these expiries."""
    chains = Q()
    for _product, month, week in (chain_key(product, each.live.expiry) for each in listed):
        chains |= Q(chain__contract_month=month, chain__week=week)
    return series.filter(chains, chain__product=product, listed_on__lte=day).order_by("chain__expiry_date", "strike")


def rows(book: Rulebook, series: Iterable[Series]) -> Iterator[dict[str, Any]]:
    @lru_cache(maxsize=64)
    def expiry_and_decimals(product: str, month: str, week: int, stored: date) -> tuple[date, int]:
        """The rules have the date, which an override may have moved since the last run."""
        with suppress(KeyError, RuleError):
            rules = book.rules(product)
            last = rules.expiries.last_day(Month.parse(month), week or None)
            return last.day if last else stored, rules.strike_decimals
        return stored, 2

    for each in series:
        chain = each.chain
        expiry, decimals = expiry_and_decimals(chain.product_id, chain.contract_month, chain.week, chain.expiry_date)
        yield {
            "product": chain.product_id,
            "expiry": expiry.isoformat(),
            "strike": plain(each.strike, decimals),
            "listed_on": each.listed_on.isoformat(),
            "reason": each.reason,
            "contract_month": chain.contract_month,
            "week": chain.week or None,
            "call": True,
            "put": not each.is_lepo,
            "lepo": each.is_lepo,
            "price": plain(each.price, decimals) if each.price else None,
            "price_date": each.price_date and each.price_date.isoformat(),
            "revision": each.run.revision_id,
        }
