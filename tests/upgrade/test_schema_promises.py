"""The comparison of OpenAPI schemas notices each sort of break, and lets additions pass."""

from copy import deepcopy

import pytest

from tests.upgrade.schema_promises import schema_breaks

DATE = {"name": "date", "in": "query", "schema": {"type": "string"}}
PRICE = {"name": "price", "in": "query", "schema": {"type": "string"}}
OPERATION = {
    "summary": "Old words",
    "parameters": [DATE],
    "requestBody": {"content": {"json": {"schema": {"$ref": "#/components/schemas/Sent"}}}},
    "responses": {"200": {"content": {"json": {"schema": {"$ref": "#/components/schemas/Answer"}}}}},
}
ANSWER = {
    "properties": {"description": {"type": "string", "description": "Old words"}, "side": {"enum": ["call", "put"]}},
    "required": ["side"],
}
SCHEMAS = {"Answer": ANSWER, "Sent": {"items": {"$ref": "#/components/schemas/Item"}}, "Item": {"type": "object"}}
SCHEMA = {"paths": {"a": {"post": OPERATION}}, "components": {"schemas": SCHEMAS}}
POST, FIELDS = "/paths/a/post", "/components/schemas/Answer/properties"
GONE = object()


def breaks_with(place, value):
    parent = changed = deepcopy(SCHEMA)
    *keys, last = place.split("/")[1:]
    for key in keys:
        parent = parent[key]
    if value is GONE:
        del parent[last]
    else:
        parent[last] = value
    return list(schema_breaks(SCHEMA, changed))


@pytest.mark.parametrize(
    ("place", "value", "expected"),
    [
        ("/paths/a", GONE, "/paths/a is gone"),
        (f"{POST}/parameters", [], f"{POST}/parameters/query:date is gone"),
        (f"{POST}/parameters", [DATE, PRICE | {"required": True}], f"{POST} now requires query:price"),
        (f"{POST}/requestBody/required", True, f"{POST}/requestBody/required: False became True"),
        (f"{FIELDS}/description", GONE, f"{FIELDS}/description is gone"),
        (f"{FIELDS}/description/type", "integer", f"{FIELDS}/description/type: string became integer"),
        (f"{FIELDS}/description/nullable", True, f"{FIELDS}/description/nullable is new"),
        (f"{FIELDS}/side/enum", ["call"], f"{FIELDS}/side/enum has lost 'put'"),
        ("/components/schemas/Answer/required", GONE, "/components/schemas/Answer no longer requires side"),
        ("/components/schemas/Item/required", ["code"], "/components/schemas/Item now requires code"),
    ],
)
def test_a_break_is_named(place, value, expected):
    assert breaks_with(place, value) == [expected]


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("/paths/b", {"get": {}}),
        (f"{POST}/summary", "New words"),
        (f"{POST}/parameters", [PRICE, DATE]),
        (f"{FIELDS}/description/description", GONE),
        (f"{FIELDS}/type", {"type": "string"}),
        (f"{FIELDS}/side/enum", ["both", "call", "put"]),
        ("/components/schemas/Answer/required", ["description", "side"]),
    ],
)
def test_an_addition_passes(place, value):
    assert breaks_with(place, value) == []
