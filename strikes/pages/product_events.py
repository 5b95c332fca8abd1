"""What the approved records do to a product, day by day."""

from datetime import date

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from refdata.changes.wording.diff import Line
from refdata.changes.wording.product_timeline import Event, events
from refdata.changes.wording.sentences import moved_expiry
from refdata.models.base import Document
from refdata.notation import show_date
from refdata.records import kinds
from refdata.records.reversals import due_date
from strikes.explaining.action_words import described
from strikes.pages.notice_words.withdrawals import withdrawn_series
from strikes.prices.r_factors import terms_of
from strikes.rules.rulebook import Rulebook


def product_events(book: Rulebook, code: str) -> list[Event]:
    """Oldest first."""
    found = [*events(book.amended, code), *_conversions(book, code)]
    for _ex_date, action in book.dated_records(kinds.CORPORATE_ACTIONS, code):
        found += _events_of_action(book, action)
    for day, record in book.dated_records(kinds.WITHDRAWALS, code):
        note = f"{capfirst(withdrawn_series(record))}: {record['reason']}"
        found.append(Event(day, _("Series are withdrawn"), note=note, record=(kinds.WITHDRAWALS, record["code"])))
    for day, record in book.dated_records(kinds.OVERRIDES, code):
        found.append(Event(day, _("Moved expiry"), note=moved_expiry(record), record=(kinds.OVERRIDES, record["code"])))
    return sorted(found, key=lambda event: event.day)


def _conversions(book: Rulebook, code: str) -> list[Event]:
    rules = book.rules(code)
    model = rules.timeline.start.code
    found = []
    for conversion in rules.timeline.conversions:
        if conversion.model.code != model and rules.expiries.is_listed(conversion.effective_date):
            line = Line(label=_("Strike model"), before=model, after=conversion.model.code)
            record = None if conversion.group else (kinds.SCHEDULES, conversion.schedule)
            found.append(Event(conversion.effective_date, _("Converted"), [line], record=record))
        model = conversion.model.code
    return found


def _events_of_action(book: Rulebook, action: Document) -> list[Event]:
    """The adjustment, and its reversal if it has one."""
    day = date.fromisoformat(due_date(action, book.reversals))
    title = described(terms_of(action), book.products[action["product"]]["currency"])
    values = {"action": title, "ex_date": show_date(action["ex_date"])}
    if action["sequence"]:
        title = _("%(action)s, in place of the adjustment with the ex-date %(ex_date)s") % values
    record = (kinds.CORPORATE_ACTIONS, action["code"])
    reversal = book.reversals.get(action["code"])
    if reversal is None:
        return [Event(day, title, note=action["source"], record=record)]
    reversed_on = date.fromisoformat(reversal["effective_date"])
    reversal_title = _("Reversal of the adjustment with the ex-date %(ex_date)s") % values
    return [
        Event(day, _("%(action)s (reversed)") % {"action": title}, note=action["source"], record=record),
        Event(reversed_on, reversal_title, note=reversal["reason"], record=(kinds.REVERSALS, reversal["code"])),
    ]
