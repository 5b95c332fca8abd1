"""Where a withdrawal or a request for extra strikes will not do what its maker may think."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from refdata.hooks import SeriesEffect
from refdata.models.base import Document
from refdata.notation import name_some, plain, show_date, show_number
from refdata.records import kinds
from refdata.records.documents import Change
from strikes.engine.errors import RuleError
from strikes.models import Chain, Series, SeriesEnd
from strikes.prices.ex_prices import prices_for
from strikes.prices.stored_prices import underlying_of
from strikes.rules.rulebook import Rulebook, expiry_key, optional_date
from strikes.run.endings import withdrawn_strikes
from strikes.run.extra_strikes import Request
from strikes.series.chain_store import chain_key
from strikes.series.reading import key_of

_OF_SERIES = ("group", "cycle", "contract_size")


def of_withdrawal(
    book: Rulebook, withdrawal: Document, listed: list[Series], ending: list[Series], day: date
) -> Iterator[str]:
    values = {"record": kinds.title(kinds.WITHDRAWALS, withdrawal["code"]), "day": show_date(day)}
    named = {Decimal(strike) for strike in withdrawal["strikes"].split()}
    yield from _waiting_requests(book, withdrawal, listed)
    if not ending:
        yield _("%(record)s ends nothing: no such series is listed so far for %(day)s.") % values
        return
    if unlisted := named - {each.strike for each in ending}:
        yield _("%(record)s names strikes that are not listed: %(strikes)s.") % (values | _shown(unlisted))
    try:
        yield from _listed_again(book, withdrawal["product"], listed, ending, day)
    except RuleError:  # The rules list nothing on that day, so no ladder needs anything.
        return


def _waiting_requests(book: Rulebook, withdrawal: Document, listed: list[Series]) -> Iterator[str]:
    """A withdrawal ends only what is listed by its day."""
    named = {Decimal(strike) for strike in withdrawal["strikes"].split()}
    for record in book.state[kinds.EXTRA_STRIKES].values():
        key = (record["product"], record["contract_month"], record["week"] or 0)
        is_covered = (
            record["product"] == withdrawal["product"]
            and withdrawal["contract_month"] in ("", record["contract_month"])
            and withdrawal["week"] in (None, key[2])
            and record["contract_month"] >= withdrawal["effective_date"][:7]
        )
        if not is_covered or withdrawal["version"]:
            continue
        waiting = set(map(Decimal, _still_wanted(book, record)))
        waiting -= {each.strike for each in listed if key_of(each.chain) == key and each.version == 0}
        if waiting := waiting & named if named else waiting:
            message = _(
                "%(record)s asks for %(strikes)s, which no run has listed yet. The withdrawal ends only what is listed "
                "before its day, so change that request too."
            )
            yield message % ({"record": kinds.title(kinds.EXTRA_STRIKES, record["code"])} | _shown(waiting))


def of_replaced_withdrawal(code: str, kept: list[Series]) -> Iterator[str]:
    if kept:
        message = _("%(record)s replaces the one approved before, so these are no longer withdrawn: %(strikes)s.")
        yield message % ({"record": kinds.title(kinds.WITHDRAWALS, code)} | _shown({each.strike for each in kept}))


def of_later_retirement(product: str, day: date) -> Iterator[str]:
    ends = SeriesEnd.objects.filter(reason=SeriesEnd.Reason.RETIREMENT, record=product)
    if count := ends.filter(series__chain__product=product, series__chain__expiry_date__gte=day).count():
        message = _(
            "%(product)s: a run has ended %(count)s series with its retirement, and they stay ended. "
            "The next run lists new ladders. Any other strikes have to be requested again."
        )
        yield message % {"product": product, "count": count}


def _listed_again(book: Rulebook, product: str, listed: list[Series], ending: list[Series], day: date) -> Iterator[str]:
    rules = book.rules(product)
    day = rules.expiries.exchange.on_or_after(day)
    expiries = rules.on(day)
    quotes = prices_for(book, {underlying_of(product, live.expiry) for live in expiries}, day)
    listed = [each for each in listed if each.version == 0]
    ending = [each for each in ending if each.version == 0]
    ending_ids = {each.pk for each in ending}
    keeps_some = {key_of(each.chain) for each in listed if each.pk not in ending_ids}
    for live in expiries:
        key = chain_key(product, live.expiry)
        quote = quotes.get(underlying_of(product, live.expiry))
        if quote is None or (key in keeps_some and not rules.takes_new_series(live.expiry, day)):
            continue
        required = {*live.term.ladder(quote.price).strikes, live.lepo}
        needed = [each.strike for each in ending if key_of(each.chain) == key and each.strike in required]
        if needed:
            message = _(
                "%(product)s %(expiry)s: at the last price, %(price)s, the ladder needs %(strikes)s. "
                "The run will list these again."
            )
            values = {
                "product": product,
                "expiry": show_date(live.expiry.last_trading_day),
                "price": show_number(quote.price, rules.strike_decimals),
            }
            yield message % (values | _shown(needed))


def _overruled(book: Rulebook, record: Document) -> dict[str, date]:
    month, week = expiry_key(record)
    withdrawn = withdrawn_strikes(book, [record["product"]], month.day(1))
    return withdrawn[record["product"], str(month), week or 0].against_request


def _still_wanted(book: Rulebook, record: Document) -> list[str]:
    strikes = [plain(Decimal(strike)) for strike in record["strikes"].split()]
    request = Request(optional_date(record["from_date"]) or date.min, strikes)
    return request.still_wanted(_overruled(book, record))


def of_extra_strikes(book: Rulebook, record: Document, reached: date) -> Iterator[str]:
    """`reached` is the product's last day run, or else today."""
    values = {"record": kinds.title(kinds.EXTRA_STRIKES, record["code"])}
    blocked = {plain(Decimal(strike)) for strike in record["strikes"].split()} - set(_still_wanted(book, record))
    if blocked:
        message = _("%(record)s: %(strikes)s are not listed again, unless “list from” is after %(day)s.")
        last_day = max(_overruled(book, record)[strike] for strike in blocked)
        yield message % (values | {"day": show_date(last_day)} | _shown(map(Decimal, blocked)))
    rules = book.rules(record["product"]).expiries
    expiry = rules.expiry(*expiry_key(record))
    chains = Chain.objects.filter(product=record["product"], contract_month=record["contract_month"])
    has_series = chains.filter(week=record["week"] or 0).exclude(strikes="").exists()
    wanted_on = max(optional_date(record["from_date"]) or date.min, reached)
    if expiry and not has_series and expiry.first_listed > wanted_on:
        message = _("%(record)s: the expiry is first listed on %(day)s, and its strikes wait until then.")
        yield message % (values | {"day": show_date(expiry.first_listed)})


def _shown(strikes: Iterable[Decimal]) -> dict[str, str]:
    return {"strikes": " ".join(show_number(strike, 2) for strike in sorted(strikes))}


def of_actions_after_retirement(book: Rulebook, product: Document) -> Iterator[str]:
    for _ex_date, action in book.dated_records(kinds.CORPORATE_ACTIONS, product["code"]):
        if product["retired_on"] and product["retired_on"] <= action["ex_date"]:
            message = _("Corporate action %(code)s will never be applied, because the product is retired by then.")
            yield message % {"code": action["code"]}


def of_amendments_already_run(changes: Sequence[Change], last_days: Mapping[str, date]) -> Iterator[str]:
    products = set()
    for change in changes:
        record = change.after
        affects_series = change.kind == kinds.AMENDMENTS and record and any(record[name] for name in _OF_SERIES)
        if record and affects_series and record["effective_date"] <= str(last_days.get(record["product"], "")):
            products.add(record["product"])
    if products:
        message = _(
            "These products have been run for their amendment's day already: %(codes)s. "
            "What that listed on the old terms stays. A later date avoids this."
        )
        yield message % {"codes": name_some(sorted(products))}


def of_other_decimals(product: str) -> str:
    message = _(
        "%(product)s has listed series, and other strike decimals give it another LEPO. "
        "The run lists that beside the old one, which stays unless you withdraw it."
    )
    return message % {"product": product}


def of_earlier_ends(effects: Iterable[SeriesEffect]) -> Iterator[str]:
    count = 0
    most_days = 0
    for effect in effects:
        if effect.action == "moved" and effect.day and effect.day < effect.expiry:
            count += len(effect.strikes)
            most_days = max(most_days, (effect.expiry - effect.day).days)
    if count:
        message = ngettext(
            "%(count)s listed series will stop trading %(days)s day earlier.",
            "%(count)s listed series will stop trading up to %(days)s days earlier.",
            most_days,
        )
        yield message % {"count": count, "days": most_days}
