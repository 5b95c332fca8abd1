"""Reading records and revisions through the API."""

import pytest

from refdata.records import kinds
from tests.staff import delete, draft, every_kind, publish, rename


def codes(response):
    return [record["code"] for record in response.json()["results"]]


def test_every_kind_has_a_list_and_a_detail_in_json_and_csv(api):
    for kind, code in every_kind().items():
        assert code in codes(api(f"{kind}/"))
        assert api(f"{kind}/{code.lower()}/").json()["code"] == code
        owner = code.split("-201")[0].removesuffix("-WED")  # A file has the date or the weekday in a column of its own.
        assert owner in api(f"{kind}/{code}/", format="csv").text


@pytest.mark.parametrize(
    ("params", "expected"),
    [
        ({"search": "societe gen"}, ["SGE"]),
        ({"search": "fr0000120628"}, ["AXA"]),
        ({"search": "air"}, ["AIR", "AFR"]),
        ({"family": "Bond", "search": "euro-b"}, ["OGBL", "OGBM"]),
        ({"cash_market": "xbru", "search": "sol"}, ["SOL"]),
        ({"group": "FR11", "max_term_months": "24"}, []),
    ],
)
def test_search_and_filters(api, params, expected):
    assert codes(api("products/", **params)) == expected


def test_pages_come_from_one_revision(api, client):
    first = api("products/", page_size=50).json()
    publish(delete(kinds.PRODUCTS, "ZDC"))
    second = client.get(first["next"])
    assert (len(first["results"]), len(codes(second)), codes(second)[-1]) == (50, 33, "ZDC")
    assert [api("products/ZDC/", **version).status_code for version in ({}, {"revision": 3})] == [404, 200]


@pytest.mark.parametrize(
    ("code", "tick", "value", "per_point"), [("OGBS", "0.005", "5", "200"), ("OOAT", "0.01", "10", "100")]
)
def test_a_bond_options_contract(api, code, tick, value, per_point):
    expected = {
        "tick_size": tick,
        "tick_value": value,
        "ticks_per_point": per_point,
        "point_value": "1000",
        "close_of_trading": "17:15",
        "exercise": {"call_buyer": "long", "put_writer": "long", "put_buyer": "short", "call_writer": "short"},
    }
    assert expected.items() <= api(f"products/{code}/").json().items()


def test_a_nul_in_a_search_names_the_parameter(api):
    assert list(api("products/", search="a\x00").json()) == ["search"]


def test_the_feed_names_records_but_no_people_and_no_drafts(api):
    revision = publish(rename("AXA SA"), delete(kinds.PRODUCTS, "ZDC"))
    draft(rename("Secret", "BNP"))
    response = api("revisions/", after=3)
    (found,) = response.json()["results"]
    assert (found["number"], found["digest"]) == (4, revision.digest)
    assert [tuple(change.values()) for change in found["changes"]] == [
        ("products", "AXA", "changed"),
        ("products", "ZDC", "deleted"),
    ]
    assert not any(word in response.text + api("products/").text for word in ("maker", "checker", "Secret"))
