"""The only code that writes live reference data. Every row it writes or deletes gets its history row."""

from collections.abc import Sequence
from typing import Any

from django.contrib.auth.models import User

from refdata.models import Part, Revision, Row
from refdata.models.base import Document
from refdata.records import documents, kinds
from refdata.records.documents import Change

BATCH = 500


def write_live_tables(changes: Sequence[Change], revision: Revision, checker: User | None) -> None:
    writer = _Writer(revision, checker)
    for kind, model in kinds.MODELS.items():
        kept = [change for change in changes if change.kind == kind and change.after]
        for action, mark in (("added", "+"), ("changed", "~")):
            writer.save_records(model, [c.after for c in kept if c.action == action and c.after], mark)
        for change in kept if model.parts else ():
            writer.replace_parts(model, change)
    for kind, model in reversed(kinds.MODELS.items()):
        writer.delete(model, "pk", [change.code for change in changes if change.kind == kind and not change.after])


class _Writer:
    def __init__(self, revision: Revision, checker: User | None) -> None:
        self.stamp = {
            "revision_id": revision.number,
            "history_date": revision.approved_at,
            "history_user_id": checker.pk if checker else None,
            "history_change_reason": revision.request.title[:100],
        }

    def save_records(self, model: type[Row], records: Sequence[Document], mark: str) -> None:
        for start in range(0, len(records), BATCH):
            rows = [model(**documents.columns(model, record)) for record in records[start : start + BATCH]]
            others = [name for name in documents.fields(model) if name != "code"]
            model._base_manager.bulk_create(rows, update_conflicts=True, unique_fields=["code"], update_fields=others)
            self._history(model, rows, mark)

    def replace_parts(self, model: type[Row], change: Change) -> None:
        """A part that differs in anything is replaced whole; the others keep their rows."""
        for name, part in documents.parts(model).items():
            old, new = (
                {documents.identity(part, e): e for e in (d or {}).get(name, [])} for d in (change.before, change.after)
            )
            rows = part._base_manager.filter(**{part.parent: change.code}).values_list("pk", *part.identity)
            gone = [pk for pk, *key in rows if old[k := tuple(map(documents.encode, key))] != new.get(k)]
            self.delete(part, "pk", gone)
            self._add_parts(part, [(change.code, entry) for key, entry in new.items() if entry != old.get(key)])

    def _add_parts(self, part: type[Part], entries: Sequence[tuple[Any, Document]]) -> None:
        rows = [part(**{f"{part.parent}_id": parent}, **documents.columns(part, entry)) for parent, entry in entries]
        part._base_manager.bulk_create(rows, batch_size=BATCH)
        self._history(part, rows, "+")
        for name, below in documents.parts(part).items():
            pairs = zip(rows, entries, strict=True)
            self._add_parts(
                below, [(row.pk, e) for row, (_, entry) in pairs for e in documents.entries(part, entry, name)]
            )

    def delete(self, model: type[Row], field: str, values: Sequence[Any]) -> None:
        for start in range(0, len(values), BATCH):
            found = model._base_manager.filter(**{f"{field}__in": values[start : start + BATCH]})
            rows = list(found)
            for part in documents.parts(model).values():
                self.delete(part, part.parent, [row.pk for row in rows])
            self._history(model, rows, "-")
            found.delete()

    def _history(self, model: type[Row], rows: Sequence[Row], mark: str) -> None:
        history = model.history.model
        names = [field.attname for field in model._meta.fields]
        history.objects.bulk_create(
            (history(history_type=mark, **self.stamp, **{name: getattr(row, name) for name in names}) for row in rows),
            batch_size=BATCH,
        )
