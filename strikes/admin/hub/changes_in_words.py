"""The open and the approved changes that reach a product, as its hub tells them."""

from dataclasses import dataclass
from datetime import date
from itertools import groupby
from operator import attrgetter

from django.utils.text import capfirst

from refdata.changes.product_history import OpenChange
from refdata.changes.wording.diff import Diff, Line
from refdata.changes.wording.product_timeline import changed_values
from refdata.changes.wording.sentences import sentence
from refdata.models import ChangeRequest
from refdata.records import kinds
from refdata.records.products_in_force import Products

#: A change with more lines is told in a sentence.
_MOST_LINES = 12


@dataclass(frozen=True)
class Told:
    """One change: a sentence, or a heading with the values that it replaces."""

    kind: str
    text: str
    lines: list[Line]
    #: None at all means that it holds for every day.
    days: list[date]


@dataclass(frozen=True)
class Reaching:
    """A request, with those of its changes that reach the product."""

    request: ChangeRequest
    changes: list[Told]

    @property
    def kinds_in_words(self) -> str:
        return ", ".join(dict.fromkeys(kinds.label(each.kind) for each in self.changes))


def told(diff: Diff, products: Products, days: list[date]) -> Told:
    change = diff.change
    lines = []
    if change.after and change.before and not kinds.MODELS[change.kind].parts:
        lines = diff.lines
    elif change.after and diff.replaced:
        lines = changed_values(change.after, diff.replaced)
    if not 0 < len(lines) <= _MOST_LINES:
        text = sentence(change, products)
        if change.kind == kinds.SCHEDULES and change.code not in text:
            text = f"{diff.title}: {text}"
        return Told(change.kind, text, [], days)
    is_own = change.kind in (kinds.PRODUCTS, kinds.AMENDMENTS)
    heading = str(capfirst(kinds.label(change.kind))) if is_own else kinds.title(change.kind, change.code)
    return Told(change.kind, heading, lines, days)


def open_requests(changes: list[OpenChange], products: Products) -> list[Reaching]:
    """Those that wait for a checker come before the drafts."""
    found = []
    for request, group in groupby(changes, attrgetter("request")):
        found.append(Reaching(request, [told(Diff(each.change, products), products, each.days) for each in group]))
    return sorted(found, key=lambda each: each.request.status == ChangeRequest.Status.DRAFT)
