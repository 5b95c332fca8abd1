"""What the forms for a strike model's terms share: which fields are folded away, and where pasted tables go."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from django import forms

from refdata.files.pasted_bands import PastedTable, as_text
from refdata.models.base import Document

#: What a table of months and counts does without.
FURTHER_FIELDS = ("applies_to", "number", "reach_percent", "reach_inward", "is_layer", "first_day_only")

#: A term as it is typed.
TypedTerm = dict[str, str]


@dataclass(frozen=True)
class TermFields:
    form: forms.Form

    @property
    def usual(self) -> list[forms.BoundField]:
        return [field for field in self.form if field.name not in FURTHER_FIELDS]

    @property
    def further(self) -> list[forms.BoundField]:
        return [self.form[name] for name in FURTHER_FIELDS]

    @property
    def uses_further(self) -> bool:
        # A number of 0 is in use, though it equals False.
        return any(field.errors or str(field.value()) not in ("None", "", "False") for field in self.further)

    @property
    def values(self) -> Document:
        """Those that can be read so far."""
        found = {}
        for field in self.form:
            with suppress(forms.ValidationError):
                found[field.name] = field.field.clean(field.value())
        return found


def is_by_months(term: Mapping[str, object]) -> bool:
    return not term.get("applies_to") and not term.get("is_layer")


def with_paste(
    terms: list[TypedTerm],
    tables: list[PastedTable],
    replace: Callable[[list[TypedTerm], list[PastedTable]], Iterable[TypedTerm]],
) -> list[TypedTerm]:
    """Tables without headings, one for each term and layer, go to those in order.

    Any other paste is about the terms by months, which `replace` turns into the new ones. The rest stay.
    """
    by_months = [term for term in terms if is_by_months(term)]
    if len(by_months) < len(terms) == len(tables) and not any(table.months for table in tables):
        return [term | {"bands": as_text(table.bands)} for term, table in zip(terms, tables, strict=True)]
    layers = [term for term in terms if term.get("is_layer")]
    prior = [term for term in terms if term not in by_months and term not in layers]
    return [*prior, *replace(by_months, tables), *layers]
