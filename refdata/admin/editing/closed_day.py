"""What a closure runs into: the expiries that it moves, and the records that are dated on its day."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from refdata import hooks
from refdata.notation import name_some, show_date
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.effective_dates import taking_effect
from refdata.records.state import State, overlay

_NAMED_PRODUCTS = 5


@dataclass(frozen=True)
class Remark:
    text: str
    #: The record that it is about, if any.
    kind: str = ""
    code: str = ""


def remarks_on(state: State, closure: Change, day: date) -> list[Remark]:
    return [*_moved_expiries(state, closure), *_dated_records(state, day)]


def _moved_expiries(state: State, closure: Change) -> list[Remark]:
    reviewer = hooks.reviewer()
    closed = overlay(state, [reviewer.proposed(closure)])
    moves: dict[tuple[date, date], set[str]] = defaultdict(set)
    for effect in reviewer.effects(state, closed):
        for moved in effect.moved:
            moves[moved.was, moved.now].update(effect.products)
    remarks = []
    for (was, now), products in sorted(moves.items()):
        text = ngettext(
            "The last trading day moves from %(was)s to %(now)s for %(count)s product: %(codes)s.",
            "The last trading day moves from %(was)s to %(now)s for %(count)s products: %(codes)s.",
            len(products),
        )
        codes = name_some(sorted(products), _NAMED_PRODUCTS)
        values = {"was": show_date(was), "now": show_date(now), "count": len(products), "codes": codes}
        remarks.append(Remark(text % values))
    return remarks


def _dated_records(state: State, day: date) -> list[Remark]:
    found = {(dated.kind, dated.code) for dated in taking_effect(state, day - timedelta(days=1), day)}
    for code, override in state[kinds.OVERRIDES].items():
        if override["last_trading_date"] == day.isoformat():
            found.add((kinds.OVERRIDES, code))
    remarks = []
    for kind, code in sorted(found):
        if kind != kinds.CALENDARS:
            text = _("%(record)s is dated on this day. Check whether it should move.")
            remarks.append(Remark(text % {"record": kinds.title(kind, code)}, kind, code))
    return remarks
