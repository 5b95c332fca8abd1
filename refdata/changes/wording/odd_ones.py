"""The one row among many like it that has another value, as a slip in a spreadsheet would."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from refdata.changes.wording.diff import Diff, beside, show
from refdata.models.base import Document
from refdata.records import documents, kinds
from refdata.records.documents import Change
from refdata.records.products_in_force import Products

_NUMBERS = ("contract_size", "tick_size", "tick_value", "price_decimals", "strike_decimals")
_TERMS = (*_NUMBERS, "group", "cycle", "currency", "close_of_trading", "starting_model")
#: What is compared, by kind and action. Names, ISINs, strikes and a corporate action's terms differ by nature.
_COMPARED = {
    (kinds.AMENDMENTS, "added"): (*_TERMS, "effective_date"),
    (kinds.AMENDMENTS, "changed"): _TERMS,
    (kinds.PRODUCTS, "changed"): (*_TERMS, "weeklies_from", "no_new_expiries_from", "retired_on"),
    (kinds.PRODUCTS, "added"): (*_NUMBERS, "currency"),
    (kinds.WITHDRAWALS, "added"): ("effective_date",),
    (kinds.EXTRA_STRIKES, "added"): ("from_date",),
}
#: So many rows must agree before another value stands out.
_USUAL = 4
#: With more exceptions than this, or than a fifth of the rows, the values simply vary.
_MOST_EXCEPTIONS = 5


@dataclass(frozen=True)
class Oddity:
    """One value of one change. An empty value is one that the change does not set."""

    diff: Diff
    label: str
    value: str
    usual: str
    #: How many changes have the usual value.
    others: int

    @property
    def warning(self) -> str:
        if not self.value:
            message = _("%(product)s differs. %(field)s: not given, while %(count)s others get %(usual)s.")
        elif not self.usual:
            message = _("%(product)s differs. %(field)s: %(value)s, while %(count)s others get no such change.")
        else:
            message = _("%(product)s differs. %(field)s: %(value)s, while %(count)s others get %(usual)s.")
        product = beside(self.diff.company, self.diff.product)
        values = {"field": self.label, "value": self.value, "usual": self.usual, "count": self.others}
        return message % (values | {"product": product})


@dataclass(frozen=True)
class _Row:
    diff: Diff
    #: The compared values that the change sets.
    given: Document
    #: The record with the change. For an amendment it holds the product's other values too.
    result: Document


def oddities(changes: Sequence[Change], products: Products) -> list[Oddity]:
    alike = defaultdict(list)
    for change in changes:
        if change.after and (change.kind, change.action) in _COMPARED:
            # A new product's terms follow from its market, so it is held against those of its own group.
            group = change.after["group"] if (change.kind, change.action) == (kinds.PRODUCTS, "added") else ""
            if group is not None:
                alike[change.kind, change.action, group].append(_row(Diff(change, products), change.after))
    found: list[Oddity] = []
    for (kind, action, _group), rows in alike.items():
        for batch in _batches(rows):
            for name in _COMPARED[kind, action]:
                found += _odd_in(batch, name)
    return found


def _row(diff: Diff, record: Document) -> _Row:
    change = diff.change
    before = change.before or {}
    filled = {name: value for name, value in record.items() if value not in (None, "")}
    compared = _COMPARED[change.kind, change.action]
    given = {name: value for name, value in filled.items() if name in compared and value != before.get(name)}
    return _Row(diff, given, (diff.replaced or {}) | filled)


def _subject(row: _Row) -> frozenset[str]:
    """Every amendment has a date, which therefore says nothing about its purpose."""
    is_amendment = row.diff.change.kind == kinds.AMENDMENTS
    return frozenset(row.given.keys() - {"effective_date"} if is_amendment else row.given)


def _batches(rows: list[_Row]) -> Iterator[list[_Row]]:
    """The rows that are about the same fields. A change of something else that shares the request is in none."""
    while rows := [row for row in rows if _subject(row)]:
        [(fields, _count)] = Counter(map(_subject, rows)).most_common(1)
        yield [row for row in rows if _subject(row) & fields]
        rows = [row for row in rows if not _subject(row) & fields]


def _odd_in(batch: list[_Row], name: str) -> Iterator[Oddity]:
    counts = Counter(row.given.get(name) for row in batch)
    [(usual, others)] = counts.most_common(1)
    exceptions = [row for row in batch if counts[row.given.get(name)] < _USUAL]
    if others < _USUAL or not 0 < len(exceptions) <= min(_MOST_EXCEPTIONS, len(batch) // 5):
        return
    results = Counter(row.result.get(name) for row in batch if row.given.get(name) == usual)
    [(usual_result, _count)] = results.most_common(1)
    for row in exceptions:
        if row.result.get(name) == usual_result:  # It has that value already, or is brought into line.
            continue
        field = documents.fields(kinds.MODELS[row.diff.change.kind])[name]
        yield Oddity(
            diff=row.diff,
            label=str(capfirst(field.verbose_name)),
            value=show(field, row.given.get(name)),
            usual=show(field, usual),
            others=others,
        )
