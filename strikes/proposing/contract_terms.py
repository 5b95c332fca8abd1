"""The optional update with the terms of Eurex's contracts. It fills what is empty, and overwrites nothing."""

from refdata.models.base import Document
from refdata.records import kinds
from refdata.records.documents import Change
from strikes.proposing.index_options import INDEX_OPTIONS
from strikes.proposing.missing_terms import differs_in_terms, with_missing_terms
from strikes.proposing.update_folders import Folder
from strikes.rules.rulebook import Rulebook

_FOLDER = Folder("contract-terms", needs_shipped_data=True)


def contract_terms(book: Rulebook) -> list[Change]:
    """It changes the products as first listed, so the terms hold on every day."""
    changes = []
    for code, shipped in _shipped_products(book).items():
        before = book.state[kinds.PRODUCTS][code]
        after = with_missing_terms(before, shipped)
        if after != before:
            changes.append(Change(kinds.PRODUCTS, code, before, after))
    return changes


def products_with_other_terms(book: Rulebook) -> list[str]:
    """The titles of the products that keep a value of the installation's own, be it only from some day on."""
    titles = []
    for code, shipped in _shipped_products(book).items():
        records = [book.state[kinds.PRODUCTS][code], *book.amended.amendments(code)]
        if any(differs_in_terms(record, shipped) for record in records):
            titles.append(kinds.title(kinds.PRODUCTS, code))
    return titles


def _shipped_products(book: Rulebook) -> dict[str, Document]:
    """Those that this installation has, as the update has them."""
    shipped = {**_FOLDER.records[kinds.PRODUCTS], **INDEX_OPTIONS.records[kinds.PRODUCTS]}
    return {code: shipped[code] for code in sorted(shipped) if code in book.state[kinds.PRODUCTS]}
