"""The market's files in an auditor's evidence pack."""

from collections.abc import Iterator
from decimal import Decimal
from typing import TypeVar

from django.db.models import Model, QuerySet

from refdata.hooks import EvidenceTable
from refdata.ledger import tables
from refdata.ledger.period import Period
from refdata.notation import plain
from strikes.engine.expiring.weeklies import week_of
from strikes.models import Chain, ContractIsin, Run, RunNote, Series, SeriesEnd, SettlementPrice
from strikes.prices.price_rows import STAFF_COLUMNS, staff_row
from strikes.rules.weekly_names import weekday_text

M = TypeVar("M", bound=Model)

_RUN = ("id", "date", "is_import", "revision_id", "started_by", "started_at", "finished_at", "added", "problems")
_NOTE = ("run_id", "product", "expiry_date", "why", "detail")
_CHAIN = ("product_id", "contract_month", "week")
_SERIES = ("id", "strike", "version", "contract_size", "is_lepo", "listed_on", "reason", "price", "run_id")
_END = ("series_id", "ended_on", "reason", "record", "run_id")
_ISIN = ("id", "series_id", "side", "isin", "reason", "run_id")


def evidence(period: Period) -> Iterator[EvidenceTable]:
    def of_runs(table: tables.Table, rows: QuerySet[M]) -> Iterator[M]:
        return period.covered(table, rows, "run__started_at")

    prices = period.covered(tables.PRICES, SettlementPrice.objects.all(), "recorded_at")
    yield EvidenceTable("prices.csv", STAFF_COLUMNS, map(staff_row, prices))
    runs = period.covered(tables.RUNS, Run.objects.all(), "started_at")
    yield EvidenceTable("runs.csv", _RUN, (_values(run, _RUN) for run in runs))
    notes = of_runs(tables.RUN_NOTES, RunNote.objects.all())
    yield EvidenceTable("held-back.csv", _NOTE, (_values(note, _NOTE) for note in notes))
    series = of_runs(tables.SERIES, Series.objects.select_related("chain").defer("chain__strikes"))
    listed = (_of_chain(each.chain) | _values(each, _SERIES) for each in series)
    yield EvidenceTable("series.csv", (*_CHAIN, *_SERIES, "weekday"), listed)
    ends = of_runs(tables.SERIES_ENDS, SeriesEnd.objects.all())
    yield EvidenceTable("series-ended.csv", _END, (_values(end, _END) for end in ends))
    isins = of_runs(tables.ISINS, ContractIsin.objects.all())
    yield EvidenceTable("isins.csv", _ISIN, (_values(isin, _ISIN) for isin in isins))


def _of_chain(chain: Chain) -> dict[str, object]:
    return _values(chain, _CHAIN) | {"week": week_of(chain.week) or 0, "weekday": weekday_text(chain.week)}


def _values(row: Model, columns: tuple[str, ...]) -> dict[str, object]:
    values = {name: getattr(row, name) for name in columns}
    return {name: plain(value) if isinstance(value, Decimal) else value for name, value in values.items()}
