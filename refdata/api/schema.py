"""The pieces of the OpenAPI description that routes share."""

from typing import Any

from django.conf import settings
from django.db import models
from django.utils import translation
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, OpenApiResponse

from refdata import documents
from refdata.api.paging import MAX_PAGE_SIZE
from refdata.documents import Field
from refdata.models import Row

Schema = dict[str, Any]

TEXT: Schema = {"type": "string"}
INTEGER: Schema = {"type": "integer"}
FLAG: Schema = {"type": "boolean"}
DECIMAL: Schema = {"type": "string", "pattern": r"^[0-9]+(\.[0-9]+)?$"}
DATE: Schema = {"type": "string", "format": "date"}
INSTANT: Schema = {"type": "string", "format": "date-time"}
MONTH: Schema = {"type": "string", "pattern": "^[0-9]{4}-[0-9]{2}$"}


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


def document_fields(model: type[Row]) -> dict[str, Schema]:
    found = {name: _field(field) for name, field in documents.fields(model).items()}
    for name, part in documents.parts(model).items():
        found[name] = array(TEXT if documents.sole_field(part) else record(**document_fields(part)))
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
FORMAT = query("format", enum("json", "csv"), "Default: JSON.")
PAGE_SIZE = query("page_size", INTEGER | {"minimum": 1, "maximum": MAX_PAGE_SIZE}, "Results to a page.")
PAGING = [query("page", INTEGER | {"minimum": 1}, "Default: 1."), PAGE_SIZE]

_DETAIL = record(detail=TEXT)
_ERRORS = {
    400: OpenApiResponse({"type": "object", "additionalProperties": True}, "Bad input, keyed by the parameter's name."),
    401: OpenApiResponse(_DETAIL, "A token is needed, or the one given is not valid."),
    403: OpenApiResponse(_DETAIL, "This user may not do this."),
    404: OpenApiResponse(_DETAIL, "Unknown code or page."),
    409: OpenApiResponse(record(detail=TEXT, problems=array(TEXT)), "Stale or in conflict. Nothing was changed."),
    413: OpenApiResponse(_DETAIL, "The body is too large."),
    415: OpenApiResponse(_DETAIL, "The body is not JSON."),
    429: OpenApiResponse(_DETAIL, "Too many requests; see Retry-After."),
    503: OpenApiResponse(_DETAIL, "The database cannot be reached."),
}


def responses(schema: Schema, *errors: int, csv: bool = False, example: Any = None) -> dict[Any, Any]:
    examples = [OpenApiExample("Example", example)] if example else []
    found: dict[Any, Any] = {(200, "application/json"): OpenApiResponse(schema, "The answer.", examples)}
    if csv:
        found[200, "text/csv"] = OpenApiResponse(OpenApiTypes.STR, "The answer.")
    if 413 not in errors:
        found[304] = OpenApiResponse(description="The answer still has the ETag given in If-None-Match.")
    return found | {status: _ERRORS[status] for status in sorted({400, 401, 404, 429, 503, *errors})}


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = "refdata.api.guards.TokenAuthentication"
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: Any) -> Schema:
        return {"type": "apiKey", "in": "header", "name": "Authorization", "description": "`Token` and the token."}


def mark_public_routes(result: Schema, **kwargs: Any) -> Schema:
    """Say that a token is optional wherever it is: on all routes but staff's, unless the installation is closed."""
    for path, operations in result["paths"].items():
        if not settings.STRIKEBOOK_REQUIRE_LOGIN and "/change-requests/" not in path and not path.endswith("/prices/"):
            for operation in operations.values():
                operation["security"].append({})
    return result
