import pytest
from django.db import IntegrityError

from refdata import models
from refdata.changes.checks.validation import describe, problems
from refdata.models.base import UnapprovedWrite
from refdata.records import kinds, state
from tests.staff import convert, delete, edit, new_product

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


@pytest.mark.parametrize(
    ("table", "values"),
    [
        (models.Band, {"interval": 0}),
        (models.Band, {"upper": 0}),
        (models.Term, {"months": None}),
        (models.Product, {"group": None}),
        (models.Calendar, {"last_year": 1999}),
        (models.ExpiryCycle, {"monthly": 0}),
    ],
)
def test_the_database_holds_the_row_rules_too(table, values):
    with pytest.raises(IntegrityError):
        table._base_manager.update(**values)


@pytest.mark.parametrize(
    "write",
    [
        lambda: models.Product.objects.get(pk="AXA").save(),
        lambda: models.Product.objects.get(pk="ZDC").delete(),
        lambda: models.Product.objects.filter(pk="AXA").update(name="x"),
        lambda: models.CashMarket.objects.create(code="XNEW"),
        lambda: models.CashMarket.objects.bulk_create([models.CashMarket(code="XNEW")]),
        lambda: models.Calendar.objects.get(pk="EUREX").holidays.all().delete(),
    ],
)
def test_code_cannot_write_live_rows_by_accident(write):
    with pytest.raises(UnapprovedWrite):
        write()
