"""The checks that every change meets, and what their messages say."""

import pytest

from refdata.changes.checks.validation import describe, problems
from refdata.records import kinds, state
from tests.staff import convert, delete, edit, holiday, new_product, publish, record

pytestmark = pytest.mark.django_db


def model(*bands, months=(None,)):
    rows = [dict(zip(("lower", "upper", "interval"), band, strict=True)) for band in bands]
    return edit(
        kinds.STRIKE_MODELS, "NEW", terms=[{"months": m, "strikes_each_side": 3, "bands": rows} for m in months]
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda: model(("0", "24", "2"), ("26", None, "2")), "bands leave a gap from 24 to 26"),
        (lambda: model(("2", None, "2")), "gap from 0 to 2"),
        (lambda: model(("0", "26", "2"), ("24", None, "2")), "overlap from 24 to 26"),
        (lambda: model(("0", "52", "4"), ("52", "96", "8"), ("96", None, "4")), "52 to 96 is not a whole number of 8"),
        (lambda: model(("0", "24", "2")), "last band must have no upper bound"),
        (lambda: model(("0", None, "2"), ("4", None, "2")), "Only the last band"),
        (lambda: model(("0", None, "0")), "above 0"),
        (lambda: model(("0", None, "0.00001")), "4 decimal places"),
        (lambda: model(), "at least one band"),
        (lambda: model(("0", None, "1"), months=(3,)), "last term must have no limit"),
        (lambda: model(("0", None, "1"), months=(3, 3, None)), "same limit"),
        (lambda: new_product("NEW", underlying_isin="FR0000120629"), "underlying ISIN: This is no valid ISIN"),
        (lambda: new_product("A B"), "letters and digits"),
        (lambda: new_product("NEW", group=None), "Choose a group"),
        (lambda: new_product("NEW", starting_model="SPANISH"), "Use a conversion"),
        (lambda: new_product("NEW", group="XX99"), "Unknown product group: XX99"),
        (lambda: new_product("NEW", future="FGBL"), "Only options on bond futures"),
        (lambda: new_product("NEW", cycle="BOND"), "bond future needs this"),
        (lambda: convert(), "at least one group or product"),
        (
            lambda: convert(day="2010-01-12", products=["AXA"]),
            "AXA is already converted on 2010-01-12 by schedule 234/09",
        ),
        (lambda: delete(kinds.CASH_MARKETS, "XPAR"), "used by: product group FR11, product group FR12"),
        (
            lambda: edit(kinds.GROUPS, "FR12", retired_on="2030-01-01"),
            "retired on: Product group FR12 is retired on 2030-01-01. Retire or move",
        ),
        (lambda: edit(kinds.CALENDARS, "EUREX", last_year=2059), "outside the calendar's years"),
        (lambda: edit(kinds.CALENDARS, "EUREX", last_year=2062), "no holidays: 2061, 2062"),
        (lambda: edit(kinds.CYCLES, "BOND", ends_on="day_after"), "a rule of their own"),
    ],
)
def test_messages_say_what_to_mend(change, message):
    assert message in describe(problems(state.current(), [change()])[0])


def test_a_cycle_can_be_replaced_by_one_of_the_same_term():
    users = [code for code, product in state.current()[kinds.PRODUCTS].items() if product["cycle"] == "EQUITY-24"]
    publish(
        edit(kinds.CYCLES, "NEW-24", **record(kinds.CYCLES, "EQUITY-24") | {"code": "NEW-24"}),
        delete(kinds.CYCLES, "EQUITY-24"),
        *(edit(kinds.PRODUCTS, code, cycle="NEW-24") for code in users),
    )
    assert record(kinds.PRODUCTS, "AKE")["cycle"] == "NEW-24"


@pytest.mark.parametrize(("day", "faults"), [("2030-01-01", []), ("2030-01-02", [("NEW", ("group",))])])
def test_a_product_may_retire_with_its_group_and_no_later(day, faults):
    changes = [edit(kinds.GROUPS, "DE11", retired_on="2030-01-01"), new_product("NEW", retired_on=day)]
    assert [(problem.code, problem.path) for problem in problems(state.current(), changes)] == faults


def test_a_tie_is_shown_on_the_schedule_that_is_being_changed():
    found = problems(state.current(), [convert("1/99", day="2010-01-12", products=["AXA"])])
    assert [problem.code for problem in found] == ["1/99"]


def test_a_holiday_that_is_given_twice_is_refused_once():
    found = problems(state.current(), [holiday("EUREX", "2015-12-24")])
    assert [problem.message for problem in found] == ["2015-12-24 is given twice."]
