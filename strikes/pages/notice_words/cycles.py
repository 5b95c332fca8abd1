"""What a notice says of new and changed rules for last trading days."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from refdata.records import kinds
from refdata.records.documents import Change
from strikes.explaining.day_words import record_in_words


def cycle_sentences(changes: Sequence[Change]) -> Iterator[str]:
    """Only a day rule of a cycle's own is news. The rules of the families are known."""
    for change in changes:
        before, after = change.before or {}, change.after
        if after is None:
            continue
        if before.get("which_day") or after["which_day"]:
            values = {"cycle": change.code, "now": record_in_words(kinds.CYCLES, after)}
            if not before:
                yield _("The last trading day in cycle %(cycle)s: %(now)s") % values
            elif (was := record_in_words(kinds.CYCLES, before)) != values["now"]:
                message = _("The last trading day in cycle %(cycle)s changes. New: %(now)s Old: %(was)s")
                yield message % (values | {"was": was})
        if after["front_lepo"] and not before.get("front_lepo"):
            yield _("In cycle %(cycle)s the front monthly has a LEPO.") % {"cycle": change.code}
        elif before.get("front_lepo") and not after["front_lepo"]:
            yield _("In cycle %(cycle)s a monthly no longer gets a LEPO for being the front one.") % {
                "cycle": change.code
            }


def weekly_cycle_sentences(changes: Sequence[Change]) -> Iterator[str]:
    for change in changes:
        was = record_in_words(change.kind, change.before) if change.before else ""
        now = record_in_words(change.kind, change.after) if change.after else ""
        values = {"cycle": (change.after or change.before or {})["cycle"], "was": was, "now": now}
        if not was:
            yield _("Products on cycle %(cycle)s have weeklies: %(now)s") % values
        elif not now:
            yield _("Products on cycle %(cycle)s no longer have these weeklies: %(was)s") % values
        elif was != now:
            yield _("The weeklies of cycle %(cycle)s change. New: %(now)s Old: %(was)s") % values
