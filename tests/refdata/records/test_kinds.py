"""Each kind's declaration fits its model, and reaches the menu, the API and the files."""

import re

import pytest
from django.apps import apps
from django.contrib.admin.utils import get_fields_from_path
from django.db.models import DateField
from django.urls import reverse

from refdata.models import RECORDS, ExpiryOverride, Product, Record
from refdata.records import documents, kinds, state
from refdata.records.product_facts import contract_facts

every_kind = pytest.mark.parametrize("model", RECORDS, ids=lambda model: model.kind.name)


def admin_url(model, page, *args):
    return reverse(f"admin:refdata_{model._meta.model_name}_{page}", args=args)


def assert_starts_with(found, released):
    """A new kind may follow the released ones."""
    assert found[: len(released.split())] == released.split()


def test_every_model_of_a_record_is_listed_under_a_name_of_its_own():
    assert set(RECORDS) == {model for model in apps.get_models() if issubclass(model, Record)}
    assert len(kinds.MODELS) == len(RECORDS)


def test_the_released_kinds_keep_their_names_and_order():
    assert_starts_with(
        list(kinds.MODELS),
        "calendars cash-markets strike-models expiry-cycles groups products conversion-schedules expiry-overrides "
        "extra-strikes withdrawals amendments corporate-actions",
    )


@every_kind
def test_a_kind_refers_only_to_earlier_kinds(model):
    earlier = {each.kind.name for each in RECORDS[: RECORDS.index(model)]}
    for row_model in documents.row_models(model):
        assert set(documents.targets(row_model).values()) <= earlier


@every_kind
def test_the_admin_list_names_fields_of_the_model(model):
    declared = model.kind.admin_list
    assert set(declared.columns) <= set(documents.fields(model))
    for path in (*declared.filters, *declared.search):
        assert get_fields_from_path(model, path.removeprefix("="))


@every_kind
def test_the_api_filters_by_values_of_its_answers(model, db):
    values = documents.fields(model)
    if model is Product:
        values = contract_facts(state.current(), state.current()[kinds.PRODUCTS]["OGBL"])
    assert set(model.kind.filters) <= set(values)


@every_kind
def test_the_dates_are_date_fields(model):
    kind = model.kind
    holder = documents.parts(model)[kind.dated_part] if kind.dated_part else model
    for name in filter(None, (kind.takes_effect_on, *kind.answers_change_on)):
        assert isinstance(documents.fields(holder)[name], DateField)
    if kind.announced_on or kind.dated_part:
        assert not documents.fields(holder)[kind.takes_effect_on].null
    assert not (kind.milestones and kind.takes_effect_on)


@every_kind
def test_a_kind_with_a_sentence_or_a_run_has_a_product_and_a_day(model):
    kind = model.kind
    if kind.sentence or kind.applied_as:
        assert "product" in model.key_fields
        assert not documents.fields(model)[kind.takes_effect_on].null
    given = {"day", "product", "expiry" if model is ExpiryOverride else "values"}
    assert set(re.findall(r"%\((\w+)\)s", str(kind.sentence))) <= given


def test_each_kind_that_a_run_applies_has_an_action_of_its_own():
    actions = [model.kind.applied_as for model in RECORDS if model.kind.applied_as]
    assert_starts_with(actions, "withdrawn adjusted")
    assert len(set(actions)) == len(actions)
    assert not {"added", "changed", "deleted", "amended"}.intersection(actions)


def test_each_kind_is_in_the_menu_under_its_heading(signed_in):
    menu = {}
    for job in signed_in("maker").get(reverse("admin:index")).context["available_apps"]:
        menu[job["app_label"]] = [entry["object_name"] for entry in job["models"]]
    for model in RECORDS:
        assert model.__name__ in menu[model.kind.menu]
    in_order = {
        "products": ["Product", "Amendment", "CorporateAction", "ProductGroup", "CashMarket"],
        "strikes": ["StrikeModel", "ConversionSchedule", "ExtraStrikes", "Withdrawal"],
        "expiries": ["ExpiryCycle", "Calendar", "ExpiryOverride"],
    }
    for job, names in in_order.items():
        assert [name for name in menu[job] if name in names] == names


@every_kind
def test_each_kind_has_a_list_with_a_search_and_a_form(model, signed_in):
    maker = signed_in("maker")
    assert maker.get(admin_url(model, "changelist"), {"q": "a"}).status_code == 200
    assert maker.get(admin_url(model, "add")).status_code == 200


@every_kind
def test_each_kind_is_in_the_api_with_its_filters(model, api):
    kind = model.kind
    assert len(api(f"{kind.name}/").json()["results"]) > 0 or not state.current()[kind.name]
    for name in kind.filters:
        assert api(f"{kind.name}/", **{name: "no such value"}).json()["results"] == []
    assert api(f"{kind.name}/", misspelt="x").status_code == (400 if kind.is_strict else 200)


@every_kind
def test_each_kind_has_a_file_with_the_columns_that_it_requires(model, command):
    layout = model.kind.file
    heading = command("export_data", layout.name or model.kind.name).splitlines()[0]
    for choice in layout.required:
        assert set(choice.split("|")) <= set(heading.split(","))
