"""Documents of earlier versions keep their meaning."""

import pytest

from refdata.audit.rows import ALL_MODELS
from refdata.models import Product
from refdata.models.stored_fields import ABSENT
from refdata.records import documents, kinds


def test_a_document_stored_before_a_field_existed_opens_with_its_default():
    opened = documents.reopen("groups", {"code": "A", "cash_market": "XETR", "starting_model": "STANDARD"})
    assert (opened["days_before_third_friday"], opened["retired_on"], opened["name"]) == (0, None, "")


@pytest.mark.parametrize("model", ALL_MODELS)
def test_every_field_has_a_frozen_meaning(model):
    names = {field.name for field in model._meta.fields} - {"id", getattr(model, "parent", None)}
    assert set(ABSENT[model.__name__]) == names


def test_a_changed_default_reaches_new_records_but_no_stored_one(monkeypatch):
    monkeypatch.setitem(documents._blank(Product), "strike_decimals", 3)
    assert documents.complete(Product, {"code": "NEW"})["strike_decimals"] == 3
    assert documents.reopen(kinds.PRODUCTS, {"code": "OLD"})["strike_decimals"] == 2
