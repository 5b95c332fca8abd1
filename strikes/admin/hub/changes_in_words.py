"""The open and the approved changes that reach a product, as its hub tells them."""

from dataclasses import dataclass
from datetime import date
from itertools import groupby
from operator import attrgetter

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from refdata.changes.product_history import open_changes_reaching
from refdata.changes.wording.diff import Diff, Line
from refdata.changes.wording.product_timeline import changed_values
from refdata.changes.wording.sentences import sentence
from refdata.models import ChangeRequest
from refdata.models.base import Document
from refdata.notation import show_number
from refdata.records import kinds
from refdata.records.documents import Change
from strikes.admin.hub.subject import Subject
from strikes.pages.notice_words.phrases import expiry_name
from strikes.pages.notice_words.withdrawals import withdrawn_series
from strikes.rules.weekly_names import slot_named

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


def told(diff: Diff, subject: Subject, days: list[date]) -> Told:
    change = diff.change
    products = diff.products or subject.book.amended
    if change.kind == kinds.SCHEDULES:
        text = sentence(_own_part(change, subject), products)
        return Told(change.kind, text if change.code in text else f"{diff.title}: {text}", [], days)
    if change.after and not change.before and change.kind == kinds.WITHDRAWALS:
        heading = _("Series are withdrawn")
        text = f"{heading}. {capfirst(withdrawn_series(change.after))}: {change.after['reason']}"
        return Told(change.kind, text, [], days)
    if change.after and not change.before and change.kind == kinds.EXTRA_STRIKES:
        return Told(change.kind, extra_strikes_in_words(change.after), [], days)
    lines = []
    if change.after and change.before and not kinds.MODELS[change.kind].parts:
        lines = diff.lines
    elif change.after and diff.replaced:
        lines = changed_values(change.after, diff.replaced)
    if not 0 < len(lines) <= _MOST_LINES:
        return Told(change.kind, sentence(change, products), [], days)
    is_own = change.kind in (kinds.PRODUCTS, kinds.AMENDMENTS)
    heading = str(capfirst(kinds.label(change.kind))) if is_own else kinds.title(change.kind, change.code)
    return Told(change.kind, heading, lines, days)


def extra_strikes_in_words(record: Document) -> str:
    expiry = expiry_name(record["contract_month"], slot_named(record))
    return _("Extra strikes for %(expiry)s: %(strikes)s") % {
        "expiry": expiry,
        "strikes": show_number(record["strikes"]),
    }


def _own_part(change: Change, subject: Subject) -> Change:
    """A schedule's change without the other products and groups, unless that would leave nothing to tell."""
    before = _own_conversions(change.before, subject)
    after = _own_conversions(change.after, subject)
    if before == after or (before is None and after and not after["conversions"]):
        return change
    return Change(change.kind, change.code, before, after)


def _own_conversions(schedule: Document | None, subject: Subject) -> Document | None:
    if schedule is None:
        return None
    versions = [subject.book.products[subject.code], *subject.book.amended.amendments(subject.code)]
    own_groups = {version["group"] for version in versions}
    conversions = []
    for conversion in schedule["conversions"]:
        groups = [code for code in conversion["groups"] if code in own_groups]
        products = [code for code in conversion["products"] if code == subject.code]
        if groups or products:
            conversions.append(conversion | {"groups": groups, "products": products})
    return schedule | {"conversions": conversions}


def open_requests(subject: Subject) -> list[Reaching]:
    """Those that wait for a checker come before the drafts."""
    found = []
    for request, group in groupby(open_changes_reaching(subject.code), attrgetter("request")):
        changes = [told(Diff(each.change, subject.book.amended), subject, each.days) for each in group]
        found.append(Reaching(request, changes))
    return sorted(found, key=lambda each: each.request.status == ChangeRequest.Status.DRAFT)
