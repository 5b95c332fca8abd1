"""Bringing a maker's change up to date: what they changed stays theirs, and the rest is the approved value."""

from refdata.models import Amendment, Part, Record, Row
from refdata.models.base import Document
from refdata.records import documents, kinds
from refdata.records.documents import Change
from refdata.records.products_in_force import stated
from refdata.records.state import State


def rebased(change: Change, approved: State) -> Change:
    model, now, after = kinds.MODELS[change.kind], approved[change.kind].get(change.code), change.after
    if now and change.kind == kinds.AMENDMENTS:
        after = _merged_amendment(change, now)
    elif now and after and change.before:
        after = documents.complete(model, _merge(model, change.before, after, now))
    return Change(change.kind, change.code, now, after)


def _merged_amendment(change: Change, now: Document) -> Document | None:
    """Unrelated changes for one day share an amendment, so adding or deleting it means only one's own values."""
    blank = documents.complete(Amendment, {name: now[name] for name in ("code", *Amendment.key_fields)})
    merged = _merge(Amendment, change.before or blank, change.after or blank, now)
    return merged if stated(merged) else None


def _merge(model: type[Row], base: Document, mine: Document, theirs: Document) -> Document:
    """A term's bands count as one value, because half of one table and half of another is no table."""
    merged = {name: theirs[name] if mine[name] == base[name] else mine[name] for name in mine}
    for name, part in documents.parts(model).items():
        if documents.sole_field(part):
            was, own = set(base[name]), set(mine[name])
            merged[name] = sorted(set(theirs[name]) - (was - own) | (own - was))
        elif issubclass(model, Record):
            sides = [{documents.identity(part, entry): entry for entry in side[name]} for side in (base, mine, theirs)]
            found = (_merge_part(part, *(side.get(key) for side in sides)) for key in sides[1] | sides[2])
            merged[name] = list(filter(None, found))
    return merged


def _merge_part(
    part: type[Part], base: Document | None, mine: Document | None, theirs: Document | None
) -> Document | None:
    if base in (mine, theirs):
        return theirs if mine == base else mine
    if lists := [name for name, below in documents.parts(part).items() if documents.sole_field(below)]:
        # A conversion merges code by code. One that a side lacks is one in which that side names nothing.
        empty: Document = (mine or theirs or {}) | {name: [] for name in lists}
        merged = _merge(part, base or empty, mine or empty, theirs or empty)
        return merged if any(merged[name] for name in lists) else None
    return _merge(part, base, mine, theirs) if base and mine and theirs else mine
