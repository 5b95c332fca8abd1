"""The data that a new installation starts with."""

import csv
from datetime import date, timedelta

import pytest

from refdata import shipped
from refdata.models import Revision
from refdata.records import state
from strikes.rules import snapshot

pytestmark = pytest.mark.django_db


def test_what_ships():
    data = state.current()
    counts = {kind: len(records) for kind, records in data.items() if records}
    assert counts == {
        "calendars": 2,
        "cash-markets": 11,
        "strike-models": 6,
        "expiry-cycles": 4,
        "groups": 21,
        "products": 83,
        "conversion-schedules": 2,
    }
    assert all(record["source"] for records in data.values() for record in records.values())
    assert "XSTO" in data["cash-markets"]["XSSE"]["source"]


def test_it_loads_once_as_three_revisions():
    assert not shipped.load_if_empty()
    assert list(Revision.objects.order_by("number").values_list("request__reference", flat=True)) == [
        "",
        "293/08",
        "234/09",
    ]
    dutch = [snapshot.load(state.resolve(n)).group_timeline("NL12").in_force(date(2008, 12, 22)).code for n in (1, 2)]
    assert dutch == ["STANDARD", "HOME-MARKET"]


def test_each_product_converts_on_the_circulars_date(outside):
    book = snapshot.current()
    with outside("data/circular-products.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 79
    for row in rows:
        timeline, day = book.rules(row["product"]).timeline, date.fromisoformat(row["converted_on"])
        assert [timeline.in_force(d).code for d in (day - timedelta(days=1), day)] == ["STANDARD", "HOME-MARKET"]
        assert all(book.products[row["product"]][name] == row[name] for name in ("name", "underlying_isin", "group"))
