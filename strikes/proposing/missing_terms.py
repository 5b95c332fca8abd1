"""How an optional update gives a product the terms of its contracts, where staff have stated none."""

from refdata.models.base import Document

_TERMS = ("contract_size", "exercise_style", "settlement", "underlying_kind", "venue")
#: These go together: a code without a last day means that it never ends.
_WEEKLY_CODE = ("weekly_code", "weekly_code_until")


def with_missing_terms(product: Document, shipped: Document) -> Document:
    """A product of another venue only shares its code with the shipped one, and gets nothing."""
    if product["venue"] not in ("", shipped["venue"]):
        return product
    missing = [name for name in _TERMS if not product[name]]
    if not product["weekly_code"]:
        missing += _WEEKLY_CODE
    return product | {name: shipped[name] for name in missing}


def differs_in_terms(record: Document, shipped: Document) -> bool:
    """Whether a product or an amendment states something else than the update does."""
    stated = [name for name in _TERMS if record.get(name)]
    if record.get("weekly_code"):
        stated += _WEEKLY_CODE
    return any(shipped[name] and record[name] != shipped[name] for name in stated)
