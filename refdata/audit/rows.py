"""Documents rebuilt from table rows, live or historical, so that they can be held against the approved ones."""

from collections import defaultdict
from typing import Any

from refdata.models import Part, Row
from refdata.models.base import Document
from refdata.records import documents, kinds

Values = dict[str, Any]
ALL_MODELS = [model for root in kinds.MODELS.values() for model in documents.row_models(root)]


def column_names(model: type[Row]) -> list[str]:
    return [field.attname for field in model._meta.fields]


class Tables:
    """A copy of the reference tables in memory, changed one history row at a time."""

    def __init__(self) -> None:
        self.rows: dict[type[Row], dict[Any, Values]] = {model: {} for model in ALL_MODELS}
        self._children: dict[tuple[type[Row], Any], set[Any]] = defaultdict(set)
        self._parents: dict[tuple[type[Row], Any], Any] = {}

    def replay(self, model: type[Row], row: Values, *, deleted: bool) -> None:
        pk = row[model._meta.pk.attname]
        self.rows[model].pop(pk, None)
        if not deleted:
            self.rows[model][pk] = row
        if issubclass(model, Part):
            self._children[model, self._parents.get((model, pk))].discard(pk)
            self._parents[model, pk] = parent = row[f"{model.parent}_id"]
            if not deleted:
                self._children[model, parent].add(pk)

    def record_of(self, model: Any, pk: Any) -> tuple[str, str]:
        """The kind and code of the record that a row belongs, or belonged, to."""
        while issubclass(model, Part):
            model, pk = model._meta.get_field(model.parent).related_model, self._parents.get((model, pk))
        return kinds.KIND_OF[model], str(pk)

    def document(self, kind: str, code: str) -> Document | None:
        model = kinds.MODELS[kind]
        return documents.complete(model, self._values(model, code)) if code in self.rows[model] else None

    def _values(self, model: type[Row], pk: Any) -> Any:
        row = self.rows[model][pk]
        values = {name: documents.encode(row[field.attname]) for name, field in documents.fields(model).items()}
        if single := documents.sole_field(model):
            return values[single]
        for name, part in documents.parts(model).items():
            values[name] = [self._values(part, child) for child in self._children[part, pk]]
        return values
