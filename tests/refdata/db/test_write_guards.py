"""The database holds the rules for rows, and only an approval writes them."""

import pytest
from django.db import IntegrityError

from refdata import models
from refdata.models.base import UnapprovedWrite

pytestmark = pytest.mark.django_db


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
