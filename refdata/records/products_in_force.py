"""Folding a product's amendments over its first listing. Everything that shows a product for a day uses this."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from refdata.models.amendments import AMENDABLE
from refdata.models.base import Document
from refdata.records import kinds
from refdata.records.state import State


def stated(amendment: Document) -> Document:
    """The values that an amendment changes."""
    return {name: amendment[name] for name in AMENDABLE if amendment[name] not in (None, "")}


class Products:
    """A state's products over time."""

    def __init__(self, state: State) -> None:
        self.first_listed = state[kinds.PRODUCTS]
        self._amendments: dict[str, list[Document]] = defaultdict(list)
        for amendment in sorted(state[kinds.AMENDMENTS].values(), key=lambda each: each["effective_date"] or ""):
            self._amendments[amendment["product"]].append(amendment)

    def amendments(self, code: str) -> Sequence[Document]:
        """Oldest first."""
        return self._amendments.get(code, ())

    def on(self, code: str, day: date) -> Document:
        product = self.first_listed[code]
        for amendment in self.amendments(code):
            if amendment["effective_date"] <= day.isoformat():
                product = product | stated(amendment)
        return product

    def all_on(self, day: date) -> list[Document]:
        return [self.on(code, day) for code in self.first_listed]

    def steps(self, code: str) -> Iterator[tuple[Document, Document]]:
        """Each amendment, with the product as it was just before."""
        product = self.first_listed[code]
        for amendment in self.amendments(code):
            yield amendment, product
            product = product | stated(amendment)

    def other_names(self) -> dict[str, str]:
        """For each amended product, every name and ISIN that it has had or will have, for searching."""
        found = {}
        for code, amendments in self._amendments.items():
            versions = [self.first_listed[code], *amendments] if code in self.first_listed else []
            found[code] = " ".join(f"{each['name']} {each['underlying_isin']}" for each in versions)
        return found
