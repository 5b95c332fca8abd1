"""Which products a conversion really moves."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

from refdata.models.base import Document
from refdata.records import kinds
from strikes.engine.strike_models.conversions import ModelTimeline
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
    """A product that is on the model already, or that a conversion of its own takes elsewhere, does not move."""
    day, model, reaches = (
        date.fromisoformat(conversion["effective_date"]),
        conversion["model"],
        conversion["reaches_existing"],
    )
    named, groups, from_models = set(conversion["products"]), conversion["groups"], set[str]()

    def moves(timeline: ModelTimeline) -> bool:
        before = timeline.in_force(day - timedelta(days=1)).code
        found = timeline.in_force(day).code == model and (before != model or reaches)
        from_models.update({before} - {model} if found else ())
        return bool(found)

    moved: dict[tuple[str, int | None], list[str]] = defaultdict(list)
    for profile, products in book.by_profile.items():
        terms = profile.terms_on(day)
        reached = products if terms.group in groups else [code for code in products if code in named]
        if reached and (profile.retired_on or "9") > day.isoformat() and moves(book.rules_of(profile).timeline):
            moved[terms.group or "", book.state[kinds.CYCLES][terms.cycle]["max_term_months"]] += reached
    for group in set(groups) - {group for group, _months in moved}:
        moves(book.group_timeline(group))
        moved[group, None] = []
    markets = {code: group["cash_market"] for code, group in book.state[kinds.GROUPS].items()}
    batches = [
        Batch(group, markets.get(group, ""), months, sorted(codes), group in groups)
        for (group, months), codes in sorted(moved.items(), key=lambda item: (item[0][0], item[0][1] or 0))
    ]
    return Move(schedule, day, model, reaches, batches, from_models)
