"""Drafting a chains file's unknown products, with the rules that explain them best."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import date

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from refdata.audit.digests import digest_of
from refdata.changes import drafts
from refdata.changes.checks import validation
from refdata.files.errors import BadFile, Fault
from refdata.files.reading.reader import ReadOptions, Table
from refdata.files.reading.spreadsheet_damage import MINOR_UNITS
from refdata.models import ChangeRequest
from refdata.models.base import Document
from refdata.notation import name_some, places, shorten
from refdata.progress import track
from refdata.records import documents, kinds
from refdata.records.documents import Change
from strikes.chains.chain_files import FileChain, read_chains
from strikes.engine.days.calendars import Calendar
from strikes.engine.errors import RuleError
from strikes.explaining.rule_words import explain_error
from strikes.fitting import models
from strikes.fitting.cycles import ExpiryFit, fit_expiries
from strikes.fitting.observed import Chain, Observed
from strikes.proposing.fits import Fit, fit_of
from strikes.proposing.records import Records
from strikes.rules.rulebook import Rulebook

_USUAL_DECIMALS = 2


@dataclass(frozen=True)
class Proposed:
    product: Document
    overrides: int
    fit: Fit


@dataclass(frozen=True)
class Proposal:
    changes: list[Change]
    #: Those that we are unsure of come first.
    products: list[Proposed]
    remarks: list[str]
    account: str

    @property
    def digest(self) -> str:
        return digest_of([change.after for change in self.changes])

    @property
    def unsure(self) -> list[str]:
        return [each.product["code"] for each in self.products if each.fit.doubts]

    @property
    def summary(self) -> str:
        added = Counter(change.kind for change in self.changes)
        return _(
            "New products: %(products)s, cycles: %(cycles)s, models: %(models)s, overrides: %(overrides)s. "
            "%(contained)s of their %(chains)s chains contain the ladder. Unsure: %(unsure)s."
        ) % {
            "products": added[kinds.PRODUCTS],
            "cycles": added[kinds.CYCLES],
            "models": added[kinds.STRIKE_MODELS],
            "overrides": added[kinds.OVERRIDES],
            "contained": sum(each.fit.contained for each in self.products),
            "chains": sum(each.fit.chains for each in self.products),
            "unsure": len(self.unsure),
        }


def propose(book: Rulebook, content: bytes, options: ReadOptions | None = None) -> Proposal:
    """Raises BadFile, so a proposal is always valid as a whole."""
    chains, table = read_chains(content, options, known=book.products)
    exchange = _exchange(book)
    unknown = _unknown_products(book, chains, table, exchange)
    table.raise_faults()
    observed = {code: _observed(of_product, exchange) for code, of_product in unknown.items()}
    day = max((each.day for each in observed.values()), default=date.min)
    records = Records(book, exchange.code, f"Proposed from the chains of {day}.")
    try:
        overrides = _add_products(records, unknown, observed, exchange)
        if problems := validation.introduced(book.state, records.changes):
            table.faults.extend(Fault(validation.describe(problem)) for problem in problems)
            table.raise_faults()
        after = Rulebook(records.state)
        proposed = [
            Proposed(after.products[code], count, fit_of(after.rules(code), observed[code]))
            for code, count in track(overrides.items(), "Measuring the fit")
        ]
    except RuleError as error:
        raise BadFile(explain_error(error)) from None
    remarks = list(table.remarks)
    if left_out := sorted(observed.keys() - overrides.keys()):
        remarks.append(
            _("These have too few strikes to tell a model, and are left out: %(codes)s.")
            % {"codes": name_some(left_out, 100)}
        )
    proposed.sort(key=lambda each: (not each.fit.doubts, each.product["code"]))
    return Proposal(_with_fits(records.changes, proposed), proposed, remarks, table.summary)


def _exchange(book: Rulebook) -> Calendar:
    calendars = list(book.state[kinds.CALENDARS])
    if book.state[kinds.CYCLES]:
        return book.exchange
    if len(calendars) != 1:
        raise BadFile(_("Add the exchange's calendar first, and if there are several, a cycle that uses it."))
    return book.calendar(calendars[0])


def _unknown_products(
    book: Rulebook, chains: list[FileChain], table: Table, exchange: Calendar
) -> dict[str, list[FileChain]]:
    found = defaultdict(list)
    currencies: dict[str, str] = {}
    for chain in chains:
        if chain.product in book.products or not chain.strikes:
            continue
        try:
            exchange.require_year(chain.expiry.year)
            if chain.expiry < exchange.on_or_after(chain.day):
                table.fault(chain.row, "expiry", _("This expiry lies before the row's date."))
        except RuleError as error:
            table.fault(chain.row, "expiry", explain_error(error))
        if (currency := chain.row.values.get("currency")) and currencies.setdefault(
            chain.product, currency
        ) != currency:
            table.fault(chain.row, "currency", _("An earlier row gives another currency for this product."))
        found[chain.product].append(chain)
    return dict(sorted(found.items()))


def _observed(chains: list[FileChain], exchange: Calendar) -> Observed:
    """Of a file with several days, the product's last."""
    day = max(chain.day for chain in chains)
    latest = [
        Chain(each.expiry, tuple(sorted(each.strikes)), each.price, each.week) for each in chains if each.day == day
    ]
    return Observed(exchange.on_or_after(day), tuple(latest))


def _add_products(
    records: Records, unknown: dict[str, list[FileChain]], observed: dict[str, Observed], exchange: Calendar
) -> dict[str, int]:
    """Returns the products that were added, each with its number of overrides."""
    book = records.book
    cycles = [
        each for each in book.state[kinds.CYCLES].values() if each["family"] == "equity" and not each["retired_on"]
    ]
    known = [book.model(code) for code, model in book.state[kinds.STRIKE_MODELS].items() if not model["retired_on"]]
    known = [model for model in known if models.can_be_fitted(model)]
    choices = [models.best_known(each, known) for each in track(observed.values(), "Fitting")]
    models.add_models(choices, known)
    expiry_fits = fit_expiries(list(observed.values()), [book.cycle(each["code"]) for each in cycles], exchange)
    lepo_counts = Counter(each.lepo_expiries for each in observed.values() if each.lepo_decimals is not None)
    added = {}
    for code, choice, expiries in zip(observed, choices, expiry_fits, strict=True):
        if choice.model:
            _add_product(records, unknown[code], choice, expiries, lepo_counts)
            added[code] = len(expiries.overrides)
    return added


def _add_product(
    records: Records, chains: list[FileChain], choice: models.Choice, expiries: ExpiryFit, lepo_counts: Counter[int]
) -> None:
    """All products with LEPOs get the number that most have, because one fewer is an accident."""
    assert choice.model
    stated: Document = {}
    for chain in chains:
        stated |= {name: value for name in ("name", "currency") if (value := chain.row.values.get(name))}
    listed = {strike for chain in choice.observed.chains for strike in chain.ordinary}
    needed = max(models.decimals_of(choice.model), *map(places, listed))
    decimals = choice.observed.lepo_decimals
    lepo_expiries = 0
    if decimals is not None and decimals >= needed:
        lepo_expiries = lepo_counts.most_common(1)[0][0]
    else:
        decimals = max(needed, 0 if stated.get("currency") in MINOR_UNITS.values() else _USUAL_DECIMALS)
    first_day = min(chain.day for chain in chains).isoformat()
    product = {
        "code": chains[0].product,
        "cycle": records.cycle(expiries.cycle, expiries.days_early, lepo_expiries),
        "starting_model": records.model(choice.model),
        "strike_decimals": decimals,
        "listed_from": first_day,
        "weeklies_from": first_day if expiries.has_weeklies else None,
        **stated,
    }
    sizes = {each.contract_size for chain in chains for each in chain.series if each.version == 0}
    if len(sizes) == 1:
        product["contract_size"] = documents.encode(sizes.pop())
    code = records.add(kinds.PRODUCTS, product)
    for month, day in expiries.overrides.items():
        override = {"product": code, "contract_month": str(month), "last_trading_date": day.isoformat()}
        records.add(kinds.OVERRIDES, override)


def _with_fits(changes: list[Change], proposed: list[Proposed]) -> list[Change]:
    """The checker finds each product's fit in its source note, which is public and so in English."""
    notes = {}
    with translation.override("en"):
        for each in proposed:
            fit = each.fit
            doubts = f" Unsure: {'; '.join(fit.doubts)}." if fit.doubts else ""
            notes[each.product["code"]] = f" {fit.contained} of {fit.chains} chains contain the ladder.{doubts}"
    found = []
    for change in changes:
        if change.kind == kinds.PRODUCTS and change.after:
            change = replace(change, after=change.after | {"source": change.after["source"] + notes[change.code]})
        found.append(change)
    return found


@transaction.atomic
def stage_proposal(*, user: User, proposal: Proposal, filename: str) -> ChangeRequest:
    reason = [_("Proposed from %(file)s.") % {"file": shorten(filename, 100)}, proposal.summary]
    if proposal.unsure:
        reason.append(_("Check these first: %(codes)s.") % {"codes": name_some(proposal.unsure, 100)})
    draft = drafts.start(user=user, title=_("Products proposed from their chains"), reason="\n".join(reason))
    return drafts.stage(user=user, draft=draft, changes=proposal.changes)
