"""Terms with a scope, layers and reaches: in the forms, on the pages, in the API and in the review."""

from datetime import date
from decimal import Decimal

import pytest
from django.utils import translation

from refdata.changes.checks import validation
from refdata.files.errors import BadFile
from refdata.records import kinds, state
from strikes.chains.reconciliation import reconcile
from strikes.explaining.band_tables import term_pairs
from strikes.fitting.models import can_be_fitted
from strikes.prices import storing
from strikes.prices.stored_prices import Underlying
from strikes.rules.snapshot import current
from strikes.rules.stated_rules import model_of
from tests.refdata.admin.forms import form_data
from tests.staff import convert, drafted, new_product, publish, record, rename
from tests.strikes.admin.test_circular import Maker
from tests.strikes.pages.test_true_notices import text_of
from tests.terms import mixed_model, model, term

pytestmark = pytest.mark.django_db

COPY = "/admin/refdata/strikemodel/add/?copy=MIXED"
TWO_TABLES = "up to 12 months\n0\t-\t20\nmore than 12 months\n0\t-\t40"


@pytest.fixture
def terms():
    publish(mixed_model())
    return record(kinds.STRIKE_MODELS, "MIXED")["terms"]


def after_paste(terms):
    """The two terms by months have the pasted limits and tables, and all else stays."""
    pasted = [terms[3] | term("20", months=12), terms[4] | term("40")]
    return [*terms[:3], *pasted, *terms[5:]]


@pytest.mark.parametrize("language", ["en", "de"])
def test_a_copy_and_a_paste_keep_the_further_fields(terms, signed_in, language):
    maker = signed_in("maker")
    maker.cookies["django_language"] = language
    with translation.override(language):
        pasted = maker.post(COPY, form_data(maker.get(COPY)) | {"code": "COPY", "paste": TWO_TABLES})
        maker.post(COPY, form_data(pasted))
    assert drafted()["COPY"]["terms"] == after_paste(terms)


def test_so_does_a_circular(terms, signed_in):
    maker = Maker(signed_in("maker"))
    maker.press("next", title="Finer strikes", reference="17/40")
    maker.press("copy", existing="MIXED")
    assert "Other expiries, up to 6 months" in maker.text
    maker.press("show", paste=TWO_TABLES)
    maker.press("next")
    assert drafted()["MODEL-17-40"]["terms"] == after_paste(terms)


def test_the_form_says_each_term_back_with_a_ladder_at_the_price_typed(terms, signed_in):
    maker = signed_in("maker")
    page = maker.post(COPY, form_data(maker.get(COPY)) | {"code": "COPY", "sample_price": "1010", "_save": ""})
    assert not drafted()
    assert "Every strike within 3% of the price." in text_of(page)
    assert "Strikes: 2 1000 1025 " in text_of(page)  # From 979.70 to 1040.30.
    assert "Strikes: 5 900 950 1000 1050 1100 " in text_of(page)  # 7% covers 939.30 to 1080.70.
    assert page.text.count('class="further-term" open') == 6


def test_two_models_are_paired_by_their_expiries():
    plain = model_of(model(term(strikes_each_side=4), term(is_layer=True, months=1, strikes_each_side=1)).after)
    pairs = term_pairs(model_of(mixed_model().after), plain)
    assert [(pair.name, pair.other_size, pair.size) for pair in pairs] == [
        ("From 0 exchange days before the end", "", "3"),
        ("Weeklies", "", "covering ±7%"),
        ("The first 3 monthlies", "", "covering ±7.125%"),
        ("other expiries, up to 6 months", "9", "5"),
        ("other expiries, more than 6 months", "9", "covering ±20%"),
        ("Layer · Up to 1 month", "3", ""),
        ("Layer · From 7 days before the end", "", "within ±3%"),
        ("First day's layer", "", "31"),
    ]


def test_the_pages_explain_such_a_product_and_refuse_a_price_that_is_too_high(client, command):
    revision = publish(mixed_model(), convert(model="MIXED", day="2015-06-01", products=["AXA"], reaches_existing=True))
    shown = text_of(client.get("/products/AXA/", {"date": "2015-06-15", "price": "1010"}))
    assert "The first 3 monthlies, with 1 layer" in shown
    assert "Layer · From 7 days before the end: Every strike within 3% of the price." in shown
    refused = client.get("/products/AXA/", {"date": "2015-06-15", "price": "900000"})
    assert refused.status_code == 400 and "The most is 1000." in refused.text
    assert "Only MIXED has this." in text_of(client.get("/strike-models/SPANISH/", {"compare": "MIXED"}))
    assert "20% on each side of the price" in text_of(client.get(f"/notices/{revision.number}/"))
    assert "The first 3 monthlies" in command("ladder", "AXA", "--price", "1010", "--date", "2015-06-15")


def test_a_model_alone_answers_only_where_no_product_is_needed(api):
    layer = term("10", is_layer=True, months=1, strikes_each_side=1)
    near = term("25", applies_to="days", number=5, strikes_each_side=1)
    publish(mixed_model(), model(near, term(reach_percent="5"), layer, code="ALONE"))

    def strikes(expiry):
        answer = api("strike-models/ALONE/ladder/", price="1000", date="2015-06-01", expiry=expiry).json()
        return [Decimal(row["strike"]) for row in answer["strikes"]]

    assert strikes("2015-06-06") == [975, 990, 1000, 1010, 1025]
    assert strikes("2015-06-07") == [950, 990, 1000, 1010, 1050]
    assert strikes("2015-07-02") == [950, 1000, 1050]
    refused = api("strike-models/MIXED/ladder/", price="1000", date="2015-06-01", expiry="2015-06-19")
    assert refused.status_code == 400 and "ladders of a product" in refused.text


def test_a_reach_is_held_against_the_last_price_of_the_products_that_come_under_it():
    def faults(*changes):
        return [(problem.path, problem.message) for problem in validation.introduced(state.current(), changes)]

    wide = model(term("0.01", reach_percent="10"))
    publish(wide, convert(model="MIXED", products=["BNP"]))
    prices = [storing.NewPrice(date(2015, 6, 1), Underlying(code), Decimal(60)) for code in ("AXA", "BNP")]
    storing.store(prices, by="test")
    message = "At a price of 60, a reach of 10% gives 1201 strikes. The most is 1000. (AXA)"
    assert faults(convert("2/99", model="MIXED", products=["AXA"])) == [(("terms", 0, "reach_percent"), message)]
    assert faults(rename("Another name", "BNP")) == []
    assert len(faults(model(term("0.01", reach_percent="9")))) == 1
    assert faults(model(term("0.01", reach_percent="8"))) == []


def test_a_layers_intervals_count_towards_the_decimals():
    fine = model(term(strikes_each_side=2), term("0.125", is_layer=True, strikes_each_side=2))
    changes = [fine, new_product("NEW"), convert(model="MIXED", products=["NEW"])]
    (problem,) = validation.introduced(state.current(), changes)
    assert "need 3 decimals" in problem.message


def test_reconcile_counts_a_layers_strikes_and_names_a_price_that_is_too_high():
    publish(mixed_model(), convert(model="MIXED", day="2015-06-01", products=["AXA"], reaches_existing=True))

    def findings(price):
        rows = [f"2015-06-15,AXA,2015-06-19,{strike},{price}" for strike in (900, 1000, 1075, 1100, 1101)]
        content = "\n".join(["date,product,expiry,strike,underlying_price", *rows]).encode()
        return {each.kind: each.strikes for each in reconcile(current(), content).findings if each.strikes}

    assert findings(1010) == {"missing_strikes": ["0.01", "1025.00"], "off_grid": ["1101.00"]}
    with pytest.raises(BadFile, match="The most is 1000"):
        findings(900000)


def test_only_counts_by_months_are_fitted_to_chains():
    models = (model(term(strikes_each_side=2)), model(term(reach_percent="10")), mixed_model())
    assert [can_be_fitted(model_of(each.after)) for each in models] == [True, False, False]
