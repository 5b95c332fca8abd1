"""How a change is put into words: its diff and its sentence."""

import pytest

from refdata.changes.wording.diff import Diff
from refdata.records import kinds, state
from refdata.records.documents import Change
from refdata.records.products_in_force import Products
from tests.staff import (
    SOON,
    about_expiry,
    amendment,
    convert,
    corporate_action,
    edit,
    holiday,
    record,
    rename,
    said,
)

pytestmark = pytest.mark.django_db


def test_the_diff_speaks_band_by_band():
    terms = record(kinds.STRIKE_MODELS, "SPANISH")["terms"]
    bands = [terms[0]["bands"][0] | {"interval": "0.1"}, *terms[0]["bands"][1:]]
    change = edit(
        kinds.STRIKE_MODELS, "SPANISH", terms=[terms[0] | {"bands": bands}, terms[1] | {"strikes_each_side": 4}]
    )
    assert list(map(str, Diff(change).lines)) == [
        "Up to 24 months, band 0 to 1, interval: 0.05 → 0.1",
        "Last term, strikes each side: 2 → 4",
    ]


def test_the_checker_is_shown_whether_a_nameless_holiday_comes_or_goes():
    added = holiday("EUREX", "2050-06-07")
    removed = Change(kinds.CALENDARS, "EUREX", added.after, added.before)
    assert [(line.before, line.after) for line in Diff(added).lines] == [("", "yes")]
    assert [(line.before, line.after) for line in Diff(removed).lines] == [("yes", "")]


def test_the_checker_is_shown_both_the_groups_and_the_products_of_a_conversion():
    lines = Diff(convert(groups=["FR12"], products=["AXA"])).lines
    assert {"FR12", "AXA"} <= {line.after for line in lines}


def test_sentences():
    assert said(convert(groups=["FR12"])) == f"From {SOON}, new expiries of FR12 are on model SPANISH."
    assert said(rename("AXA SA")) == "Product AXA changes. Name: AXA → AXA SA."
    assert said(amendment("AXA", SOON, name="New")) == f"From {SOON}, AXA has new terms. Name: AXA → New."
    assert said(holiday("EUREX", SOON, name="Storm")) == f"Calendar EUREX is closed on {SOON}."
    split = corporate_action("AXA", SOON, shares_before="1", shares_after="2")
    assert said(split) == f"On {SOON}, the series of AXA are adjusted. Share split of 1 into 2."
    move = about_expiry(kinds.OVERRIDES, "AXA", "2015-06", last_trading_date="2015-06-12")
    assert said(move) == "The last trading day of AXA 2015-06 is set to 2015-06-12."


def test_a_converted_product_has_its_company_beside_it(db):
    lines = Diff(convert(products=["SGE"]), Products(state.current())).named_lines
    assert "Société Générale (SGE)" in [line.after for line in lines]
