"""What happens in the market on the coming days, in words."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from refdata.changes.wording.product_timeline import events
from refdata.changes.wording.sentences import conversion_in_words, sentence
from refdata.records import kinds
from refdata.records.documents import Change
from refdata.records.effective_dates import taking_effect
from refdata.records.products_in_force import Products
from refdata.records.state import State


class Coming(NamedTuple):
    day: date
    kind: str
    code: str
    text: str


def coming(data: State, after: date, through: date) -> list[Coming]:
    """A closure or a moved expiry counts on its own day, not on that of its announcement."""
    products = Products(data)
    found = [each for each in _announced(data, products) if after < each.day <= through]
    for day, kind, code in taking_effect(data, after, through):
        record = data[kind][code]
        if kind == kinds.PRODUCTS:
            texts = [f"{code}: {e.title}" for e in events(products, code) if e.day == day and not e.amendment]
        elif kind == kinds.SCHEDULES:
            texts = [conversion_in_words(each) for each in record["conversions"] if each["effective_date"] == str(day)]
        elif kinds.DECLARED[kind].announced_on:
            texts = []
        else:
            texts = [sentence(Change(kind, code, None, record), products)]
        found += [Coming(day, kind, code, text) for text in texts]
    return sorted(found)


def _announced(data: State, products: Products) -> Iterator[Coming]:
    for kind, declared in kinds.DECLARED.items():
        if declared.announced_on and not declared.dated_part:
            for code, record in data[kind].items():
                day = date.fromisoformat(record[declared.takes_effect_on])
                yield Coming(day, kind, code, sentence(Change(kind, code, None, record), products))
    for code, calendar in data[kinds.CALENDARS].items():
        for holiday in calendar["holidays"]:
            if holiday["announced_on"]:
                text = _("Calendar %(code)s is closed. %(name)s") % {"code": code, "name": holiday["name"]}
                yield Coming(date.fromisoformat(holiday["date"]), kinds.CALENDARS, code, text)
