"""What staff have decided about a product's series, from documents to the planner's values."""

from collections.abc import Container, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from refdata.models.base import Document
from refdata.models.corporate_actions import proposed_size_decimals, ways_of
from refdata.records import kinds
from refdata.records.reversals import due_date
from strikes.engine.adjustments import ActionTerms, Rights, SpecialDividend, Split, TypedFactor
from strikes.engine.days.months import Month
from strikes.engine.planning.records import (
    CorporateAction,
    DatedRecord,
    Records,
    Reversal,
    StrikeRequest,
    Withdrawal,
)
from strikes.rules.rulebook import Rulebook, expiry_key, optional_date
from strikes.rules.stated_rules import weekday_number

#: The kind of record that each of the planner's values stands for.
KIND_OF: dict[type[DatedRecord], str] = {
    Withdrawal: kinds.WITHDRAWALS,
    CorporateAction: kinds.CORPORATE_ACTIONS,
    Reversal: kinds.REVERSALS,
}


def records_of(book: Rulebook, product: str, done: Container[tuple[str, str]]) -> Records:
    """`done` has the kind and code of each record that no run will act on again."""
    actions = tuple(action_of(book, record) for _day, record in book.standing_actions(product))
    dated: list[DatedRecord] = [
        withdrawal_of(record) for _day, record in book.dated_records(kinds.WITHDRAWALS, product)
    ]
    dated += [*actions, *_reversals(book, product)]
    requests = {}
    for record in book.extra_strikes(product):
        if (kinds.EXTRA_STRIKES, record["code"]) not in done:
            requests[expiry_key(record)] = request_of(record)
    waiting = [record for record in dated if (KIND_OF[type(record)], record.code) not in done]
    return Records(
        waiting=tuple(_after_reversals(record, waiting) for record in waiting),
        actions=actions,
        requests=requests,
        sizes=_sizes(book, product),
    )


def _after_reversals(record: DatedRecord, waiting: Sequence[DatedRecord]) -> DatedRecord:
    """Where a wrong action had too late an ex-date, the right one waits until that is taken back."""
    if not isinstance(record, CorporateAction):
        return record
    days = [each.due_on for each in waiting if isinstance(each, Reversal) and each.ex_date > record.ex_date]
    return replace(record, not_before=max([record.not_before, *days]))


def withdrawal_of(record: Document) -> Withdrawal:
    return Withdrawal(
        code=record["code"],
        due_on=date.fromisoformat(record["effective_date"]),
        contract_month=Month.parse(record["contract_month"]) if record["contract_month"] else None,
        week=record["week"],
        strikes=frozenset(map(Decimal, record["strikes"].split())),
        version=record["version"],
        weekday=weekday_number(record.get("weekday")),
    )


def request_of(record: Document) -> StrikeRequest:
    strikes = dict.fromkeys(map(Decimal, record["strikes"].split()))
    return StrikeRequest(from_date=optional_date(record["from_date"]) or date.min, strikes=tuple(strikes))


def action_of(book: Rulebook, record: Document) -> CorporateAction:
    ex_date = date.fromisoformat(record["ex_date"])
    rules = book.rules(record["product"])
    rounds_size_first = bool(book.products[record["product"]]["rounding"])
    size_decimals = record["size_decimals"]
    if size_decimals is None:
        size_decimals = proposed_size_decimals(ex_date, rounds_size_first=rounds_size_first)
    return CorporateAction(
        code=record["code"],
        product=record["product"],
        ex_date=ex_date,
        eve=rules.expiries.exchange.before(ex_date),
        terms=terms_of(record),
        stated_price=Decimal(record["closing_price"]) if record["closing_price"] else None,
        strike_decimals=rules.strike_decimals,
        size_decimals=size_decimals,
        not_before=date.fromisoformat(due_date(record, book.reversals)),
        rounds_size_first=rounds_size_first,
    )


def terms_of(record: Document) -> ActionTerms:
    def number(name: str) -> Decimal:
        return Decimal(record[name] or 0)

    match ways_of(record)[0]:
        case "split":
            return Split(shares_before=number("shares_before"), shares_after=number("shares_after"))
        case "dividend":
            return SpecialDividend(amount=number("special_dividend"), regular=number("regular_dividend"))
        case "rights":
            return Rights(held=number("rights_held"), new=number("rights_new"), price=number("rights_price"))
        case _:
            return TypedFactor(number("r_factor"))


def _reversals(book: Rulebook, product: str) -> list[Reversal]:
    found = []
    for ex_date, action in book.dated_records(kinds.CORPORATE_ACTIONS, product):
        if record := book.reversals.get(action["code"]):
            due_on = date.fromisoformat(record["effective_date"])
            found.append(Reversal(code=record["code"], due_on=due_on, action=action["code"], ex_date=ex_date))
    return found


def _sizes(book: Rulebook, product: str) -> tuple[tuple[date, Decimal | None], ...]:
    days = [date.min]
    for amendment in book.amended.amendments(product):
        days.append(date.fromisoformat(amendment["effective_date"]))
    return tuple((day, book.contract_size(product, day)) for day in days)
