"""The pieces of the OpenAPI description that routes share, and the schema that follows from an answer's type."""

from dataclasses import is_dataclass
from datetime import date, datetime
from enum import Enum
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NotRequired, Union, get_args, get_origin, get_type_hints, is_typeddict

from django.conf import settings
from django.db import models
from django.utils import translation
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, OpenApiResponse

from refdata.api.paging import MAX_PAGE_SIZE
from refdata.models import Row
from refdata.models.base import Document
from refdata.notation import DateText, DecimalText, InstantText, MonthText
from refdata.records import documents
from refdata.records.documents import Field

Schema = dict[str, Any]

TEXT: Schema = {"type": "string"}
INTEGER: Schema = {"type": "integer"}
FLAG: Schema = {"type": "boolean"}
DECIMAL: Schema = {"type": "string", "pattern": r"^[0-9]+(\.[0-9]+)?$"}
DATE: Schema = {"type": "string", "format": "date"}
INSTANT: Schema = {"type": "string", "format": "date-time"}
MONTH: Schema = {"type": "string", "pattern": "^[0-9]{4}-[0-9]{2}$"}
_NAME = "x-component"


def named(name: str, schema: Schema) -> Schema:
    """`name_components` moves it to the components, so that a generated client has one class for it."""
    return schema | {_NAME: name}


OBJECT = named("Values", {"type": "object", "additionalProperties": True})


def nullable(schema: Schema) -> Schema:
    return schema | {"nullable": True}


def array(items: Schema) -> Schema:
    return {"type": "array", "items": items}


def enum(*values: str) -> Schema:
    return {"type": "string", "enum": list(values)}


def record(optional: Schema | None = None, /, **required: Schema) -> Schema:
    return {"type": "object", "properties": required | (optional or {})} | (
        {"required": [*required]} if required else {}
    )


def page(item: Schema, **more: Schema) -> Schema:
    return record(count=INTEGER, next=nullable(TEXT), previous=nullable(TEXT), results=array(item), **more)


def feed(item: Schema, **more: Schema) -> Schema:
    """A list that is paged by cursor."""
    return record(next=nullable(TEXT), results=array(item), **more)


_SIMPLE: dict[object, Schema] = {
    str: TEXT,
    int: INTEGER,
    bool: FLAG,
    date: DATE,
    datetime: INSTANT,
    DecimalText: DECIMAL,
    DateText: DATE,
    InstantText: INSTANT,
    MonthText: MONTH,
    Document: OBJECT,
}


def shape(hint: Any, name: str = "") -> Schema:
    """The schema of an answer's type, or of any type within one.

    A TypedDict, dataclass or enum is published under its own name, less a leading `_` and a final `Row` or `Fields`.
    `Annotated[T, "Name"]` publishes T under another. `Annotated[str, SomeEnum]` is the text of one of its values.
    """
    if hint in _SIMPLE:
        return _SIMPLE[hint]
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Annotated:
        if isinstance(arguments[-1], str):
            return shape(arguments[-2], name=arguments[-1])
        return shape(arguments[-1])
    if origin is NotRequired:
        return shape(arguments[0])
    if origin is list:
        return array(shape(arguments[0]))
    if origin is Literal:
        return named(name, enum(*arguments)) if name else enum(*arguments)
    if origin in (Union, UnionType) and arguments[1:] == (NoneType,):
        return nullable(shape(arguments[0]))
    if is_typeddict(hint) or is_dataclass(hint):
        required = properties(hint)
        may_lack = getattr(hint, "__optional_keys__", ())
        optional = {key: required.pop(key) for key in list(required) if key in may_lack}
        return named(name or _published_name(hint), record(optional, **required))
    if isinstance(hint, type) and issubclass(hint, Enum):
        return named(name or _published_name(hint), enum(*(member.value for member in hint)))
    raise TypeError(f"No schema is known for {hint}.")


def properties(answer: Any) -> dict[str, Schema]:
    """The schema of each key of a TypedDict or dataclass, in the order in which they are declared."""
    return {key: shape(hint) for key, hint in get_type_hints(answer, include_extras=True).items()}


def _published_name(cls: Any) -> str:
    return cls.__name__.removeprefix("_").removesuffix("Row").removesuffix("Fields")


def document_fields(model: type[Row]) -> dict[str, Schema]:
    found = {name: _field(field) for name, field in documents.fields(model).items()}
    for name, part in documents.parts(model).items():
        entry = TEXT if documents.sole_field(part) else named(part.__name__, record(**document_fields(part)))
        found[name] = array(entry)
    return found


def _field(field: Field) -> Schema:
    types = (
        (models.DecimalField, DECIMAL),
        (models.BooleanField, FLAG),
        (models.IntegerField, INTEGER),
        (models.DateField, DATE),
    )
    with translation.override("en"):
        schema = next((schema for cls, schema in types if isinstance(field, cls)), TEXT)
        schema = schema | ({"description": str(field.help_text)} if field.help_text else {})
    return nullable(schema) if field.null else schema


def query(name: str, schema: Schema, description: str, example: object = None, *, required: bool = False) -> Any:
    examples = [OpenApiExample("Example", example)] if example is not None else []
    return OpenApiParameter(name, schema, description=description, required=required, examples=examples)


def code_in_path(example: str) -> OpenApiParameter:
    examples = [OpenApiExample("Example", example)]
    return OpenApiParameter("code", TEXT, "path", description="In any letter case.", examples=examples)


VERSION = [
    query(
        "revision", INTEGER | {"minimum": 1}, "Answer from this revision of the reference data. Default: the latest."
    ),
    query("known_at", INSTANT, "Answer from what had been approved and loaded at this instant. Not with `revision`."),
]
FORMAT = query(
    "format",
    named("Format", enum("json", "csv")),
    "Default: JSON. Add `download=true` for a CSV file that Excel reads.",
)
PAGE_SIZE = query("page_size", INTEGER | {"minimum": 1, "maximum": MAX_PAGE_SIZE}, "Results to a page.")
CURSOR = query("cursor", INTEGER | {"minimum": 0}, "Taken from `next`.")
PAGING = [query("page", INTEGER | {"minimum": 1}, "Default: 1."), PAGE_SIZE]

_ERROR = named(
    "Error",
    record({"detail": TEXT, "problems": array(TEXT)})
    | {"additionalProperties": True, "description": "Bad input is keyed by its name. Anything else has a `detail`."},
)
_ERRORS = {
    400: "Bad input, keyed by the parameter's name.",
    401: "A token is needed, or the one given is not valid.",
    403: "This user may not do this.",
    404: "Unknown code or page.",
    409: "Stale or in conflict; `problems` names each cause. Nothing was changed.",
    410: "A restore has replaced this cursor's history. Start again.",
    413: "The body is too large.",
    415: "The body is not JSON.",
    422: "The Idempotency-Key was used for another body.",
    429: "Too many requests; see Retry-After.",
    503: "The database cannot be reached.",
}


def responses(
    schema: Schema, *errors: int, csv: bool = False, example: Any = None, status: int = 200
) -> dict[Any, Any]:
    examples = [OpenApiExample("Example", example)] if example else []
    found: dict[Any, Any] = {(status, "application/json"): OpenApiResponse(schema, "The answer.", examples)}
    if csv:
        found[status, "text/csv"] = OpenApiResponse(OpenApiTypes.STR, "The answer.")
    if 413 not in errors:
        found[304] = OpenApiResponse(description="The answer still has the ETag given in If-None-Match.")
    for code in sorted({400, 401, 404, 429, 503, *errors}):
        found[code] = OpenApiResponse(_ERROR, _ERRORS[code])
    return found


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = "refdata.api.guards.TokenAuthentication"
    name = ["token", "bearer"]
    priority = 1

    def get_security_requirement(self, auto_schema: Any) -> list[dict[str, list[Any]]]:
        return [{name: []} for name in self.name]

    def get_security_definition(self, auto_schema: Any) -> list[Schema]:
        return [
            {"type": "apiKey", "in": "header", "name": "Authorization", "description": "`Token` and the token."},
            {"type": "http", "scheme": "bearer", "description": "The same token."},
        ]


def mark_public_routes(result: Schema, **kwargs: Any) -> Schema:
    """Say that a token is optional wherever it is: on all routes but staff's, unless the installation is closed."""
    for path, operations in result["paths"].items():
        for method, operation in operations.items():
            is_staffs = "/change-requests/" in path or (path.endswith("/prices/") and method == "post")
            if not settings.STRIKEBOOK_REQUIRE_LOGIN and not is_staffs:
                operation["security"].append({})
    return result


def name_components(result: Schema, **kwargs: Any) -> Schema:
    components = result["components"].setdefault("schemas", {})

    def lifted(node: Any) -> Any:
        if isinstance(node, list):
            return list(map(lifted, node))
        if not isinstance(node, dict):
            return node
        node = {key: lifted(value) for key, value in node.items()}
        if _NAME not in node:
            return node
        name = node.pop(_NAME)
        is_nullable = node.pop("nullable", False)
        if components.setdefault(name, node) != node:
            raise ValueError(f"Two schemas are named {name}.")
        reference = {"$ref": f"#/components/schemas/{name}"}
        return {"nullable": True, "allOf": [reference]} if is_nullable else reference

    result["paths"] = lifted(result["paths"])
    return result
