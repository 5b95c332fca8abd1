"""Where a change meets what the runs have done already, and so will not do what its maker may think."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from refdata.hooks import SeriesEffect
from refdata.models.base import Document
from refdata.notation import name_some, show_date
from refdata.records import kinds
from refdata.records.documents import Change
from strikes.models import Series, SeriesEnd
from strikes.review.rehearsing.sides import rehearse_one
from strikes.review.warnings import rehearsed
from strikes.rules.decided import request_of
from strikes.rules.rulebook import Rulebook, expiry_key
from strikes.run.stored_states import StoredProducts

_OF_SERIES = ("group", "cycle", "contract_size")


def of_withdrawal(
    book: Rulebook, withdrawal: Document, listed: list[Series], ending: list[Series], day: date
) -> Iterator[str]:
    """A released name. The rehearsal finds the series and the day by itself."""
    return rehearsed.of_withdrawal(withdrawal, rehearse_one(book, withdrawal["product"]))


def of_replaced_withdrawal(code: str, kept: list[Series]) -> Iterator[str]:
    """A released name."""
    return rehearsed.no_longer_withdrawn(code, [series.strike for series in kept])


def of_later_retirement(product: str, day: date) -> Iterator[str]:
    ends = SeriesEnd.objects.filter(reason=SeriesEnd.Reason.RETIREMENT, record=product)
    if count := ends.filter(series__chain__product=product, series__chain__expiry_date__gte=day).count():
        message = _(
            "%(product)s: a run has ended %(count)s series with its retirement, and they stay ended. "
            "The next run lists new ladders. Any other strikes have to be requested again."
        )
        yield message % {"product": product, "count": count}


def of_extra_strikes(book: Rulebook, record: Document, reached: date) -> Iterator[str]:
    """`reached` is the product's last day run, or else today."""
    values = {"record": kinds.title(kinds.EXTRA_STRIKES, record["code"])}
    product = record["product"]
    month, week = expiry_key(record)
    request = request_of(record)
    state = StoredProducts([product], month.day(1)).states(book, through=date.min)[product]
    chain = state.chains.get((month, week))
    if chain and (blocked := set(request.strikes) - set(request.still_wanted(chain.overruled)) - chain.strikes):
        message = _("%(record)s: %(strikes)s are not listed again, unless “list from” is after %(day)s.")
        last_day = max(chain.overruled[strike] for strike in blocked)
        strikes = rehearsed.shown(blocked, book.rules(product).strike_decimals)
        yield message % (values | {"day": show_date(last_day)} | strikes)
    expiry = book.rules(product).expiries.expiry(month, week)
    has_series = chain and chain.strikes
    if expiry and not has_series and expiry.first_listed > max(request.from_date, reached):
        message = _("%(record)s: the expiry is first listed on %(day)s, and its strikes wait until then.")
        yield message % (values | {"day": show_date(expiry.first_listed)})


def of_actions_after_retirement(book: Rulebook, product: Document) -> Iterator[str]:
    for _ex_date, action in book.standing_actions(product["code"]):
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
