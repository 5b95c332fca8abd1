"""Rule sets that ship, and that an installation takes only if its staff approve them."""

from collections.abc import Callable
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from refdata.changes import drafts
from refdata.changes.checks import validation
from refdata.changes.content import Review
from refdata.errors import Conflict
from refdata.models import ChangeRequest
from refdata.notation import name_some
from refdata.records.documents import Change
from strikes.proposing.contract_terms import contract_terms, products_with_other_terms
from strikes.proposing.eurex_2021 import eurex_2021, products_left_out
from strikes.proposing.finer_strikes import finer_strikes
from strikes.proposing.index_options import index_options
from strikes.proposing.update_folders import Folder
from strikes.rules import snapshot
from strikes.rules.rulebook import Rulebook


class Update(NamedTuple):
    title: str
    reason: str
    changes: Callable[[Rulebook], list[Change]]
    #: The titles of the records that it leaves as the installation has them, although it would have them otherwise.
    left_alone: Callable[[Rulebook], list[str]] = lambda book: []

    def remark(self, book: Rulebook) -> str:
        titles = self.left_alone(book)
        if not titles:
            return ""
        return _("These differ from the update, and keep what staff have entered: %(records)s.") % {
            "records": name_some(titles)
        }


def _of_folder(name: str, title: str, reason: str) -> Update:
    folder = Folder(name)
    return Update(title, reason, folder.missing, folder.differing)


UPDATES = {
    "finer-strikes": Update(
        gettext_noop("Finer equity strikes from 2019-05-09"),
        gettext_noop("Eurex's adjustment notices show finer strikes up to three months than the rules of 2010 have."),
        finer_strikes,
    ),
    "index-options": Update(
        gettext_noop("Index options ODAX, OESX and OESB"),
        gettext_noop("Their cycles, intervals and weeklies as Eurex listed them in 2015, and ODAX's later cycle."),
        index_options,
    ),
    "eurex-2021": Update(
        gettext_noop("Equity strikes and LEPOs as of January 2021"),
        gettext_noop("Eurex listed finer and more strikes for the shipped shares, and a LEPO in the front month."),
        eurex_2021,
        products_left_out,
    ),
    "contract-terms": Update(
        gettext_noop("Terms of Eurex's contracts"),
        gettext_noop(
            "Size, exercise style, settlement, kind of underlying and venue, where none is stated. "
            "Observed in January 2021 for 70 shares, OGBL and ODAX, and assumed for all other days. "
            "From memory: the other bond options' terms, the sizes of OESX and OESB, and the weeklies' codes "
            "other than OGB and OES. Nine shares were not observed, and get the terms of the other 70."
        ),
        contract_terms,
        products_with_other_terms,
    ),
    "shanghai": _of_folder(
        "shanghai",
        gettext_noop("Shanghai's 50ETF options"),
        gettext_noop("Their calendar, cycle and strikes since their first day in 2015, without the fund's dividends."),
    ),
    "cffex": _of_folder(
        "cffex",
        gettext_noop("CFFEX's index options IO, MO and HO"),
        gettext_noop("Their calendar, cycle and strikes, as the exchange listed them in 2024."),
    ),
    "taifex": _of_folder(
        "taifex",
        gettext_noop("TAIFEX's index options TXO"),
        gettext_noop("Their calendar, cycle, weeklies and strikes, as the exchange listed them in 2019."),
    ),
    "osaka": _of_folder(
        "osaka",
        gettext_noop("Osaka's Nikkei 225 options and minis"),
        gettext_noop("Their calendar, cycles, weeklies and strikes, as the exchange listed them in 2026."),
    ),
}


@transaction.atomic
def stage_update(*, user: User, name: str) -> ChangeRequest | None:
    """None if the data has the update already. Each record's source says what is observed and what is assumed."""
    drafts.require_maker(user)
    update = UPDATES[name]
    book = snapshot.current()
    changes = update.changes(book)
    if not changes:
        return None
    if problems := validation.introduced(book.state, changes):
        raise Conflict(_("The update does not fit this installation's data."), list(map(validation.describe, problems)))
    draft = drafts.start(user=user, title=_(update.title), reason=_(update.reason))
    draft = drafts.stage(user=user, draft=draft, changes=changes)
    if Review(draft).corrects_from:
        draft = drafts.describe(user=user, draft=draft, correction_reason=_("The exchange made this change long ago."))
    return draft
