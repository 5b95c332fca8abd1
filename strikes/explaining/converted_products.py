"""Which products a conversion really moves."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

from refdata.models.base import Document
from refdata.records import kinds
from strikes.engine.errors import RuleError
from strikes.engine.products import ProductRules
from strikes.engine.strike_models.conversions import Conversion, ModelTimeline
from strikes.rules.rulebook import Rulebook


@dataclass(frozen=True)
class Batch:
    """Products of one group and maximum term. A group that is named but has no product to move has none."""

    group: str
    cash_market: str
    max_term_months: int | None
    products: list[str]
    whole_group: bool


@dataclass(frozen=True)
class Move:
    schedule: str
    day: date
    model: str
    reaches_existing: bool
    batches: list[Batch]
    from_models: set[str]

    @property
    def groups(self) -> list[str]:
        return sorted({batch.group for batch in self.batches} - {""})

    @property
    def product_count(self) -> int:
        return sum(len(batch.products) for batch in self.batches)


def move_of(book: Rulebook, schedule: str, conversion: Document) -> Move:
    """A product that is on the model already, or that has a conversion of its own that day, does not move."""
    day = date.fromisoformat(conversion["effective_date"])
    model = conversion["model"]
    reaches = conversion["reaches_existing"]
    this = Conversion(day, book.model(model), reaches, schedule)
    named = set(conversion["products"])
    groups = conversion["groups"]

    from_models: set[str] = set()
    moved: dict[tuple[str, int | None], list[str]] = defaultdict(list)
    for profile, products in book.by_profile.items():
        terms = profile.terms_on(day)
        reached = products if terms.group in groups else [code for code in products if code in named]
        if not reached or (profile.retired_on or "9") <= day.isoformat():
            continue
        rules = book.rules_of(profile)
        if left := _left_by_new_expiries(rules.timeline, this) or _left_by_listed_expiries(rules, this):
            from_models |= left
            moved[terms.group or "", book.state[kinds.CYCLES][terms.cycle]["max_term_months"]] += reached
    for group in set(groups) - {group for group, _months in moved}:
        from_models |= _left_by_new_expiries(book.group_timeline(group), this)
        moved[group, None] = []
    markets = {code: group["cash_market"] for code, group in book.state[kinds.GROUPS].items()}
    batches = [
        Batch(group, markets.get(group, ""), months, sorted(codes), group in groups)
        for (group, months), codes in sorted(moved.items(), key=lambda item: (item[0][0], item[0][1] or 0))
    ]
    return Move(schedule, day, model, reaches, batches, from_models)


def _left_by_new_expiries(timeline: ModelTimeline, conversion: Conversion) -> set[str]:
    """The model that new expiries would be on without the conversion, if that is another."""
    if conversion not in timeline.conversions:
        return set()
    eve = conversion.effective_date - timedelta(days=1)
    return {timeline.in_force(eve).code} - {conversion.model.code}


def _left_by_listed_expiries(rules: ProductRules, conversion: Conversion) -> set[str]:
    """The other models that listed expiries are still on, where an earlier conversion took only the new ones."""
    if not conversion.reaches_existing or conversion not in rules.timeline.conversions:
        return set()
    day = conversion.effective_date
    try:
        listed = rules.expiries.on(rules.expiries.exchange.on_or_after(day))
    except RuleError:  # Nothing is listed on that day.
        return set()
    eve = day - timedelta(days=1)
    models = {rules.timeline.model_for(min(expiry.first_listed, eve), eve).code for expiry in listed}
    return models - {conversion.model.code}
