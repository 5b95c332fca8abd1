"""Changes to a product after which consumers would book its listed contracts by other names or terms."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence

from django.utils.translation import gettext as _

from refdata.models import Product
from refdata.models.base import Document
from refdata.models.contract_terms import EUREX_NAMES, NAME_FIELDS, TERM_FIELDS
from refdata.notation import name_some
from refdata.records import documents, kinds
from refdata.records.documents import Change


def of_renamed_contracts(changes: Sequence[Change], listed: Container[str]) -> Iterator[str]:
    """`listed` are the products that have been run. Products that change in the same fields share a warning."""
    by_fields = defaultdict(list)
    for change in changes:
        if change.kind == kinds.PRODUCTS and change.before and change.after and change.code in listed:
            by_fields[_overwritten(change.before, change.after)].append(change.code)
    fields = documents.fields(Product)
    for names, codes in by_fields.items():
        if names:
            message = _(
                "Contracts that are listed already get other names, CFIs or terms (%(fields)s): %(codes)s. "
                "Consumers may have booked them as they were. Their ids and ISINs stay."
            )
            labels = ", ".join(str(fields[name].verbose_name) for name in names)
            yield message % {"fields": labels, "codes": name_some(codes)}


def _overwritten(before: Document, after: Document) -> tuple[str, ...]:
    """Filling an empty field takes nothing back, unless its being empty has given contracts their names."""
    stated = {name for name in TERM_FIELDS + NAME_FIELDS if before[name]}
    has_eurex_names = before["exercise_style"] and before["settlement"] and not before["name_pattern"]
    if has_eurex_names and after["name_pattern"] != EUREX_NAMES:
        stated.add("name_pattern")
    if before["weekly_code"]:
        stated.add("weekly_code_until")
    return tuple(name for name in TERM_FIELDS + NAME_FIELDS if name in stated and before[name] != after[name])
