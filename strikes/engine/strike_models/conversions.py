"""Which strike model an expiry is on (circular 234/09, section 1)."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Self

from strikes.engine.strike_models.ladders import StrikeModel


@dataclass(frozen=True)
class Conversion:
    effective_date: date
    model: StrikeModel
    reaches_existing: bool = False
    schedule: str = ""
    #: If it is a product's move to another group that acts as a conversion, that group.
    group: str = ""


@dataclass(frozen=True)
class ModelTimeline:
    """A product's starting model and the conversions that reach it, at most one a date, oldest first."""

    start: StrikeModel
    conversions: tuple[Conversion, ...] = ()

    @classmethod
    def resolve(cls, start: StrikeModel, *, of_group: Iterable[Conversion], of_product: Iterable[Conversion]) -> Self:
        """On one date a product's own conversion beats its group's."""
        by_date = _by_date(of_group) | _by_date(of_product)
        return cls(start, tuple(by_date[day] for day in sorted(by_date)))

    def moved(self, day: date, group: str, theirs: "ModelTimeline") -> "ModelTimeline":
        """A group's timeline for a product that leaves it on a day. The move acts on new expiries only."""
        earlier = [each for each in self.conversions if each.effective_date < day]
        later = [each for each in theirs.conversions if each.effective_date >= day]
        if not later or later[0].effective_date > day:
            later.insert(0, Conversion(day, theirs.in_force(day), group=group))
        return ModelTimeline(self.start, (*earlier, *later))

    @property
    def models(self) -> list[StrikeModel]:
        return [self.start, *(conversion.model for conversion in self.conversions)]

    def conversion_for(self, first_listed: date, day: date) -> Conversion | None:
        """An expiry keeps the model of the day it was first listed, unless a later conversion says otherwise."""
        for conversion in reversed(self.conversions):
            if conversion.effective_date <= (day if conversion.reaches_existing else first_listed):
                return conversion
        return None

    def model_for(self, first_listed: date, day: date) -> StrikeModel:
        conversion = self.conversion_for(first_listed, day)
        return conversion.model if conversion else self.start

    def in_force(self, day: date) -> StrikeModel:
        """The model that an expiry first listed on this day gets."""
        return self.model_for(day, day)


def _by_date(conversions: Iterable[Conversion]) -> dict[date, Conversion]:
    found: dict[date, Conversion] = {}
    for conversion in conversions:
        if conversion.effective_date in found:
            raise ValueError(f"Two conversions tie on {conversion.effective_date}.")
        found[conversion.effective_date] = conversion
    return found
