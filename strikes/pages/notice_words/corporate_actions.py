"""What a notice says about corporate actions and their reversals."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from refdata.changes.content import Review
from refdata.models import AuditEntry, Revision
from refdata.models.base import Document
from refdata.notation import show_long_date
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.reversals import successor_code
from strikes.engine.adjustments import r_factor
from strikes.engine.errors import RuleError
from strikes.explaining import action_words
from strikes.models import AppliedRecord
from strikes.pages.notice_words.phrases import Section, long_day
from strikes.prices.r_factors import Action
from strikes.review.corporate_actions import action_in_words
from strikes.rules.rulebook import Rulebook


def action_sections(review: Review, changes: Sequence[Change]) -> Iterator[Section]:
    book = Rulebook(review.after)
    for change in changes:
        if change.after:
            yield _announced_action(book, change.before, change.after, review.revision)
        elif change.before:
            message = _("The adjustment that was announced for %(day)s is cancelled.")
            if change.before["sequence"]:
                message = _("The corrected adjustment that was announced for the ex-date %(day)s is cancelled.")
            yield Section(change.before["product"], [message % {"day": long_day(change.before["ex_date"])}])


def reversal_sections(review: Review, changes: Sequence[Change]) -> Iterator[Section]:
    """The cancelled ones come first, since a reversal that moves to another day is deleted and added."""
    for change in changes:
        if change.before and change.after is None:
            message = _("The adjustment with the ex-date %(ex_date)s is no longer to be taken back on %(day)s.")
            values = {"ex_date": long_day(change.before["ex_date"]), "day": long_day(change.before["effective_date"])}
            yield Section(change.before["product"], [message % values])
    announced = {change.code for change in changes if change.after}
    book = Rulebook(review.after)
    for action, reversal in book.reversals.items():
        if reversal["code"] in announced:
            yield _announced_reversal(book, reversal, book.state[kinds.CORPORATE_ACTIONS][action])


def _product_name(book: Rulebook, action: Action) -> str:
    name = book.amended.on(action.product, action.ex_date)["name"]
    return f"{name} ({action.product})" if name else action.product


def _described(book: Rulebook, action: Action) -> str:
    return action_words.described(action.terms, book.products[action.product]["currency"])


def _announced_reversal(book: Rulebook, reversal: Document, wrong: Document) -> Section:
    action = Action.of(book, wrong)
    values = {
        "product": _product_name(book, action),
        "action": action_in_words(wrong, book.products[action.product]["currency"]),
        "ex_date": show_long_date(action.ex_date),
        "day": long_day(reversal["effective_date"]),
        "reason": reversal["reason"],
    }
    paragraphs = [
        _("From %(day)s, the adjustment with the ex-date %(ex_date)s is taken back (%(action)s). Reason: %(reason)s"),
        _(
            "The series that it adjusted are listed again, with their earlier strikes, contract sizes and versions. "
            "The adjusted series end, and so do the standard series that were listed for the adjustment. "
            "Earlier days stay as they were."
        ),
    ]
    if successor_code(wrong) in book.state[kinds.CORPORATE_ACTIONS]:
        paragraphs.append(_("The corrected adjustment follows on the same day."))
    heading = _("%(product)s: an adjustment is taken back") % values
    return Section(heading, [paragraph % values for paragraph in paragraphs])


def _announced_action(book: Rulebook, earlier: Document | None, record: Document, revision: Revision | None) -> Section:
    action = Action.of(book, record)
    r = r_factor(action.terms, action.stated_price)
    values = {
        "product": _product_name(book, action),
        "ex_date": show_long_date(action.ex_date),
        "eve": show_long_date(action.eve),
        "day": show_long_date(action.due_on),
        "strike_decimals": action.strike_decimals,
        "size_decimals": action.size_decimals,
        "working": action_words.working(action.terms, action.stated_price, r),
    }
    opening = [
        _("The ex-date is %(ex_date)s. All series of %(product)s that are listed on %(eve)s are adjusted."),
        _("The adjustment factor, rounded to eight decimals, is %(working)s."),
    ]
    method = _rounding(action)
    if not action.rounds_size_first or book.rules(action.product).expiries.has_lepos:
        method.append(_("A LEPO keeps its strike X, and its size is multiplied by (S − X) / (S × R − X)."))
    method.append(_("S is the share's closing price on %(eve)s."))
    new_series = _("New series of version 0 and the standard size are listed from %(ex_date)s.")
    if record["sequence"]:
        opening.insert(0, _("On %(day)s, this takes the place of the adjustment that is taken back."))
        new_series = _("New series of version 0 and the standard size are listed from %(day)s.")
    if earlier:
        opening.insert(0, _("This replaces the earlier notice of this adjustment."))
    closing = [_("The version of each adjusted series rises by one. No further strikes are added to it."), new_series]
    text = [" ".join(paragraph) % values for paragraph in (opening, method, closing)]
    if r is None:
        text += _figures_for_r(action, revision)
    return Section(f"{values['product']}: {_described(book, action)}", text)


def _rounding(action: Action) -> list[str]:
    if action.rounds_size_first:
        return [action_words.size_first_in_words(action.size_decimals, action.strike_decimals)]
    sizes = _("Contract sizes are divided by R, and rounded to %(size_decimals)s decimals.")
    if action.size_decimals == 0:
        sizes = _("Contract sizes are divided by R, and rounded to whole shares.")
    return [_("Strikes are multiplied by R, and rounded to %(strike_decimals)s decimals."), sizes]


def _figures_for_r(action: Action, revision: Revision | None) -> Iterator[str]:
    """For an R that follows from a price which the record does not state.

    The second sentence is all that a published notice ever gains: the run's R, from a price that came after approval.
    """
    known_price = action.closing_price(known_at=revision.approved_at if revision else None)
    if known_price and (known_r := _r_at(action, known_price)):
        message = _("At the closing price that is known on the date of this notice, %(working)s.")
        yield message % {"working": action_words.working(action.terms, known_price, known_r)}
    applied = _applied_as_approved(action, revision) if revision else None
    if applied and applied.r_factor and applied.closing_price != known_price:
        working = action_words.working(action.terms, applied.closing_price, applied.r_factor)
        message = _("It was applied on %(day)s, with %(working)s.")
        yield message % {"day": show_long_date(applied.run.date), "working": working}


def _r_at(action: Action, closing_price: Decimal) -> Decimal | None:
    try:
        return r_factor(action.terms, closing_price)
    except RuleError:  # The price was stored between the approval's check and its revision.
        return None


def _applied_as_approved(action: Action, revision: Revision) -> AppliedRecord | None:
    """What the run used, unless a later revision had changed the action by then."""
    later = AuditEntry.objects.filter(kind=kinds.CORPORATE_ACTIONS, code=action.code, revision__gt=revision.number)
    return None if later.exists() else action.applied()
