"""Taking over chains that are listed already, so that the daily run carries on from them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from refdata.db.locks import Lock, exclusive
from refdata.files.errors import BadFile
from refdata.files.reading.reader import ReadOptions, Table
from refdata.ledger import tables
from refdata.ledger.writing import NewEntry, Type, recording
from refdata.notation import name_some, plain
from refdata.progress import track
from refdata.records import kinds
from strikes import answers
from strikes.chains.chain_files import FileChain, FileSeries, read_chains
from strikes.chains.doubtful_strikes import doubts
from strikes.chains.isin_matching import Matching
from strikes.chains.isin_storing import LoadedIsins, clean_reason, store_isins
from strikes.chains.stored_versions import AdjustedSizes, adjusted_sizes, is_further_size, is_stored_adjusted
from strikes.chains.unexplained import Unexplained
from strikes.engine.errors import RuleError
from strikes.engine.planning.records import CorporateAction, Records, Reversal, Withdrawal
from strikes.engine.products import LiveExpiry
from strikes.models import AppliedRecord, Chain, Run, Series
from strikes.prices.ex_prices import prices_for
from strikes.prices.stored_prices import Quote, underlying_of
from strikes.rules.decided import records_of, withdrawal_of
from strikes.rules.snapshot import Snapshot, refuse_deleted
from strikes.run.daily_run import run_days
from strikes.series.chain_store import (
    BATCH,
    ChainKey,
    NewSeries,
    OpenChain,
    chain_key,
    changed_ids,
    load_chains,
    save_chains,
)
from strikes.series.last_runs import last_run_days, record_run


class LoadedChain(NamedTuple):
    """The strikes that a file adds to one expiry."""

    day: date
    product: str
    expiry: date
    strikes: list[str]
    versions: list[int]

    @property
    def shown(self) -> list[str]:
        """Each strike, with its version if it is an adjusted series'."""
        pairs = zip(self.strikes, self.versions, strict=True)
        return [f"{strike}(v{version})" if version else strike for strike, version in pairs]


@dataclass(frozen=True)
class Imported:
    added: int
    known: int
    remarks: list[str]
    chains: list[LoadedChain] = field(default_factory=list)
    #: On added strikes that look like mistakes, and on each ISIN that was corrected.
    warnings: list[str] = field(default_factory=list)
    account: str = ""
    isins: LoadedIsins = field(default_factory=LoadedIsins)

    @property
    def summary(self) -> str:
        strikes = _("%(added)s strikes added, %(known)s were listed already") % vars(self)
        return f"{strikes}; {self.isins.summary}" if self.isins.summary else strikes


class _Given(NamedTuple):
    """A file's chain, and the expiry that the rules have for it."""

    chain: FileChain
    live: LiveExpiry

    @property
    def key(self) -> ChainKey:
        return chain_key(self.chain.product, self.live.expiry)


#: A file's chain, and those of its series that are not listed yet.
_News = tuple[_Given, list[FileSeries]]
#: The kind and code of each record that a run has carried out.
_Applied = set[tuple[str, str]]


def load_series(
    snapshot: Snapshot,
    content: bytes,
    options: ReadOptions | None = None,
    *,
    by: str,
    skip_unexplained: bool = False,
    correct_isins: str = "",
) -> Imported:
    """Store a file's strikes and ISINs, all or none. Products that are unknown, or may take no strikes, are named.

    `correct_isins` is the reason why the file's ISINs replace stored ones. Without it a contradiction refuses the file.
    """
    chains, table = read_chains(content, options, known=snapshot.products, book=snapshot)
    return take_over(snapshot, chains, table, by=by, skip_unexplained=skip_unexplained, correct_isins=correct_isins)


def take_over(
    snapshot: Snapshot,
    chains: list[FileChain],
    table: Table,
    *,
    by: str,
    skip_unexplained: bool = False,
    correct_isins: str = "",
) -> Imported:
    """As `load_series`, for a file that has been read."""
    reason = clean_reason(correct_isins)
    by_day = _match_expiries(snapshot, chains, table, skip_unexplained)
    table.raise_faults()
    with exclusive(Lock.SERIES), recording(Type.IMPORT, by, *tables.OF_RUNS, tables.ISINS) as entry:
        refuse_deleted(chain.product for chain in chains if chain.product in snapshot.products)
        loader = _Loader(snapshot, by, entry)
        matching = Matching(snapshot)
        for day in sorted(by_day):
            loader.store(day, by_day[day])
            matching.add(day, [(given.key, given.chain) for given in by_day[day]])
        skipped = list(loader.skipped_remarks())
        if skipped and not loader.has_taken_any and not matching.claims:
            raise BadFile(" ".join(skipped))
        isins = store_isins(matching=matching, table=table, runs=loader.runs, by=by, reason=reason)
        added = sum(len(chain.strikes) for chain in loader.chains)
        entry.data = {"listed": added, "revision": snapshot.revision}
        if isins.changes:
            entry.data |= {"isins_stored": isins.stored, "isins_corrected": len(isins.corrections)}
    return Imported(
        added=added,
        known=loader.known,
        remarks=[*table.remarks, *skipped, *matching.remarks()],
        account=table.summary,
        chains=loader.chains,
        warnings=[*loader.warnings, *map(str, isins.corrections)],
        isins=isins,
    )


def _match_expiries(
    snapshot: Snapshot, chains: list[FileChain], table: Table, skip_unexplained: bool
) -> dict[date, list[_Given]]:
    by_day = defaultdict(list)
    unknown = set()
    unexplained = Unexplained(table, skip=skip_unexplained)
    for chain in chains:
        if chain.product not in snapshot.products:
            unknown.add(chain.product)
            continue
        try:
            [day] = run_days(snapshot, chain.day, products=[chain.product])
            day, listed = answers.listed_on(snapshot, chain.product, day, chain.expiry)
            by_day[day].append(_Given(chain, chain.meant_among([each.live for each in listed])))
        except RuleError as error:
            unexplained.add(chain, error)
    unexplained.report(any_explained=bool(by_day))
    if unknown:
        products_by_row = {row.number: row.values.get("product") for row in table.rows}
        table.skip_unknown_products({row: str(code) for row, code in products_by_row.items() if code in unknown})
        if not by_day:
            table.fault(chains[0].row, "product", _("None of the file's products is known."))
    return by_day


class _Loader:
    """Stores a file day by day, under the series lock."""

    def __init__(self, snapshot: Snapshot, by: str, entry: NewEntry) -> None:
        self.snapshot = snapshot
        self.entry = entry
        self.by = by
        self.last_days = last_run_days()
        self.closed_to_loads: set[str] = set()
        if settings.STRIKEBOOK_SECOND_PERSON:
            self.closed_to_loads = set(Chain.objects.values_list("product", flat=True).distinct())
        self.chains: list[LoadedChain] = []
        self.runs: dict[date, Run] = {}
        self.known = 0
        self.warnings: list[str] = []
        self.has_taken_any = False
        self.skipped_as_started: set[str] = set()
        self.skipped_as_later: set[str] = set()
        self.skipped_as_unadjusted: set[str] = set()
        self.skipped_as_unreversed: set[str] = set()
        self.skipped_as_before_action: set[str] = set()
        self.skipped_as_before_withdrawal: set[str] = set()

    def store(self, day: date, found: list[_Given]) -> None:
        run = Run.objects.create(
            date=day, is_import=True, revision_id=self.snapshot.revision, started_by=self.by, started_at=timezone.now()
        )
        self.runs[day] = run
        by_product = defaultdict(list)
        for given in found:
            by_product[given.chain.product].append(given)
        codes = sorted(by_product)
        for start in track(range(0, len(codes), BATCH), "Storing"):
            products = codes[start : start + BATCH]
            chains = load_chains(products, day)
            adjusted = adjusted_sizes(products, day)
            applied = set(AppliedRecord.objects.filter(product__in=products).values_list("kind", "code"))
            for product in products:
                news = [(given, _new_series(given, chains, adjusted)) for given in by_product[product]]
                if self._may_take(product, day, news, chains, applied):
                    self._add(product, day, news, chains)
            run.added += save_chains(chains, run)
            loaded = {product for (product, _month, _week), chain in chains.items() if chain.new}
            record_run(loaded, day)
            self.entry.note(tables.CHAIN_TERMS, changed_ids(chains))
            self.entry.note(tables.LAST_RUNS, loaded)
        run.finished_at = timezone.now()
        run.save()
        self.entry.note(tables.RUN_RESULTS, [run.pk])

    def _may_take(
        self, product: str, day: date, news: list[_News], chains: dict[ChainKey, OpenChain], applied: _Applied
    ) -> bool:
        """Strikes that are listed already are always harmless, and so are expiries that no run has ever seen live."""
        adding = [given for given, new in news if new]
        if not adding:
            return True
        if product in self.closed_to_loads:
            self.skipped_as_started.add(product)
            return False
        last_day = self.last_days.get(product, day)
        has_stored_chain = any(given.key in chains for given in adding)
        last_end = max(self._end_of(given) for given in adding)
        if last_day > day and (has_stored_chain or last_end >= last_day):
            self.skipped_as_later.add(product)
            return False
        records = records_of(self.snapshot, product, applied)
        if has_stored_chain and last_day < day:
            due = [record for record in records.waiting if record.due_on <= day]
            if any(isinstance(record, Reversal) for record in due):
                self.skipped_as_unreversed.add(product)
                return False
            if any(isinstance(record, CorporateAction) for record in due):
                self.skipped_as_unadjusted.add(product)
                return False
        if any(day < ex_date <= last_end for ex_date in _applied_ex_dates(records)):
            self.skipped_as_before_action.add(product)
            return False
        if self._escapes_a_withdrawal(product, day, news, applied):
            self.skipped_as_before_withdrawal.add(product)
            return False
        return True

    def _end_of(self, given: _Given) -> date:
        """A chain's last trading day as known now. It may have been moved since the file's day."""
        return self.snapshot.rules(given.chain.product).last_trading_day(given.live.expiry.key, given.chain.expiry)

    def _escapes_a_withdrawal(self, product: str, day: date, news: list[_News], applied: _Applied) -> bool:
        for due_on, record in self.snapshot.dated_records(kinds.WITHDRAWALS, product):
            if day < due_on and (kinds.WITHDRAWALS, record["code"]) in applied:
                withdrawal = withdrawal_of(record)
                if any(due_on <= self._end_of(given) and _names_any(withdrawal, given, new) for given, new in news):
                    return True
        return False

    def _add(self, product: str, day: date, news: list[_News], chains: dict[ChainKey, OpenChain]) -> None:
        self.has_taken_any = True
        rules = self.snapshot.rules(product)
        unpriced = {underlying_of(product, given.live.expiry) for given, _new in news if not given.chain.price}
        stored_quotes = prices_for(self.snapshot, unpriced, day)
        for each, new in news:
            given, live = each
            self.known += len(given.series) - len(new)
            if not new:
                continue
            chain = chains.setdefault(each.key, OpenChain())
            chain.set_expiry(live.expiry)
            chain.contract_size = self.snapshot.contract_size(product, day)
            quote = Quote(day, given.price) if given.price else None
            for strike, version, size in new:
                is_lepo = rules.is_lepo(strike, live)
                chain.take_over(NewSeries(plain(strike), is_lepo, Series.Reason.IMPORTED.value, quote, size, version))
                if version == 0 and not is_lepo and not chain.model:
                    chain.set_term(live)
            spelled = [plain(series.strike, rules.strike_decimals) for series in new]
            versions = [series.version for series in new]
            self.chains.append(LoadedChain(day, product, given.expiry, strikes=spelled, versions=versions))
            standard = [series.strike for series in new if series.version == 0]
            reference = quote or stored_quotes.get(underlying_of(product, live.expiry))
            self.warnings.extend(doubts(product, rules, live, day, standard, reference))

    def skipped_remarks(self) -> Iterator[str]:
        if self.skipped_as_started:
            message = _(
                "These products have series already, and were skipped: %(codes)s. "
                "Further strikes need a second person, so request them as extra strikes."
            )
            yield message % {"codes": name_some(sorted(self.skipped_as_started), 100)}
        if self.skipped_as_later:
            message = _("These products have been run for a later day, and nothing is back-dated: %(codes)s.")
            yield message % {"codes": name_some(sorted(self.skipped_as_later), 100)}
        if self.skipped_as_unadjusted:
            message = _("These products have a corporate action that no run has applied. Run the day first: %(codes)s.")
            yield message % {"codes": name_some(sorted(self.skipped_as_unadjusted), 100)}
        if self.skipped_as_unreversed:
            message = _("These products have a reversal that no run has applied. Run the day first: %(codes)s.")
            yield message % {"codes": name_some(sorted(self.skipped_as_unreversed), 100)}
        if self.skipped_as_before_action:
            message = _(
                "A run has applied a later corporate action of these products, so their strikes would never be "
                "adjusted. Load chains from the ex-date or later: %(codes)s."
            )
            yield message % {"codes": name_some(sorted(self.skipped_as_before_action), 100)}
        if self.skipped_as_before_withdrawal:
            message = _(
                "A run has applied a later withdrawal of these products, so strikes that it names would never be "
                "ended. Load chains from the withdrawal's day or later: %(codes)s."
            )
            yield message % {"codes": name_some(sorted(self.skipped_as_before_withdrawal), 100)}


def _applied_ex_dates(records: Records) -> list[date]:
    """Those of the corporate actions that a run has applied, and that no run has taken back."""
    standing = [action.ex_date for action in records.actions if action not in records.waiting]
    to_be_reversed = [record.ex_date for record in records.waiting if isinstance(record, Reversal)]
    return standing + to_be_reversed


def _names_any(withdrawal: Withdrawal, given: _Given, new: list[FileSeries]) -> bool:
    if not withdrawal.names_expiry(given.live.expiry.key):
        return False
    strikes = {series.strike for series in new if withdrawal.version in (None, series.version)}
    return bool(strikes & withdrawal.strikes if withdrawal.strikes else strikes)


def _new_series(
    given: _Given, chains: dict[ChainKey, OpenChain], adjusted: dict[ChainKey, AdjustedSizes]
) -> list[FileSeries]:
    """In order of version and strike."""
    standard = chains[given.key].strikes if given.key in chains else set()
    found = []
    for series in given.chain.series:
        is_listed = series.version == 0 and plain(series.strike) in standard
        is_listed = is_listed or is_stored_adjusted(series, given.chain, adjusted[given.key])
        if not is_listed or is_further_size(series, given.chain, adjusted[given.key]):
            found.append(series)
    return sorted(found, key=lambda series: (series.version, series.strike, series.contract_size or 0))
