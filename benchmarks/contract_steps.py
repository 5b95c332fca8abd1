"""The steps of the suite `contracts` that run inside an installation, with their baselines."""

import csv
import io
import random
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from django.db.models import QuerySet
from django.test import Client
from stdnum import isin

from benchmarks import steps
from benchmarks.market import product_code
from refdata.changes import decisions
from refdata.db.locks import Lock, exclusive
from refdata.ledger.tables import ISINS
from refdata.ledger.writing import recording
from refdata.models import LedgerEntry
from refdata.records import kinds, state
from refdata.records.documents import Change
from strikes.models import ContractIsin, Series

_TERMS = {"exercise_style": "american", "settlement": "physical", "underlying_kind": "share", "venue": "XEUR"}
_ROUNDS = 3
_LOOK_UPS = 100
_CLIENT = Client(SERVER_NAME="localhost")


def add_terms_and_isins(products: int) -> None:
    """Every contract gets a name, a CFI and a made-up ISIN."""
    changes = []
    for code in map(product_code, range(products)):
        before = state.current()[kinds.PRODUCTS][code]
        changes.append(Change(kinds.PRODUCTS, code, before, before | _TERMS))
    decisions.publish_as_system(changes=changes, title="Benchmark terms")
    with exclusive(Lock.SERIES), recording(LedgerEntry.Type.IMPORT, "benchmark", ISINS):
        for code in map(product_code, range(products)):
            ContractIsin.objects.bulk_create(_made_up_isins(code))
    steps._as_autovacuum_would()


def _made_up_isins(product: str) -> list[ContractIsin]:
    rows = []
    for pk, run, is_lepo in Series.objects.filter(chain__product=product).values_list("id", "run", "is_lepo"):
        for side in _sides(is_lepo):
            stem = f"DE{side[0].upper()}{pk:08}"
            rows.append(ContractIsin(series_id=pk, side=side, isin=stem + isin.calc_check_digit(stem), run_id=run))
    return rows


def _sides(is_lepo: bool) -> tuple[str, ...]:
    return ("call",) if is_lepo else ("call", "put")


def _get(route: str, **params: str) -> Any:
    response = _CLIENT.get(f"/api/v1/{route}", params)
    assert response.status_code == 200, response.content
    return response


def _live(day: str) -> QuerySet[Series]:
    return Series.objects.filter(end=None, listed_on__lte=day, chain__expiry_date__gte=day).order_by("chain", "id")


def _plain_series(day: str) -> bytes:
    """The baseline: the stored values of the same rows as they come, with no rules, spelling or guard."""
    columns = (
        *("chain__product", "chain__expiry_date", "strike", "listed_on", "reason", "chain__contract_month"),
        *("chain__week", "is_lepo", "price", "price_date", "run__revision", "id", "version", "contract_size"),
        "adjusted_from",
    )
    text = io.StringIO()
    csv.writer(text).writerows(_live(day).values_list(*columns).iterator())
    return text.getvalue().encode()


def _plain_contracts(day: str) -> bytes:
    """The baseline: one query that joins each contract's stored values. It derives no id, name or CFI."""
    of_product = ("currency", *_TERMS, "underlying_isin", "future")
    columns = (
        *("series", "side", "isin", "series__chain__product", "series__chain__expiry_date", "series__strike"),
        *("series__version", "series__contract_size", "series__listed_on", "series__chain__contract_month"),
        *("series__chain__week", "series__is_lepo"),
        *(f"series__chain__product__{name}" for name in of_product),
    )
    rows = ContractIsin.objects.filter(
        series__end=None, series__listed_on__lte=day, series__chain__expiry_date__gte=day
    ).order_by("series__chain", "series", "side")
    text = io.StringIO()
    csv.writer(text).writerows(rows.values_list(*columns).iterator())
    return text.getvalue().encode()


def _download(route: str, day: str) -> bytes:
    return bytes(_get(route, date=day, format="csv").getvalue())


def _timed(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds on the clock, and of this process's CPU."""
    started, used = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - started, time.process_time() - used


def downloads(day: str) -> dict[str, list[tuple[float, float]]]:
    """For each route, its fastest round and its baseline's."""
    found = {}
    for route, baseline in (("series/live/", _plain_series), ("contracts/", _plain_contracts)):
        ours, plain = partial(_download, route, day), partial(baseline, day)
        assert ours().count(b"\n") == plain().count(b"\n") + 1, "The baseline has other rows."
        rounds = [(_timed(ours), _timed(plain)) for _round in range(_ROUNDS)]
        found[route] = [min(times) for times in zip(*rounds, strict=True)]
    return found


def sample(products: int, day: str) -> list[dict[str, Any]]:
    """One contract each of many products."""
    rng = random.Random(0)
    contracts = []
    for index in rng.sample(range(products), _LOOK_UPS):
        contracts.append(rng.choice(_get("contracts/", date=day, product=product_code(index)).json()["results"]))
    return contracts
