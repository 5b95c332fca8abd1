"""A rehearsal's days as the rows of a table."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from refdata.changes.wording.diff import with_company
from refdata.hooks import Rehearsal
from refdata.notation import name_some
from refdata.records.products_in_force import Products

_WHAT_HAPPENS = {"ended": _("Series end"), "adjusted": _("Series are adjusted"), "listed": _("New series are listed")}


class Count(NamedTuple):
    what: str
    #: The products to which it happens only with the request.
    products: str
    without_request: int
    with_request: int

    @property
    def change(self) -> str:
        difference = self.with_request - self.without_request
        return f"{difference:+}".replace("-", "−") if difference else "0"


class RunDay(NamedTuple):
    day: date
    counts: list[Count]


def run_days(rehearsal: Rehearsal, products: Products) -> list[RunDay]:
    concerned = defaultdict(set)
    for effect in rehearsal.effects:
        concerned[effect.day, effect.action].add(effect.product)
    found = []
    for each in rehearsal.days:
        counts = []
        for action, words in _WHAT_HAPPENS.items():
            named = name_some([with_company(products, code) for code in sorted(concerned[each.day, action])], 3)
            count = Count(str(words), named, getattr(each.without_request, action), getattr(each.with_request, action))
            if count.without_request or count.with_request:
                counts.append(count)
        found.append(RunDay(each.day, counts or [Count(str(_("No series changes")), "", 0, 0)]))
    return found
