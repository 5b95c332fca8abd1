"""A corporate action's R, and the closing price that it follows from."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from refdata.ledger.reading import last_key_known
from refdata.ledger.tables import APPLIED
from refdata.models.base import Document
from refdata.models.corporate_actions import proposed_size_decimals, ways_of
from refdata.records import kinds
from strikes.engine.adjustments import ActionTerms, Adjustment, Rights, SpecialDividend, Split, TypedFactor, r_factor
from strikes.models import AppliedRecord
from strikes.prices.stored_prices import Underlying, last_prices
from strikes.rules.rulebook import Rulebook


@dataclass(frozen=True)
class Action:
    """A corporate action's record, in the engine's terms."""

    code: str
    product: str
    ex_date: date
    #: The exchange day before.
    eve: date
    terms: ActionTerms
    stated_price: Decimal | None
    strike_decimals: int
    size_decimals: int

    @classmethod
    def of(cls, book: Rulebook, record: Document) -> "Action":
        ex_date = date.fromisoformat(record["ex_date"])
        rules = book.rules(record["product"])
        size_decimals = record["size_decimals"]
        return cls(
            code=record["code"],
            product=record["product"],
            ex_date=ex_date,
            eve=rules.expiries.exchange.before(ex_date),
            terms=terms_of(record),
            stated_price=Decimal(record["closing_price"]) if record["closing_price"] else None,
            strike_decimals=rules.strike_decimals,
            size_decimals=proposed_size_decimals(ex_date) if size_decimals is None else size_decimals,
        )

    def closing_price(self, known_at: datetime | None = None) -> Decimal | None:
        """The one that was approved with the action, or else the accepted settlement price of the eve."""
        if self.stated_price:
            return self.stated_price
        share = Underlying(self.product)
        quote = last_prices([share], before=self.ex_date, known_at=known_at).get(share)
        return quote.price if quote and quote.date >= self.eve else None

    def adjustment(self, closing_price: Decimal | None) -> Adjustment | None:
        r = r_factor(self.terms, closing_price)
        if r is None:
            return None
        return Adjustment(r, closing_price, strike_decimals=self.strike_decimals, size_decimals=self.size_decimals)

    def applied(self, revision: int | None = None, known_at: datetime | None = None) -> AppliedRecord | None:
        """What the run used, which no later correction of a price changes."""
        found = AppliedRecord.objects.filter(kind=kinds.CORPORATE_ACTIONS, code=self.code).select_related("run")
        if revision is not None:
            found = found.filter(run__revision__lte=revision)
        if known_at is not None:
            found = found.filter(run__started_at__lte=known_at, id__lte=last_key_known(APPLIED, known_at))
        return found.first()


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
