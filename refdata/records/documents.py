"""Records as plain documents: the one representation that diff, import, export, digest and API share.

A document holds a record's fields as JSON values (numbers and dates as text in one spelling, other records by their
code) and its parts as ordered lists. A part with a single field is just that field's value. Everything here is derived
from the models and `refdata.models.stored_fields`, so a new field needs no edit in this file.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from functools import cache
from typing import Any, TypeAlias, cast

from django.db import models

from refdata.models import Part, Row
from refdata.models.base import Document
from refdata.models.stored_fields import ABSENT
from refdata.notation import plain
from refdata.records import kinds

Field: TypeAlias = "models.Field[Any, Any]"
#: The way from a record to one of its values, such as ("terms", 0, "bands", 2, "interval").
Path = tuple[str | int, ...]


@dataclass(frozen=True)
class Change:
    """One record before and after. `before` is None for a new record, `after` for a deleted one."""

    kind: str
    code: str
    before: Document | None
    after: Document | None

    @property
    def action(self) -> str:
        return "added" if self.before is None else "deleted" if self.after is None else "changed"


@cache
def fields(model: type[Row]) -> dict[str, Field]:
    """The fields that a document holds: all but surrogate keys and the link to the parent."""
    by_name = {field.name: field for field in model._meta.fields}
    return {name: by_name[name] for name in ABSENT[model.__name__]}


@cache
def parts(model: type[Row]) -> dict[str, type[Part]]:
    return {name: cast(type[Part], model._meta.get_field(name).related_model) for name in model.parts}


@cache
def sole_field(model: type[Row]) -> str | None:
    return next(iter(fields(model))) if len(fields(model)) == 1 else None


@cache
def targets(model: type[Row]) -> dict[str, str]:
    """The kind of record that each foreign key names."""
    return {name: kinds.KIND_OF[field.related_model] for name, field in fields(model).items() if field.is_relation}


def row_models(model: type[Row]) -> list[type[Row]]:
    """A model and the models of all its parts, parents first."""
    return [model, *(below for part in parts(model).values() for below in row_models(part))]


def encode(value: object) -> Any:
    if isinstance(value, Decimal):
        return plain(value + 0)  # Adding zero turns -0 into 0.
    if isinstance(value, time):
        return value.isoformat("seconds" if value.second else "minutes")
    return value.isoformat() if isinstance(value, date) else value


@cache
def _blank(model: type[Row]) -> Document:
    return {name: encode(field.get_default()) for name, field in fields(model).items()}


def _absent(model: type[Row]) -> Document:
    return ABSENT[model.__name__]


def complete(model: type[Row], values: Mapping[str, Any]) -> Document:
    """A whole document for a new record or version, with the model's defaults for what `values` lacks."""
    return _filled(model, values, _blank)


def opened(kind: str, stored: Document) -> Document:
    """A stored document, with the frozen meaning of each field that did not exist when it was written."""
    return _filled(kinds.MODELS[kind], stored, _absent)


def reopen(kind: str, stored: Document | None) -> Document | None:
    return None if stored is None else opened(kind, stored)


def _filled(model: type[Row], values: Mapping[str, Any], fallback: Callable[[type[Row]], Document]) -> Document:
    """Every field and part is there, and the parts are in order."""
    document = {name: values.get(name, default) for name, default in fallback(model).items()}
    for name, part in parts(model).items():
        entries = values.get(name, [])
        if sole_field(part):
            document[name] = sorted(set(entries))
        else:
            filled = [_filled(part, entry, fallback) for entry in entries]
            document[name] = sorted(filled, key=lambda entry: order(part, entry))
    return document


def identity(part: type[Part], document: Document) -> tuple[Any, ...]:
    return tuple(document[name] for name in part.identity)


def order(part: type[Part], document: Document) -> list[tuple[bool, Any]]:
    """What is left empty comes last."""
    found = []
    numbers = _decimal_fields(part)
    for name in part.ordered_by or part.identity:
        value = document[name]
        found.append((value in (None, ""), Decimal(value) if value and name in numbers else value))
    return found


@cache
def _decimal_fields(model: type[Row]) -> frozenset[str]:
    return frozenset(name for name, field in fields(model).items() if isinstance(field, models.DecimalField))


def entries(model: type[Row], document: Document, name: str) -> list[Document]:
    """A document's parts of one sort, each as a document of its own."""
    single = sole_field(parts(model)[name])
    return [{single: value} for value in document[name]] if single else list(document[name])


def walk(model: type[Row], document: Document, path: Path = ()) -> Iterator[tuple[Path, type[Row], Document]]:
    """A document and every part below it."""
    yield path, model, document
    for name, part in parts(model).items():
        for index, entry in enumerate(entries(model, document, name)):
            yield from walk(part, entry, (*path, name, index))


def columns(model: type[Row], document: Document) -> dict[str, Any]:
    """A document's own values as keyword arguments for its model."""
    return {field.attname: document[name] for name, field in fields(model).items()}
