"""What the trader's pages say of the days to come."""

from datetime import date

import pytest

from refdata.records import kinds
from tests.staff import edit, moved, publish, withdrawal

pytestmark = pytest.mark.django_db


def test_the_calendar_opens_on_twelve_months_and_knows_what_is_approved(client):
    publish(moved("CAR", "2016-01", "2015-12-30", "2015-12-22"), edit(kinds.PRODUCTS, "PEU", retired_on="2015-12-29"))
    page = client.get("/products/CAR/calendar/?date=2015-12-21").context
    assert [str(each.last_trading_day) for each in page["coming"][:2]] == ["2015-12-30", "2016-02-19"]
    assert (page["months"][0][0], page["months"][-1][0]) == (date(2015, 12, 1), date(2016, 11, 1))
    assert client.get("/products/PEU/calendar/?date=2015-12-21").context["coming"] == []
    assert client.get("/products/CAR/calendar/?date=2015-12-21&year=2015").context["months"][0][0] == date(2015, 1, 1)


def test_the_product_page_announces_a_move_and_what_is_withdrawn(client):
    publish(moved("CAR", "2016-01", "2015-12-30", "2015-12-22"), withdrawal("CAR", "2015-12-23", strikes="40"))
    notes = [event.note for event in client.get("/products/CAR/?date=2015-12-21").context["coming"]]
    assert notes == [
        "The series with strikes 40: A mistake",
        "The last trading day of CAR 2016-01 is set to 2015-12-30.",
    ]
