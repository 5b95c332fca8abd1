"""Turning "these values from that day" into changes."""

from datetime import date

from refdata.models import Amendment
from refdata.models.base import Document
from refdata.records import documents, kinds
from refdata.records.documents import Change
from refdata.records.state import State


def amend(state: State, product: str, day: date, values: Document) -> Change:
    """A product has one amendment a day, so the values are added to the one that is there."""
    key = {"product": product, "effective_date": day.isoformat()}
    code = Amendment.code_of(key)
    before = state[kinds.AMENDMENTS].get(code)
    after = documents.complete(Amendment, {**(before or {}), **key, **values, "code": code})
    return Change(kinds.AMENDMENTS, code, before, after)
