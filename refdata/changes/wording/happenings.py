"""What records do on their days, in words that name no product, so that equal changes can share a line."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from refdata import hooks
from refdata.changes.wording.diff import show
from refdata.changes.wording.sentences import conversion_in_words
from refdata.models import Product
from refdata.models.base import Document
from refdata.records import documents, kinds
from refdata.records.expiry_names import show_expiry
from refdata.records.products_in_force import stated
from refdata.records.state import State


class Happening(NamedTuple):
    day: date
    kind: str
    code: str
    #: Empty where the words say whom it concerns.
    product: str
    what: str


def happenings(data: State, kind: str, record: Document | None, first: date, last: date) -> list[Happening]:
    """Those from one day through another."""
    if record is None:
        return []
    start, end = first.isoformat(), last.isoformat()
    code = record["code"]
    found = []
    if kind == kinds.PRODUCTS:
        for each in Product.kind.milestones:
            if start <= (record[each.field] or "") <= end:
                found.append((record[each.field], code, str(each.title)))
    elif kind == kinds.SCHEDULES:
        for row in record["conversions"]:
            if start <= row["effective_date"] <= end:
                found.append((row["effective_date"], "", conversion_in_words(row)))
    elif kind == kinds.CALENDARS:
        for row in record["holidays"]:
            if start <= row["date"] <= end:
                text = _("Calendar %(code)s is closed. %(name)s") % {"code": code, "name": row["name"]}
                found.append((row["date"], "", text))
        closed = {row["date"] for row in record["holidays"]}
        for row in record.get("open_days", ()):
            if start <= row["date"] <= end and row["date"] not in closed:
                found.append((row["date"], "", _("Calendar %(code)s has a weekend session.") % {"code": code}))
    elif (field := kinds.DECLARED[kind].takes_effect_on) and start <= (record[field] or "") <= end:
        found.append((record[field], record.get("product", ""), _in_words(data, kind, record)))
    return [Happening(date.fromisoformat(day), kind, code, product, what) for day, product, what in found]


def _in_words(data: State, kind: str, record: Document) -> str:
    if kind == kinds.AMENDMENTS:
        return _("New terms. %(values)s") % {"values": "; ".join(_new_values(record))}
    if kind == kinds.CORPORATE_ACTIONS:
        product = data[kinds.PRODUCTS].get(record["product"])
        return str(capfirst(hooks.reviewer().action_in_words(record, product["currency"] if product else "")))
    if kind == kinds.OVERRIDES:
        return _("The last trading day of %(expiry)s is moved to this day") % {"expiry": show_expiry(record)}
    words = {
        kinds.WITHDRAWALS: _("Strikes are withdrawn"),
        kinds.EXTRA_STRIKES: _("Extra strikes are listed"),
        kinds.REVERSALS: _("A corporate action is taken back"),
    }
    return words.get(kind) or str(capfirst(kinds.MODELS[kind]._meta.verbose_name))


def _new_values(amendment: Document) -> Iterator[str]:
    fields = documents.fields(Product)
    for name, value in stated(amendment).items():
        yield f"{capfirst(fields[name].verbose_name)}: {show(fields[name], value)}"
