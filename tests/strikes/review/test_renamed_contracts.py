"""The terms and names of a product's contracts as reference data: in files, the form, the review and the pages."""

import pytest
from django.core.management.base import CommandError

from refdata.changes.content import Review
from refdata.records import kinds, state
from strikes.models import Series
from tests.staff import accept, corporate_action, draft, drafted, edit, publish

pytestmark = pytest.mark.django_db
STATED = {"exercise_style": "american", "settlement": "physical"}
PATTERN = "{product}{yymm}-{side}-{strike}"


@pytest.mark.parametrize(
    ("before", "after", "named"),
    [
        ({}, STATED | {"name_pattern": PATTERN, "weekly_code": "AX"}, None),
        (STATED, {"venue": "XEUR", "underlying_kind": "share"}, None),
        (STATED, {"exercise_style": "european", "settlement": ""}, "exercise style, settlement"),
        (STATED, {"name_pattern": PATTERN}, "pattern of the contracts' names"),
        ({"weekly_code": "AX"}, {"weekly_code_until": "2015-06-05"}, "weeklies' own code until"),
    ],
)
def test_only_overwriting_what_listed_contracts_have_is_warned_of(load, run, before, after, named):
    if before:
        publish(*(edit(kinds.PRODUCTS, code, **before) for code in ("AXA", "BNP")))
    load("2015-06-02,AXA,22")
    run("2015-06-03", "AXA")
    warnings = Review(draft(*(edit(kinds.PRODUCTS, code, **after) for code in ("AXA", "BNP")))).warnings
    assert [f"({named}): AXA." in warning for warning in warnings] == ([True] if named else [])


def test_series_from_before_the_size_stay_and_are_adjusted_from_it(load, run, command):
    load("2015-06-02,AXA,22", "2015-06-03,AXA,22")
    run("2015-06-03", "AXA")
    accept(command("stage_update", "contract-terms", "--user", "maker"))
    assert set(Series.objects.values_list("contract_size", flat=True)) == {None}
    publish(corporate_action("AXA", "2015-06-04", shares_before="1", shares_after="2"))
    run("2015-06-04", "AXA")
    new = Series.objects.filter(listed_on="2015-06-04", is_lepo=False)
    assert set(new.values_list("version", "contract_size")) == {(0, 100), (1, 200)}


def test_a_file_gives_terms_in_any_case_or_in_the_words_of_iso_20022(command, file, api):
    header = "product,exercise_style,settlement,underlying_kind,venue,weekly_code\n"
    with pytest.raises(CommandError, match="bermudan"):
        command("import_data", "products", file(f"{header}AXA,Bermudan,,,,"), "--user", "maker")
    rows = "AXA,AMER,PHYS,Share,xeur,ax\nBNP,European,CASH,INDEX,XEUR,\nCAR,euro,,,,"
    command("import_data", "products", file(header + rows), "--user", "maker")
    names = header.strip().split(",")[1:]
    assert {code: [product[name] for name in names] for code, product in drafted().items()} == {
        "AXA": ["american", "physical", "share", "XEUR", "AX"],
        "BNP": ["european", "cash", "index", "XEUR", ""],
        "CAR": ["european", "", "", "", ""],
    }
    exported = api("products/AXA/", format="csv").text.splitlines()[0]
    assert exported.endswith(
        "rounding,exercise_style,settlement,underlying_kind,venue,name_pattern,weekly_code,weekly_code_until"
    )


def test_the_pages_and_the_notice_say_the_terms(signed_in):
    client = signed_in("maker")
    assert "focus=settlement&amp;when=always" in client.get("/admin/refdata/product/AXA/?tab=rules").text
    publish(edit(kinds.PRODUCTS, "AXA", **STATED))
    assert "American" in client.get("/products/AXA/").text
    publish(edit(kinds.PRODUCTS, "AXA", exercise_style="european", settlement=""))
    notice = client.get(f"/notices/{state.latest().number}/").text
    assert "“exercise style” changes from American to European" in notice
    assert "“settlement” is no longer stated" in notice
