"""The strike models that a change brings or edits, each with the model that it takes the place of."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from refdata.models import Conversion
from refdata.models.base import Document
from refdata.records import documents, kinds
from strikes.engine.strike_models.ladders import StrikeModel
from strikes.explaining.band_tables import TermPair, term_pairs
from strikes.explaining.converted_products import move_of
from strikes.rules.rulebook import Rulebook, decimals_needed


class Replacement(NamedTuple):
    new: StrikeModel
    #: None for a new model that replaces nothing.
    old: StrikeModel | None

    @property
    def pairs(self) -> list[TermPair]:
        """Models whose strikes are all whole numbers are shown without decimals."""
        pairs = term_pairs(self.new, self.old)
        if decimals_needed(self.new) or decimals_needed(self.old or self.new):
            return pairs
        return [replace(pair, decimals=0) for pair in pairs]


def replacements(old: Rulebook, new: Rulebook) -> list[Replacement]:
    replaced = set()
    for code, schedule in new.state[kinds.SCHEDULES].items():
        for conversion in added_conversions(old.state[kinds.SCHEDULES].get(code), schedule):
            replaced |= {(conversion["model"], was) for was in move_of(new, code, conversion).from_models}
    found = [Replacement(new.model(now), new.model(was)) for now, was in sorted(replaced)]
    for code, model in new.state[kinds.STRIKE_MODELS].items():
        was = old.state[kinds.STRIKE_MODELS].get(code)
        if was and was["terms"] != model["terms"]:
            found.append(Replacement(new.model(code), old.model(code)))
        elif was is None and code not in dict(replaced):
            found.append(Replacement(new.model(code), None))
    return found


def added_conversions(before: Document | None, after: Document) -> Iterator[Document]:
    """Each with only the groups and products that are new to it."""
    was = {documents.identity(Conversion, each): each for each in (before or {}).get("conversions", [])}
    for conversion in after["conversions"]:
        old = was.get(documents.identity(Conversion, conversion), {})
        added = {name: sorted({*conversion[name]} - {*old.get(name, ())}) for name in ("groups", "products")}
        if any(added.values()):
            yield conversion | added
