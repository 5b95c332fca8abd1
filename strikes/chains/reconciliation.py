"""Holding an exchange's chains against the rules. Nothing is stored."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.db.models import TextChoices
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from refdata.files.reading.reader import ReadOptions, Table
from refdata.notation import plain
from refdata.progress import track
from strikes import answers
from strikes.chains.chain_files import FileChain, read_chains
from strikes.chains.isin_differences import differing_isins
from strikes.chains.stored_versions import Adjusted, adjusted_series, is_stored_adjusted
from strikes.engine.errors import RuleError
from strikes.engine.products import LiveExpiry
from strikes.explaining.rule_words import explain_error
from strikes.prices.ex_prices import prices_for
from strikes.prices.stored_prices import underlying_of
from strikes.rules.snapshot import Snapshot
from strikes.series.chain_store import chain_key


class Kind(TextChoices):
    MISSING_STRIKES = "missing_strikes", _("Required strikes are missing")
    EXCUSED_STRIKES = "excused_strikes", _("Strikes are missing, but too few days remain to list them")
    OFF_GRID = "off_grid", _("Strikes are on no grid that the expiry has had")
    MISSING_EXPIRY = "missing_expiry", _("The expiry is missing")
    UNEXPECTED_EXPIRY = "unexpected_expiry", _("The rules have no such expiry")
    NO_PRICE = "no_price", _("There is no price, so the ladder was not checked")
    ADJUSTED_DIFFER = "adjusted_differ", _("Adjusted series are in the file or stored, but not both")


@dataclass(frozen=True)
class Finding:
    kind: Kind
    date: datetime.date
    product: str
    expiry: datetime.date
    strikes: list[str] = field(default_factory=list)


@dataclass
class Report:
    revision: int
    remarks: list[str]
    chains: int
    #: Chains of products that we keep, and those among them that hold every required strike.
    known_chains: int = 0
    complete_chains: int = 0
    unknown_products: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    #: Whether the file holds only some of what is listed. Then nothing counts as missing, and no chain as complete.
    is_partial: bool = False
    #: A sentence for each of the file's ISINs that contradicts a stored one.
    differing_isins: list[str] = field(default_factory=list)

    @property
    def is_good(self) -> bool:
        if self.differing_isins:
            return False
        return not self.findings if self.is_partial else self.complete_chains == self.known_chains

    @property
    def summary(self) -> str:
        if self.is_partial:
            message = gettext(
                "Parts of %(known_chains)s known chains were checked. "
                "The file is not a whole chain, so nothing counts as missing."
            )
            return message % vars(self)
        return gettext("%(complete_chains)s of %(known_chains)s known chains are complete.") % vars(self)

    @property
    def counts(self) -> list[tuple[Kind, int]]:
        counted = Counter(finding.kind for finding in self.findings)
        return [(kind, counted[kind]) for kind in Kind]

    def as_json(self) -> dict[str, Any]:
        counts = {kind.value: count for kind, count in self.counts}
        return {name: value for name, value in vars(self).items() if name != "remarks"} | {"counts": counts}


def reconcile(snapshot: Snapshot, content: bytes, options: ReadOptions | None = None) -> Report:
    chains, table = read_chains(content, options, known=snapshot.products, book=snapshot)
    return hold_against_rules(snapshot, chains, table)


def hold_against_rules(
    snapshot: Snapshot, chains: list[FileChain], table: Table, *, is_partial: bool = False
) -> Report:
    """As `reconcile`, for a file that has been read."""
    report = Report(snapshot.revision, [*table.remarks, table.summary], len(chains), is_partial=is_partial)
    report.unknown_products = sorted({chain.product for chain in chains} - snapshot.products.keys())
    by_product: dict[tuple[date, str], dict[date, FileChain]] = defaultdict(dict)
    for chain in chains:
        if chain.product in snapshot.products:
            by_product[chain.day, chain.product][chain.expiry] = chain
            report.known_chains += 1
    for (asked, product), given in track(sorted(by_product.items()), "Reconciling"):
        try:
            day = snapshot.rules(product).expiries.exchange.on_or_after(asked)
            listed = (
                answers.listed_on(snapshot, product, day)[1] if snapshot.rules(product).expiries.is_listed(day) else []
            )
        except RuleError as error:
            table.fault(next(iter(given.values())).row, "date", explain_error(error))
            continue
        # A file knows an expiry by its date. Where a monthly shares that with a weekly, it is taken for the monthly.
        expected = {each.live.expiry.last_trading_day: each.live for each in reversed(listed)}
        _fill_in_stored_prices(snapshot, product, day, given, expected)
        adjusted = adjusted_series([product], day)
        for expiry in sorted(given if is_partial else given.keys() | expected.keys()):
            if expiry not in given or expiry not in expected:
                kind = Kind.UNEXPECTED_EXPIRY if expiry in given else Kind.MISSING_EXPIRY
                report.findings.append(Finding(kind, day, product, expiry))
                continue
            chain, live = given[expiry], expected[expiry]
            try:
                findings = [] if is_partial else list(_missing(snapshot, day, chain, live))
                stored = adjusted[chain_key(product, live.expiry)]
                findings += _differing(snapshot, day, chain, live, stored, is_partial=is_partial)
            except RuleError as error:
                column = "underlying_price" if error.parameter == "price" else "date"
                table.fault(chain.row, column, explain_error(error))
                continue
            report.findings += findings
            if not is_partial:
                report.complete_chains += not any(f.kind in (Kind.MISSING_STRIKES, Kind.NO_PRICE) for f in findings)
    table.raise_faults()
    for difference in differing_isins(snapshot, chains):
        report.differing_isins += difference.sentences
    report.findings.sort(key=lambda finding: Kind.values.index(finding.kind))
    return report


def _fill_in_stored_prices(
    snapshot: Snapshot, product: str, day: date, given: dict[date, FileChain], expected: dict[date, LiveExpiry]
) -> None:
    lacking = {
        e: underlying_of(product, expected[e].expiry) for e in given.keys() & expected.keys() if not given[e].price
    }
    quotes = prices_for(snapshot, set(lacking.values()), day) if lacking else {}
    for expiry, underlying in lacking.items():
        given[expiry].price = quotes[underlying].price if underlying in quotes else None


def _missing(snapshot: Snapshot, day: date, chain: FileChain, live: LiveExpiry) -> Iterator[Finding]:
    rules, about = snapshot.rules(chain.product), (day, chain.product, chain.expiry)
    if chain.price is None:
        yield Finding(Kind.NO_PRICE, *about)
    elif missing := set(live.required(chain.price).strikes) - chain.strikes:
        kind = Kind.MISSING_STRIKES if rules.takes_new_series(live.expiry, day) else Kind.EXCUSED_STRIKES
        yield Finding(kind, *about, [plain(strike, rules.strike_decimals) for strike in sorted(missing)])


def _differing(
    snapshot: Snapshot, day: date, chain: FileChain, live: LiveExpiry, adjusted: Adjusted, *, is_partial: bool
) -> Iterator[Finding]:
    rules, about = snapshot.rules(chain.product), (day, chain.product, chain.expiry)
    standard = [each for each in chain.series if each.version == 0 and not is_stored_adjusted(each, chain, adjusted)]
    if stray := rules.off_grid([each.strike for each in standard], live, day):
        yield Finding(Kind.OFF_GRID, *about, [plain(strike, rules.strike_decimals) for strike in stray])
    if adjusted and "version" in chain.row.values:
        in_file = {(each.strike, each.version) for each in chain.series if each.version}
        if differing := sorted(in_file - adjusted if is_partial else in_file ^ adjusted):
            strikes = [plain(strike, rules.strike_decimals) for strike, _version in differing]
            yield Finding(Kind.ADJUSTED_DIFFER, *about, strikes)
