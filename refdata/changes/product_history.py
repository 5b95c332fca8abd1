"""Every change that bears on a product's answers, whichever record it was made in."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

from django.db.models import Q

from refdata.models import AuditEntry, ChangeItem, ChangeRequest
from refdata.models.base import Document
from refdata.records import documents, kinds
from refdata.records.documents import Change
from refdata.records.state import State, current, overlay

#: The kinds whose records name one product, with the field that has their effective date.
DATED_KINDS = {
    kind: model.kind.takes_effect_on
    for kind, model in sorted(kinds.MODELS.items(), key=lambda item: item[0] != kinds.AMENDMENTS)  # As released.
    if "product" in model.key_fields and model.kind.takes_effect_on
}
_SHARED_KINDS = (
    kinds.GROUPS,
    kinds.SCHEDULES,
    kinds.STRIKE_MODELS,
    kinds.CYCLES,
    kinds.WEEKLY_CYCLES,
    kinds.CALENDARS,
)


@dataclass(frozen=True)
class History:
    #: By audit entry, the days on which it takes effect. None at all means that it holds for every day.
    entries: dict[int, list[date]]
    #: The requests that hold any of them, and the open ones that would add to them.
    requests: set[int]


class _Request(NamedTuple):
    pk: int
    #: Its audit entries' ids, in the order of its changes. An open request has none.
    entries: list[int]
    changes: list[Change]
    is_approved: bool
    #: The shared records that the product uses before it or after it.
    used: set[tuple[str, str]]


def history_of(product: str) -> History:
    """A shared record counts until the product stops using it, and a schedule only where it converts the product."""
    history = History({}, set())
    used_later: set[tuple[str, str]] = set()
    for request in reversed(list(_requests(product))):
        used = request.used
        if request.is_approved:
            used_later |= used
            used = used_later
        for index, days in _bearing(product, request.changes, used):
            history.requests.add(request.pk)
            if request.entries:
                history.entries[request.entries[index]] = days
    return history


def _requests(product: str) -> Iterator[_Request]:
    """Oldest first, with those of their changes that could bear on the product."""
    candidates = _candidates(product)
    closed = AuditEntry.objects.filter(candidates).order_by("recorded_at", "request", "id")
    still_open = ChangeItem.objects.filter(candidates).order_by("request")
    state: State = {kind: {} for kind in kinds.MODELS}
    for pk, group in groupby([*closed, *still_open], attrgetter("request_id")):
        rows: list[Any] = list(group)
        changes = _changes(rows)
        after = overlay(state, changes)
        entries = [row for row in rows if isinstance(row, AuditEntry)]
        is_approved = any(entry.revision_id for entry in entries)
        used = _records_used(product, state) | _records_used(product, after)
        yield _Request(pk, [entry.pk for entry in entries], changes, is_approved, used)
        if is_approved:
            state = after


@dataclass(frozen=True)
class OpenChange:
    """A change that bears on a product, in a request that is not decided."""

    request: ChangeRequest
    change: Change
    #: The days on which it would take effect. None at all means that it would hold for every day.
    days: list[date]


def open_changes_reaching(product: str) -> list[OpenChange]:
    """Oldest request first. A shared record counts if the product uses it at any time, or would by the request."""
    items = ChangeItem.objects.filter(_candidates(product)).select_related("request__owner")
    approved = _narrowed(current(), product)
    used = _records_used(product, approved)
    found = []
    for request, group in groupby(items.order_by("request_id", "id"), attrgetter("request")):
        changes = _changes(group)
        used_after = _records_used(product, overlay(approved, changes))
        for index, days in _bearing(product, changes, used | used_after):
            found.append(OpenChange(request, changes[index], days))
    return found


def open_requests_reaching(product: str) -> list[ChangeRequest]:
    """The drafts and submitted requests that would change anything for the product, oldest first."""
    return list(dict.fromkeys(each.request for each in open_changes_reaching(product)))


def was_changed(product: str, *, after: int, through: int) -> bool:
    """Whether one of these revisions changed a record that the product's rules could rest on."""
    return AuditEntry.objects.filter(_candidates(product), revision__gt=after, revision__lte=through).exists()


def _candidates(product: str) -> Q:
    own = Q(kind=kinds.PRODUCTS, code=product)
    # The code of a dated record begins with its product's, which spares reading the documents of all others.
    dated = Q(kind__in=DATED_KINDS, code__startswith=f"{product}-")
    dated &= Q(before__product=product) | Q(after__product=product)
    return own | dated | Q(kind__in=_SHARED_KINDS)


def _narrowed(state: State, product: str) -> State:
    """The shared records, the product and its amendments."""
    narrowed: State = {kind: state[kind] if kind in _SHARED_KINDS else {} for kind in kinds.MODELS}
    if product in state[kinds.PRODUCTS]:
        narrowed[kinds.PRODUCTS][product] = state[kinds.PRODUCTS][product]
    for code, amendment in state[kinds.AMENDMENTS].items():
        if amendment["product"] == product:
            narrowed[kinds.AMENDMENTS][code] = amendment
    return narrowed


def history_if_product(text: str) -> History:
    """For a search. It is empty unless the text is the code of a product, even a deleted one."""
    code = text.strip().upper()
    if "\x00" not in code and AuditEntry.objects.filter(kind=kinds.PRODUCTS, code=code).exists():
        return history_of(code)
    return History({}, set())


def _changes(rows: Iterable[AuditEntry | ChangeItem]) -> list[Change]:
    reopen = documents.reopen
    return [Change(row.kind, row.code, reopen(row.kind, row.before), reopen(row.kind, row.after)) for row in rows]


def _bearing(product: str, changes: list[Change], used: set[tuple[str, str]]) -> Iterator[tuple[int, list[date]]]:
    """The positions of the changes that bear on the product, each with its days."""
    groups = {code for kind, code in used if kind == kinds.GROUPS}
    for index, change in enumerate(changes):
        if change.kind == kinds.SCHEDULES:
            was = _conversions(change.before, product, groups)
            now = _conversions(change.after, product, groups)
            if was != now and used:
                yield index, _days(day for day, _model, _reaches_existing in was ^ now)
        elif change.kind not in _SHARED_KINDS or (change.kind, change.code) in used:
            yield index, _days(_effective_dates(change))


def _records_used(product: str, state: State) -> set[tuple[str, str]]:
    if product not in state[kinds.PRODUCTS]:
        return set()
    own = [state[kinds.PRODUCTS][product], *state[kinds.AMENDMENTS].values()]
    groups = _named(own, "group")
    cycles = _named(own, "cycle")
    of_groups = [state[kinds.GROUPS].get(code, {}) for code in groups]
    of_cycles = [state[kinds.CYCLES].get(code, {}) for code in cycles]
    models = _named([*own, *of_groups], "starting_model")
    for schedule in state[kinds.SCHEDULES].values():
        models |= {model for _day, model, _reaches_existing in _conversions(schedule, product, groups)}
    calendars = _named([*of_cycles, *of_groups], "calendar") | _named(of_cycles, "second_calendar")
    by_kind = {kinds.GROUPS: groups, kinds.CYCLES: cycles, kinds.STRIKE_MODELS: models, kinds.CALENDARS: calendars}
    by_kind[kinds.WEEKLY_CYCLES] = {
        code for code, each in state[kinds.WEEKLY_CYCLES].items() if each["cycle"] in cycles
    }
    used: set[tuple[str, str]] = set()
    for kind, codes in by_kind.items():
        used.update((kind, code) for code in codes)
    return used


def _named(records: list[Document], field: str) -> set[str]:
    return {record[field] for record in records if record.get(field)}


def _conversions(schedule: Document | None, product: str, groups: set[str]) -> set[tuple[str, str, bool]]:
    found = set()
    for conversion in schedule["conversions"] if schedule else ():
        if product in conversion["products"] or not groups.isdisjoint(conversion["groups"]):
            found.add((conversion["effective_date"], conversion["model"], conversion["reaches_existing"]))
    return found


def _effective_dates(change: Change) -> list[str | None]:
    was = change.before or {}
    now = change.after or {}
    declared = kinds.DECLARED[change.kind]
    if change.kind in DATED_KINDS:
        return [(now or was)[declared.takes_effect_on]]
    if declared.dated_part and was and now:
        old_days = {part[declared.takes_effect_on] for part in was[declared.dated_part]}
        new_days = {part[declared.takes_effect_on] for part in now[declared.dated_part]}
        return list(old_days ^ new_days)
    fields = [milestone.field for milestone in declared.milestones]
    return [now.get(name) or was.get(name) for name in fields if was.get(name) != now.get(name)]


def _days(texts: Iterable[str | None]) -> list[date]:
    return sorted({date.fromisoformat(text) for text in texts if text})
