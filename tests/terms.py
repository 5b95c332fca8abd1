"""A strike model with every kind of term."""

from refdata.records import kinds
from tests.staff import edit


def term(interval="50", **values):
    return {"bands": [{"lower": "0", "upper": None, "interval": interval}], **values}


def model(*terms, code="MIXED"):
    return edit(kinds.STRIKE_MODELS, code, terms=list(terms))


def mixed_model():
    return model(
        term("5", applies_to="exchange_days", number=0, strikes_each_side=1),
        term("100", applies_to="first_monthlies", number=3, reach_percent="7.125"),
        term("50", applies_to="weeklies", reach_percent="7"),
        term("200", months=6, strikes_each_side=2),
        term("400", reach_percent="20"),
        term("25", is_layer=True, applies_to="days", number=7, reach_percent="3", reach_inward=True),
        term("1000", is_layer=True, first_day_only=True, strikes_each_side=15),
    )
