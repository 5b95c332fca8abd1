"""Products with terms of their own: a last trading day, or strikes in pence."""

from datetime import date
from decimal import Decimal

import pytest

from refdata.changes.content import Review
from refdata.records import kinds
from strikes.rules import snapshot
from tests.staff import SOON, amendment, cycle, draft, edit, new_product, publish

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("ends_on", "june", "december"), [("day_after", "06-22", "12-27"), ("day_before", "06-18", "12-20")]
)
def test_a_cycle_with_its_own_day(api, ends_on, june, december):
    publish(cycle("OWN", ends_on=ends_on), new_product("IDX", group=None, cycle="OWN", starting_model="STEP-050"))
    days = [each["expiry"] for each in api("products/IDX/expiries/", date="2015-06-03").json()["expiries"]]
    assert (days[0], days[-2]) == (f"2015-{june}", f"2018-{december}")
    for change in (edit(kinds.PRODUCTS, "AXA", cycle="OWN"), amendment("IDX", SOON, group="DE11")):
        assert "only for products without a group" in Review(draft(change)).problems[0]


def test_a_share_in_pence_has_whole_strikes_and_a_lepo_of_one(api, command, file):
    terms = [{"strikes_each_side": 4, "bands": [{"lower": "0", "interval": "20"}]}]
    share = new_product("BP", group=None, starting_model="PENCE", currency="GBX", strike_decimals=0)
    publish(edit(kinds.STRIKE_MODELS, "PENCE", terms=terms), share)
    command("load_prices", file("date,product,price\n2015-06-02,BP,513.5"))
    command("list_series", "--date", "2015-06-03", "--product", "BP")
    rows = api("products/BP/series/", date="2015-06-03", expiry="2015-06-19").json()["results"]
    assert [row["strike"] for row in rows] == ["1", *map(str, range(440, 601, 20))]
    assert snapshot.current().rules("BP").on(date(2015, 6, 3))[0].lepo == Decimal(1)
