"""The companies of a stage, shown back."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from refdata.models.base import Document
from strikes.explaining.converted_products import move_of
from strikes.rules.rulebook import Rulebook

_MOST_NAMED = 200


@dataclass(frozen=True)
class Companies:
    count: int
    #: Codes and names, of the first ones only.
    named: list[tuple[str, str]]

    @property
    def not_named(self) -> int:
        return self.count - len(self.named)


@dataclass(frozen=True)
class ShownStage:
    day: date
    model: str
    groups: list[str]
    reaches_existing: bool
    converted: Companies
    #: Those that the stage names, itself or by their group, but that are on the model by then.
    unmoved: Companies


def companies(book: Rulebook, codes: Iterable[str], day: date) -> Companies:
    ordered = sorted(codes)
    return Companies(len(ordered), [(code, book.amended.on(code, day)["name"]) for code in ordered[:_MOST_NAMED]])


def shown_stage(book: Rulebook, schedule: str, conversion: Document) -> ShownStage:
    """It takes the notice's own list, so that the two cannot differ."""
    move = move_of(book, schedule, conversion)
    converted: set[str] = set()
    for batch in move.batches:
        converted.update(batch.products)
    named = set(conversion["products"])
    for profile, products in book.by_profile.items():
        is_retired = profile.retired_on and profile.retired_on <= move.day.isoformat()
        if profile.terms_on(move.day).group in conversion["groups"] and not is_retired:
            named.update(products)
    return ShownStage(
        day=move.day,
        model=move.model,
        groups=conversion["groups"],
        reaches_existing=move.reaches_existing,
        converted=companies(book, converted, move.day),
        unmoved=companies(book, named - converted, move.day),
    )
