"""A chains file as the state that a replay begins with, as `load_series` would leave it."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from refdata.files.reading.reader import ReadOptions, Table
from refdata.notation import name_some, show_date
from refdata.records import kinds
from strikes.chains.chain_files import FileChain, read_chains
from strikes.chains.unexplained import Unexplained
from strikes.engine.adjustments import Contract
from strikes.engine.errors import RuleError, gettext_noop
from strikes.engine.expiring.expiries import ExpiryKey
from strikes.engine.planning.series import ListReason, Series
from strikes.engine.planning.state import ChainState, ProductState
from strikes.engine.products import LiveExpiry
from strikes.rules.rulebook import Rulebook


class _Given(NamedTuple):
    day: date
    chain: FileChain
    live: LiveExpiry


def read_start(
    book: Rulebook, content: bytes, options: ReadOptions, *, skip_unexplained: bool = False
) -> tuple[dict[str, ProductState], list[str]]:
    """Each product's state, whose last day is that of its chains; and remarks on how the file was read."""
    chains, table = read_chains(content, options, known=book.products, book=book)
    ours = [chain for chain in chains if chain.product in book.products]
    if chains and not ours:
        table.fault(chains[0].row, "product", _("None of the file's products is known."))
    elif unknown := {chain.product for chain in chains} - book.products.keys():
        table.remarks.append(_("Unknown products were skipped: %(codes)s.") % {"codes": name_some(sorted(unknown))})
    states = {}
    for product, given in _match_expiries(book, ours, table, skip_unexplained).items():
        given.sort(key=lambda each: each.day)
        _refuse_action_between(book, given[0], given[-1], table)
        states[product] = _state_of(book, product, given)
    table.raise_faults()
    return states, table.remarks


def _match_expiries(
    book: Rulebook, chains: Sequence[FileChain], table: Table, skip_unexplained: bool
) -> dict[str, list[_Given]]:
    found = defaultdict(list)
    unexplained = Unexplained(table, skip=skip_unexplained)
    for chain in chains:
        try:
            given = _matched(book, chain)
        except RuleError as error:
            unexplained.add(chain, error)
        else:
            found[chain.product].append(given)
    unexplained.report(any_explained=bool(found))
    return found


def _matched(book: Rulebook, chain: FileChain) -> _Given:
    rules = book.rules(chain.product)
    day = rules.expiries.exchange.on_or_after(chain.day)
    listed = rules.on(day)
    ending = [live for live in listed if live.expiry.last_trading_day == chain.expiry]
    if not ending:
        template = gettext_noop("%(product)s has no such expiry on %(day)s. Its expiries are %(expiries)s.")
        expiries = ", ".join(str(live.expiry.last_trading_day) for live in listed)
        raise RuleError("expiry", template, product=chain.product, day=day, expiries=expiries)
    return _Given(day, chain, chain.meant_among(ending))


def _refuse_action_between(book: Rulebook, first: _Given, last: _Given, table: Table) -> None:
    for ex_date, _action in book.dated_records(kinds.CORPORATE_ACTIONS, first.chain.product):
        if first.day < ex_date <= last.day:
            message = _("The file has chains from before the ex-date %(day)s and after it. Give those of one day.")
            table.fault(last.chain.row, "date", message % {"day": show_date(ex_date)})


def _state_of(book: Rulebook, product: str, given: Sequence[_Given]) -> ProductState:
    rules = book.rules(product)
    chains: dict[ExpiryKey, ChainState] = {}
    series: dict[object, Series] = {}
    for day, of_file, live in given:
        expiry = live.expiry.key
        chain = chains.get(expiry) or ChainState(of_file.expiry)
        lepos = {strike for strike in of_file.strikes if rules.is_lepo(strike, live)}
        if not chain.model and of_file.strikes - lepos:
            chain = chain._replace(model=live.model.code, term_months=live.term.months)
        chains[expiry] = chain._replace(strikes=chain.strikes | of_file.strikes, lepos=chain.lepos | lepos)
        for strike, version, size in of_file.series:
            standard_size = book.contract_size(product, day) if version == 0 else None
            contract = Contract(strike, version, size or standard_size, rules.is_lepo(strike, live))
            loaded = Series(
                expiry=expiry, contract=contract, reason=ListReason.IMPORTED, listed_on=day, first_listed_on=day
            )
            series.setdefault((expiry, strike, version, size if version else None), loaded)
    return ProductState(chains=chains, series=tuple(series.values()), last_day=given[-1].day)
