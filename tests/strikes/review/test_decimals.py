"""The review shows no decimals where strikes have none."""

import pytest

from refdata.changes.content import Review
from refdata.records import kinds
from tests.staff import draft, edit, new_product, publish, withdrawal

pytestmark = pytest.mark.django_db


def model(interval):
    bands = [{"lower": "0", "upper": "20000", "interval": "25"}, {"lower": "20000", "interval": interval}]
    return edit(kinds.STRIKE_MODELS, "WHOLE", name="Whole", terms=[{"strikes_each_side": 1, "bands": bands}])


@pytest.mark.parametrize(
    ("interval", "redline"), [("100", "<del>125</del> <ins>100</ins>"), ("62.5", "<del>125.00</del> <ins>62.50</ins>")]
)
def test_band_tables_have_decimals_only_if_a_strike_can(signed_in, interval, redline):
    publish(model("125"))
    assert redline in signed_in("maker").get(draft(model(interval)).get_absolute_url()).text


def test_warnings_and_tables_name_strikes_with_the_products_decimals(load, run, signed_in):
    index = new_product("IDX", group=None, starting_model="WHOLE", strike_decimals=0, listed_from="2015-01-02")
    publish(model("125"), index)
    load("2015-06-02,IDX,50000")
    run("2015-06-03", "IDX")
    request = draft(withdrawal("IDX", "2015-06-04", strikes="50125 60000"))
    page = signed_in("maker").get(request.get_absolute_url()).text
    assert "<span>50125</span>" in page
    assert "50125.00" not in page
    warnings = Review(request).warnings
    assert any("the ladder needs 50125. " in text for text in warnings)
    assert any(text.endswith("not listed: 60000.") for text in warnings)
