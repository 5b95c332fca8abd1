"""Whatever a program puts into a field of a record, the answer is a draft or a refusal."""

import copy
import json
from dataclasses import dataclass

import pytest
from django.test import Client

from refdata.records import documents, kinds
from tests.shared_data import shared
from tests.staff import about_expiry, convert, corporate_action, every_kind, publish, record

URL = "/api/v1/change-requests/"
#: Some are of the wrong type for any field. The others pass as one type, and lie at or beyond its limits.
ODD_VALUES = [
    *(None, "", [{}], [None], True),
    *(0, -1, 10**12, 10**30, "NaN", "1e999999", "0.0001"),
    *("0001-01-01", "9999-12-31", "0000-00", "9999-12"),
    *("a\x00", "\ud800", "x" * 5000),
]


def publish_valid_records():
    """One approved record of each kind, and more where some fields or parts are used only by others."""
    codes = every_kind()
    publish(about_expiry(kinds.OVERRIDES, "OGBL", "2015-09", announced_on="2015-08-03"))
    publish(
        about_expiry(kinds.OVERRIDES, "OGBL", "2015-09", last_trading_date="2015-08-28", announced_on="2015-08-10"),
        convert("1/99", groups=["FR12"], products=["AXA"]),
        corporate_action("AXA", "2016-01-04", shares_before="1", shares_after="2"),
        corporate_action("ACR", "2016-01-04", rights_new="1", rights_held="2", rights_price="11", closing_price="17"),
    )
    several = {
        kinds.PRODUCTS: ["OGBL", "AXA"],
        kinds.SCHEDULES: ["1/99"],
        kinds.CORPORATE_ACTIONS: ["ACR-2016-01-04", "AXA-2016-01-04", "BNP-2016-01-04"],
    }
    found = {}
    for kind, one in codes.items():
        found[kind] = [record(kind, code) for code in several.get(kind, [one])]
    return found


@pytest.fixture(scope="module", autouse=True)
def valid_records(django_db_setup, django_db_blocker):
    with shared(django_db_blocker, publish_valid_records) as records:
        yield records


@dataclass(frozen=True)
class Place:
    """Where a record holds one field, or one list of parts."""

    model: type
    name: str
    path: tuple
    has_value: bool


def places(model, document, above=()):
    """The first part of each sort stands for the others."""
    for name in (*documents.fields(model), *documents.parts(model)):
        yield Place(model=model, name=name, path=(*above, name), has_value=bool(document[name]))
    for name, part in documents.parts(model).items():
        if not document[name]:
            continue
        if sole_field := documents.sole_field(part):
            yield Place(model=part, name=sole_field, path=(*above, name, 0), has_value=True)
        else:
            yield from places(part, document[name][0], (*above, name, 0))


def one_place_for_each_field(model, records):
    """A record that uses the field is preferred, since its odd values get further."""
    chosen = {}
    for document in records:
        for place in places(model, document):
            if place.has_value or (place.model, place.name) not in chosen:
                chosen[place.model, place.name] = (document, place)
    return chosen.values()


def with_value(document, path, value):
    changed = copy.deepcopy(document)
    holder = changed
    for step in path[:-1]:
        holder = holder[step]
    holder[path[-1]] = value
    return changed


def every_field(model):
    found = set()
    for row_model in documents.row_models(model):
        for name in (*documents.fields(row_model), *documents.parts(row_model)):
            found.add((row_model, name))
    return found


@pytest.mark.slow
@pytest.mark.parametrize("kind", kinds.MODELS)
def test_no_odd_value_in_any_field_breaks_the_server(valid_records, command, kind):
    model = kinds.MODELS[kind]
    token = command("token", "maker").strip()
    client = Client(raise_request_exception=False, headers={"Authorization": f"Token {token}"})

    def propose(after):
        if not documents.fields(model)["code"].editable:
            # The code follows from other fields. The old one would have their odd values refused too early.
            after = {name: value for name, value in after.items() if name != "code" or value not in codes}
        return client.post(URL, json.dumps({"items": [{"kind": kind, "after": after}]}), "application/json")

    records = valid_records[kind]
    codes = [document["code"] for document in records]
    for document in records:
        accepted = propose(document | {"source": "Edited"})
        assert accepted.status_code == 201, accepted.text
        assert [item["code"] for item in accepted.json()["items"]] == [document["code"]]

    filled = set()
    failures = []
    for document, place in one_place_for_each_field(model, records):
        for value in ODD_VALUES:
            response = propose(with_value(document, place.path, value))
            filled.add((place.model, place.name))
            if response.status_code not in (201, 400):
                failures.append(f"{document['code']} {place.path} = {value!r:.20}: {response.exc_info}")
    assert not failures, "\n".join(failures)
    assert filled == every_field(model)
    assert propose({"code": "NEW"}).status_code in (201, 400)
