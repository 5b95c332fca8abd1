"""Why a series is listed: the price, the rule, the run and the approved requests behind it."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.changes.product_history import was_changed
from refdata.models import AuditEntry, ExtraStrikes, Revision
from refdata.records import kinds, state
from strikes.engine.errors import RuleError
from strikes.engine.products import LiveExpiry
from strikes.engine.strike_models.conversions import Conversion
from strikes.engine.strike_models.ladders import Ladder
from strikes.models import Series, SeriesEnd, SettlementPrice
from strikes.pages.explanations import rule_in_short
from strikes.rules import snapshot
from strikes.rules.snapshot import Snapshot
from strikes.rules.weekly_names import week_fields
from strikes.series import reading
from strikes.series.chain_store import chain_key
from strikes.series.lineage import SeriesVersion

_Reason = Series.Reason
_WHY = {
    _Reason.NEW_EXPIRY: gettext_lazy("It is one of the strikes that its expiry began with."),
    _Reason.PRICE_MOVE: gettext_lazy("The price moved, and the expiry then needed this strike."),
    _Reason.FINER_TERM: gettext_lazy("Its expiry came closer, and entered a term that needs this strike."),
    _Reason.CONVERSION: gettext_lazy("Its expiry was converted to a model that needs this strike."),
    _Reason.REQUEST: gettext_lazy("It was asked for as an extra strike."),
    _Reason.IMPORTED: gettext_lazy("It was trading already when the exchange’s chains were loaded."),
    _Reason.RELISTED: gettext_lazy("It had been withdrawn, and the rules required it again."),
    _Reason.ADJUSTMENT: gettext_lazy("A corporate action adjusted an earlier series to this strike."),
    _Reason.AFTER_ACTION: gettext_lazy("It is one of the new standard series after a corporate action."),
    _Reason.REVERSAL: gettext_lazy("A corporate action was reversed, which gave this series back."),
}
#: The reasons that no ladder is behind.
_WITHOUT_LADDER = (_Reason.REQUEST, _Reason.IMPORTED, _Reason.ADJUSTMENT, _Reason.REVERSAL)
_KIND_THAT_ENDS: dict[str, str] = {
    SeriesEnd.Reason.WITHDRAWAL: kinds.WITHDRAWALS,
    SeriesEnd.Reason.ADJUSTMENT: kinds.CORPORATE_ACTIONS,
    SeriesEnd.Reason.REVERSAL: kinds.REVERSALS,
    SeriesEnd.Reason.RETIREMENT: kinds.PRODUCTS,
}


class Decision(NamedTuple):
    """A record, with the revision that approved it."""

    title: str
    revision: Revision


@dataclass(frozen=True, kw_only=True)
class Rule:
    """The series' expiry on the day of listing, by the rules that the run had."""

    live: LiveExpiry
    conversion: Conversion | None
    #: None where the series is not there for a ladder.
    ladder: Ladder | None

    @property
    def in_short(self) -> str:
        return rule_in_short(self.live, self.ladder)


@dataclass(frozen=True, kw_only=True)
class Origin:
    series: Series
    why: str
    rule: Rule | None
    #: The stored price that the run read, and the one that has replaced it since.
    price: SettlementPrice | None
    correction: SettlementPrice | None
    listed_by: list[Decision]
    ended_by: Decision | None


def origin_of(book: Snapshot, version: SeriesVersion, known_at: datetime | None) -> Origin:
    series = reading.known_series(book.revision, known_at).get(pk=version.row["id"])
    book_of_run = _book_of_run(book, series)
    rule = _rule(book_of_run, series)
    prices = _prices(series, rule, known_at)
    price = _price_read(series, prices)
    ended_by = None
    if version.end_reason and version.ended_by:
        ended_by = _decision(_KIND_THAT_ENDS[version.end_reason], version.ended_by, book.revision)
    return Origin(
        series=series,
        why=_("It is its expiry’s low exercise price option.") if _is_first_lepo(series) else _why(series),
        rule=rule,
        price=price,
        correction=prices[-1] if price and prices[-1].price != price.price else None,
        listed_by=[each for each in _decisions(book_of_run, series, rule) if each],
        ended_by=ended_by,
    )


def _is_first_lepo(series: Series) -> bool:
    return series.is_lepo and series.reason == _Reason.NEW_EXPIRY


def _why(series: Series) -> str:
    return str(_WHY[_Reason(series.reason)])


def _book_of_run(book: Snapshot, series: Series) -> Snapshot:
    """An old revision is slow to load, so this one stands for it if it has the same rules for the product."""
    if was_changed(series.chain.product_id, after=series.run.revision_id, through=book.revision):
        return snapshot.load(state.resolve(series.run.revision_id))
    return book


def _rule(book: Snapshot, series: Series) -> Rule | None:
    product = series.chain.product_id
    if product not in book.products:
        return None
    rules = book.rules(product)
    with suppress(RuleError):
        for live in rules.on(series.listed_on):
            if chain_key(product, live.expiry) == reading.key_of(series.chain):
                ladder = None
                if series.price and series.reason not in _WITHOUT_LADDER:
                    ladder = live.required(series.price).ladder
                conversion = rules.timeline.conversion_for(live.expiry.first_listed, series.listed_on)
                return Rule(live=live, conversion=conversion, ladder=ladder)
    return None


def _prices(series: Series, rule: Rule | None, known_at: datetime | None) -> list[SettlementPrice]:
    """The accepted versions of the price that it was listed at, oldest first."""
    if series.price_date is None:
        return []
    versions = SettlementPrice.objects.filter(
        product=series.chain.product_id,
        underlying_month=str(rule.live.expiry.underlying_month or "") if rule else "",
        date=series.price_date,
        status=SettlementPrice.Status.ACCEPTED,
    )
    if known_at:
        versions = versions.filter(recorded_at__lte=known_at)
    return list(versions.order_by("id"))


def _price_read(series: Series, versions: list[SettlementPrice]) -> SettlementPrice | None:
    """A price from before an ex-date was multiplied by R, and so equals none of the stored ones."""
    equal = [each for each in versions if each.price == series.price]
    earlier = [each for each in versions if each.recorded_at <= series.run.started_at]
    candidates = equal or earlier
    return candidates[-1] if candidates else None


def _decisions(book: Snapshot, series: Series, rule: Rule | None) -> list[Decision | None]:
    revision = series.run.revision_id
    found = []
    if series.reason == _Reason.REQUEST:
        found.append(_request_for(series))
    if series.adjusted_from_id and (end := SeriesEnd.objects.filter(series=series.adjusted_from_id).first()):
        found.append(_decision(_KIND_THAT_ENDS[end.reason], end.record, revision))
    if series.reason == _Reason.AFTER_ACTION:
        actions = book.dated_records(kinds.CORPORATE_ACTIONS, series.chain.product_id)
        if codes := [action["code"] for day, action in actions if day <= series.listed_on]:
            found.append(_decision(kinds.CORPORATE_ACTIONS, codes[-1], revision))
    if rule and rule.ladder:
        if rule.conversion and rule.conversion.schedule:
            found.append(_decision(kinds.SCHEDULES, rule.conversion.schedule, revision))
        found.append(_decision(kinds.STRIKE_MODELS, rule.live.model.code, revision))
    return found


def _approvals(kind: str, code: str, through: int) -> QuerySet[AuditEntry]:
    """Newest first."""
    return AuditEntry.objects.filter(kind=kind, code=code, revision__lte=through).select_related("revision__request")


def _decision(kind: str, code: str, through: int) -> Decision | None:
    entry = _approvals(kind, code, through).defer("before", "after").first()
    return Decision(kinds.title(kind, code), entry.revision) if entry and entry.revision else None


def _request_for(series: Series) -> Decision | None:
    """An expiry has one record of extra strikes, so it is the revision that put this strike into it."""
    chain = series.chain
    expiry = {"product": chain.product_id, "contract_month": chain.contract_month, **week_fields(chain.week)}
    code = ExtraStrikes.code_of(expiry)
    for entry in _approvals(kinds.EXTRA_STRIKES, code, series.run.revision_id):
        if entry.revision and series.strike in _strikes(entry.after) - _strikes(entry.before):
            return Decision(kinds.title(kinds.EXTRA_STRIKES, code), entry.revision)
    return None


def _strikes(record: dict[str, str] | None) -> set[Decimal]:
    return {Decimal(strike) for strike in record["strikes"].split()} if record else set()
