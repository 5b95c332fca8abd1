"""What a later version may add to a release's OpenAPI schema, and what it may not change."""

#: Words for people, which may be rewritten.
_PROSE = ("description", "summary", "example", "examples", "info")
#: The keys of these objects are names of ours, so a property that is called `description` is no prose.
_NAMED = ("properties", "schemas", "paths", "responses", "headers", "content", "securitySchemes")
#: One of these on a value that did not have it changes what a client may send, or must expect.
_LIMITS = (
    *("type", "format", "nullable", "enum", "const", "pattern", "additionalProperties", "readOnly", "writeOnly"),
    *("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "minLength", "maxLength", "minItems", "maxItems"),
)


def schema_breaks(old, new):
    """New paths, properties, optional parameters, enum values and required properties of answers are fine."""
    sent = {reference.removeprefix("#") for reference in _sent_components(old)}
    yield from _Comparison(sent).of_objects(old, new, "")


class _Comparison:
    def __init__(self, sent):
        #: The places of the components that clients send.
        self.sent = sent

    def of_objects(self, old, new, place):
        for key, was in old.items():
            if key in _PROSE or key == "required":
                continue
            if key in new:
                yield from self.of_keyword(key, was, new[key], f"{place}/{key}")
            else:
                yield f"{place}/{key} is gone"
        for key in _LIMITS:
            if key in new and key not in old:
                yield f"{place}/{key} is new"
        yield from self.of_required(old.get("required"), new.get("required"), place)
        yield from _newly_required_inputs(old, new, place)

    def of_keyword(self, key, old, new, place):
        if key in _NAMED:
            yield from self.of_named(old, new, place)
        elif key == "parameters":
            yield from self.of_named(_by_name(old), _by_name(new), place)
        elif key == "enum":
            yield from (f"{place} has lost {value!r}" for value in old if value not in new)
        else:
            yield from self.of_values(old, new, place)

    def of_named(self, old, new, place):
        for name, was in old.items():
            if name in new:
                yield from self.of_values(was, new[name], f"{place}/{name}")
            else:
                yield f"{place}/{name} is gone"

    def of_values(self, old, new, place):
        if isinstance(old, dict) and isinstance(new, dict):
            yield from self.of_objects(old, new, place)
        elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
            yield from self.of_named(dict(enumerate(old)), dict(enumerate(new)), place)
        elif old != new:
            yield f"{place}: {str(old)[:200]} became {str(new)[:200]}"

    def of_required(self, old, new, place):
        """It is a flag on a parameter or a body, and a list of properties on an object."""
        if isinstance(old, bool) or isinstance(new, bool):
            if bool(old) != bool(new):
                yield f"{place}/required: {bool(old)} became {bool(new)}"
            return
        was, now = set(old or ()), set(new or ())
        yield from (f"{place} no longer requires {name}" for name in sorted(was - now))
        if "/requestBody/" in place or any(f"{place}/".startswith(f"{sent}/") for sent in self.sent):
            yield from (f"{place} now requires {name}" for name in sorted(now - was))


def _by_name(parameters):
    return {f"{parameter['in']}:{parameter['name']}": parameter for parameter in parameters}


def _newly_required_inputs(old, new, place):
    known = _by_name(old.get("parameters", []))
    for name, parameter in _by_name(new.get("parameters", [])).items():
        if name not in known and parameter.get("required"):
            yield f"{place} now requires {name}"
    if "requestBody" not in old and new.get("requestBody", {}).get("required"):
        yield f"{place} now requires a body"


def _sent_components(schema):
    waiting = []
    for operations in schema["paths"].values():
        waiting += _references([operation.get("requestBody") for operation in operations.values()])
    found = set()
    while waiting:
        reference = waiting.pop()
        if reference not in found:
            found.add(reference)
            waiting += _references(schema["components"]["schemas"][reference.rpartition("/")[2]])
    return found


def _references(value):
    if isinstance(value, dict):
        if "$ref" in value:
            yield value["$ref"]
        yield from _references(list(value.values()))
    elif isinstance(value, list):
        for entry in value:
            yield from _references(entry)
