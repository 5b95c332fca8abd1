"""A corporate action's R, and the closing price that it follows from."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from refdata.ledger.reading import last_key_known
from refdata.ledger.tables import APPLIED
from refdata.models import AuditEntry
from refdata.models.base import Document
from refdata.records import kinds
from strikes.engine.planning.prices import SHARE, Prices
from strikes.engine.planning.records import CorporateAction
from strikes.models import AppliedRecord
from strikes.prices.stored_prices import Underlying, last_prices
from strikes.rules.decided import action_of, terms_of
from strikes.rules.rulebook import Rulebook

__all__ = ["Action", "applied_actions", "terms_of"]


class Action(CorporateAction):
    """A corporate action that can look up what is stored about it."""

    @classmethod
    def of(cls, book: Rulebook, record: Document) -> "Action":
        return cls(**vars(action_of(book, record)))

    def closing_price(self, known_at: datetime | None = None) -> Decimal | None:
        """The one that was approved with the action, or else the accepted settlement price of the eve."""
        share = Underlying(self.product)
        quote = None if self.stated_price else last_prices([share], before=self.ex_date, known_at=known_at).get(share)
        return Prices(accepted={SHARE: [quote] if quote else []}).known_closing_price(self)

    def applied(self, revision: int | None = None, known_at: datetime | None = None) -> AppliedRecord | None:
        """What the run used, which no later correction of a price changes."""
        found = AppliedRecord.objects.filter(kind=kinds.CORPORATE_ACTIONS, code=self.code).select_related("run")
        if revision is not None:
            found = found.filter(run__revision__lte=revision)
        if known_at is not None:
            found = found.filter(run__started_at__lte=known_at, id__lte=last_key_known(APPLIED, known_at))
        return found.first()

    def as_applied(self) -> "Action":
        """With the order of rounding that its run had, which no later change of the product alters."""
        applied = self.applied()
        if applied is None:
            return self
        entries = AuditEntry.objects.filter(kind=kinds.PRODUCTS, code=self.product)
        product = entries.filter(revision__lte=applied.run.revision_id).latest("revision").after
        return replace(self, rounds_size_first=bool(product and product.get("rounding")))

    def ex_price(self, price: Decimal, r: Decimal) -> Decimal:
        """The run's order of rounding is looked up only where it makes a difference."""
        other_order = replace(self, rounds_size_first=not self.rounds_size_first)
        found = CorporateAction.ex_price(self, price, r)
        if found == CorporateAction.ex_price(other_order, price, r):
            return found
        return CorporateAction.ex_price(self.as_applied(), price, r)


def applied_actions(book: Rulebook, applied: Iterable[AppliedRecord]) -> Iterator[tuple[Action, Decimal]]:
    """The corporate actions among applied records, each with the R that its run used."""
    for each in applied:
        record = book.state[kinds.CORPORATE_ACTIONS].get(each.code)
        if record and each.kind == kinds.CORPORATE_ACTIONS and each.r_factor:
            yield Action.of(book, record), each.r_factor
