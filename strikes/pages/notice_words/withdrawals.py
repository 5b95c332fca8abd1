"""What a notice says about withdrawn series."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from refdata.models.base import Document
from refdata.models.day_rules import Weekday
from refdata.notation import show_number
from refdata.records.documents import Change
from strikes.pages.notice_words.phrases import expiry_name, long_day


def withdrawal_sentences(changes: Sequence[Change]) -> Iterator[str]:
    for change in changes:
        record = change.after or change.before
        assert record
        values = {
            "product": record["product"],
            "day": long_day(record["effective_date"]),
            "series": withdrawn_series(record),
        }
        if change.before and change.after and change.before["strikes"] != change.after["strikes"]:
            message = _("%(product)s: the withdrawal that was announced for %(day)s is replaced by the following.")
            yield message % values
        if change.after:
            message = _("%(product)s, from %(day)s: %(series)s are withdrawn. Reason: %(reason)s")
        else:
            message = _("%(product)s: %(series)s are no longer to be withdrawn on %(day)s.")
        yield message % (values | {"reason": record["reason"]})


def withdrawn_series(withdrawal: Document) -> str:
    words = [_("all series")]
    if withdrawal["strikes"]:
        words = [_("the series with strikes %(strikes)s") % {"strikes": show_number(withdrawal["strikes"])}]
    week = withdrawal["week"]
    if withdrawal["contract_month"]:
        expiry = expiry_name(withdrawal["contract_month"], week)
        words.append(
            (_("of contract month %(name)s") if week is None else _("of the expiry of %(name)s")) % {"name": expiry}
        )
    elif week is not None:
        words.append(_("of week %(week)s") % {"week": week} if week else _("of the monthly expiries"))
    if weekday := withdrawal.get("weekday"):
        words.append(_("(only the %(weekday)s weeklies)") % {"weekday": Weekday(weekday).label})
    if withdrawal["version"] is not None:
        words.append(_("in version %(version)s") % {"version": withdrawal["version"]})
    return " ".join(words)
