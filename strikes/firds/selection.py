"""Picking the records that are our products' live options, and reading each as a row of a chains file."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple
from xml.etree.ElementTree import Element

from django.utils.translation import gettext as _

from refdata.files.errors import BadFile
from refdata.files.reading.table import FileRow
from refdata.notation import shorten
from strikes import answers
from strikes.contracts.names import SIDE_LETTERS, ContractTerms, ParsedName, code_in_names, parse_name
from strikes.engine.errors import RuleError
from strikes.engine.expiring.expiries import Expiry
from strikes.engine.expiring.weeklies import WEEKS
from strikes.firds import limits
from strikes.firds.account import Reason, RecordTable
from strikes.firds.fields import ABSENT, Fields
from strikes.rules.snapshot import Snapshot

_WORDS_IN_A_NAME = 8
#: Of a code that is kept. A longer one is wrong anyway.
_LONGEST_KEPT = 20
#: How long after its last trading day a contract can expire, over a weekend with holidays.
_LATEST_SETTLEMENT = timedelta(days=5)


class _Meant(NamedTuple):
    """What a product code in a name stands for."""

    product: str
    week: int | None


@dataclass(slots=True, kw_only=True)
class Kept:
    row: FileRow
    cfi: str = ""
    #: It counts only if no later record supersedes this one.
    fault: str = ""


class Selection:
    """Takes records in their order. Most are not ours, so the cheapest questions come first."""

    def __init__(self, snapshot: Snapshot, table: RecordTable, *, venue: str, day: date, product: str | None) -> None:
        self.snapshot = snapshot
        self.table = table
        self.venue = venue
        self.day = day
        self.product = product
        #: For the file whose records are being taken.
        self.fields = Fields("")
        #: By ISIN.
        self.kept: dict[str, Kept] = {}
        self._meant = _codes_at(snapshot, venue)
        self._expiries: dict[str, dict[date, list[Expiry]]] = {}
        self._terms: dict[str, ContractTerms] = {}

    def take(self, record: Element) -> None:
        self.table.records += 1
        listing = self._listing(record)
        if listing is None:
            self.table.skip(Reason.OTHER_VENUE)
            return
        general = self.fields.child(record, "FinInstrmGnlAttrbts")
        isin = self.fields.text(general, "Id")
        if self.kept.pop(isin, None):
            self.table.skip(Reason.SUPERSEDED)
        cfi = self.fields.text(general, "ClssfctnTp")
        name = self.fields.text(general, "FullNm")
        words = name.upper().split(maxsplit=_WORDS_IN_A_NAME)
        if record.tag.endswith("CancRcrd"):
            self.table.skip(Reason.CANCELLED)
        elif cfi and not cfi.startswith("O"):
            self.table.skip(Reason.NO_OPTION)
        elif cfi.endswith("N") or words[1:2] == ["FI"]:
            self.table.skip(Reason.FLEXIBLE)
        elif len(words) != _WORDS_IN_A_NAME:
            self.table.skip(Reason.UNPARSABLE, _named(isin, name))
        elif words[0] not in self._meant:
            self._skip_product(Reason.UNKNOWN_PRODUCT, words[0])
        elif self.product not in (None, self._meant[words[0]].product):
            self._skip_product(Reason.OTHER_PRODUCT, words[0])
        elif (parsed := parse_name(name)) is None:
            self.table.skip(Reason.UNPARSABLE, _named(isin, name))
        elif self._has_other_terms(parsed):
            self.table.skip(Reason.OTHER_TERMS, _named(isin, name))
        else:
            self._take_ours(record, listing, isin, cfi, parsed, named=_named(isin, name))

    def expiries(self, product: str) -> dict[date, list[Expiry]]:
        """Those that the rules have on the day, by their last trading day. A monthly comes before a weekly."""
        if product not in self._expiries:
            try:
                _day, listed = answers.listed_on(self.snapshot, product, self.day)
            except RuleError:  # The load or the reconciliation names it.
                listed = []
            by_day: dict[date, list[Expiry]] = {}
            for each in listed:
                by_day.setdefault(each.live.expiry.last_trading_day, []).append(each.live.expiry)
            self._expiries[product] = by_day
        return self._expiries[product]

    def _listing(self, record: Element) -> Element | None:
        """What the record says for our venue. A cancellation that names no venue holds for all."""
        listings = self.fields.children(record, "TradgVnRltdAttrbts")
        for listing in listings:
            if self.fields.text(listing, "Id") == self.venue:
                return listing
        if record.tag.endswith("CancRcrd") and not any(self.fields.text(listing, "Id") for listing in listings):
            return ABSENT
        return None

    def _has_other_terms(self, name: ParsedName) -> bool:
        """What the product does not state can be anything."""
        product = self._meant[name.code].product
        if product not in self._terms:
            self._terms[product] = ContractTerms.of(self.snapshot.amended.on(product, self.day))
        ours = self._terms[product]
        return ours.exercise_style not in ("", name.exercise_style) or ours.settlement not in ("", name.settlement)

    def _is_of_other_week(self, product: str, week: int, expiry: date) -> bool:
        """A day on which the rules have no expiry at all is unexplained instead."""
        weeks = [each.week for each in self.expiries(product).get(expiry, [])]
        return bool(weeks) and week not in weeks

    def _skip_product(self, why: Reason, code: str) -> None:
        if self.product:
            self.table.skip(Reason.OTHER_PRODUCT)
        else:
            self.table.skip(why, code)

    def _take_ours(
        self, record: Element, listing: Element, isin: str, cfi: str, name: ParsedName, *, named: str
    ) -> None:
        product, week = self._meant[name.code]
        terms = self.fields.child(record, "DerivInstrmAttrbts")
        isin = isin[:_LONGEST_KEPT]
        kept = Kept(row=FileRow(self.table.records, {"isin": isin}), cfi=cfi[:_LONGEST_KEPT])
        try:
            expiry = self.fields.day(terms, "XpryDt") or name.expiry or date.max
            if week and code_in_names(self.snapshot.products[product], week, expiry) != name.code:
                self._skip_product(Reason.UNKNOWN_PRODUCT, name.code)
                return
            first_day = self.fields.day(listing, "FrstTradDt") or date.min
            last_day = min(self.fields.day(listing, "TermntnDt") or expiry, expiry)
            if not first_day <= self.day <= last_day:
                self.table.skip(Reason.NOT_LIVE)
                return
            if contradiction := _contradiction(name, cfi, expiry):
                self.table.skip(Reason.CONTRADICTORY, f"{named} ({contradiction})")
                return
            our_expiry = self._our_expiry(product, expiry, last_day)
            if week and self._is_of_other_week(product, week, our_expiry):
                self.table.skip(Reason.OTHER_WEEK, named)
                return
            if not isin:
                raise ValueError(_("The record has no ISIN."))
            kept.row.values |= {
                "date": self.day,
                "product": product,
                "expiry": our_expiry,
                "week": week,
                "strike": name.strike,
                "version": name.version,
                "contract_size": self.fields.size(terms),
                "currency": self._currency(product, record),
                "side": name.side,
            }
        except ValueError as error:
            kept.fault = str(error)
        self.kept[isin or f"#{kept.row.number}"] = kept
        if len(self.kept) > limits.KEPT:
            message = _("More than the limit of %(limit)s records are ours. Take one product at a time (--product).")
            raise BadFile(message % {"limit": limits.KEPT})

    def _our_expiry(self, product: str, expiry: date, last_day: date) -> date:
        """We know an expiry by its last trading day. Some monthlies, as on MSCI's indexes, expire just after that."""
        known = self.expiries(product)
        if expiry in known or last_day not in known or known[last_day][0].week:
            return expiry
        return last_day if expiry - last_day <= _LATEST_SETTLEMENT else expiry

    def _currency(self, product: str, record: Element) -> str | None:
        """Pence are reported as pounds."""
        reported = self.fields.text(self.fields.child(record, "FinInstrmGnlAttrbts"), "NtnlCcy")[:_LONGEST_KEPT]
        if reported == "GBP" and self.snapshot.products[product]["currency"] == "GBX":
            return "GBX"
        return reported or None


def _named(isin: str, name: str) -> str:
    return f"{shorten(isin, 20)} “{shorten(name, 50)}”"


def _contradiction(name: ParsedName, cfi: str, expiry: date) -> str | None:
    """The value of a record that its name contradicts. A name may have the last trading day for its date."""
    side_in_cfi = cfi[1:2]
    if side_in_cfi in SIDE_LETTERS.values() and side_in_cfi != SIDE_LETTERS[name.side]:
        return f"CFI {cfi[:_LONGEST_KEPT]}"
    if name.expiry and abs(expiry - name.expiry) > _LATEST_SETTLEMENT:
        return f"XpryDt {expiry}"
    return None


def _codes_at(snapshot: Snapshot, venue: str) -> dict[str, _Meant]:
    """A product that states no venue may be of any. A product's own code wins over another's code for a weekly."""
    products = {code: product for code, product in snapshot.products.items() if product["venue"] in ("", venue)}
    meant = {}
    for code, product in products.items():
        if product["weekly_code"]:
            for week in WEEKS:
                meant[f"{product['weekly_code']}{week}"] = _Meant(code, week)
    for code in products:
        meant[code] = _Meant(code, None)
    return meant
