"""What a notice says about extra strikes: which, for which expiry, and from when."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from refdata.models.base import Document
from refdata.notation import show_number
from refdata.records.documents import Change
from strikes.pages.notice_words.phrases import expiry_name, long_day
from strikes.rules.weekly_names import slot_named


def request_sentences(changes: Sequence[Change]) -> Iterator[str]:
    for change in changes:
        was = _strikes(change.before)
        now = _strikes(change.after)
        if change.after:
            keeps_its_date = change.before and change.before["from_date"] == change.after["from_date"]
            announced = was if keeps_its_date else []
            if new := [strike for strike in now if strike not in announced]:
                yield _to_be_listed(change.after, new)
        dropped = [strike for strike in was if strike not in now]
        if change.before and dropped:
            message = _(
                "%(product)s, expiry of %(expiry)s: the request for the extra strikes %(strikes)s is cancelled. "
                "Those that are listed already stay."
            )
            yield message % _values(change.before, dropped)


def _strikes(request: Document | None) -> list[str]:
    return request["strikes"].split() if request else []


def _values(request: Document, strikes: Sequence[str]) -> dict[str, str]:
    return {
        "product": request["product"],
        "expiry": expiry_name(request["contract_month"], slot_named(request)),
        "strikes": show_number(" ".join(strikes)),
    }


def _to_be_listed(request: Document, strikes: Sequence[str]) -> str:
    """Nothing is back-dated, and a request's date may have passed when it gains a strike."""
    values = _values(request, strikes)
    if request["from_date"] is None:
        message = _("%(product)s, expiry of %(expiry)s: the next listing run adds the extra strikes %(strikes)s.")
        return message % values
    message = _(
        "%(product)s, expiry of %(expiry)s: the extra strikes %(strikes)s are listed from %(day)s, "
        "or by the next listing run if that is later."
    )
    return message % (values | {"day": long_day(request["from_date"])})
