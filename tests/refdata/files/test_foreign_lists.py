"""Other people's lists, and how their headings are matched to ours."""

import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.core.management.base import CommandError

from refdata.files.errors import BadFile
from refdata.files.kinds.catalogue import FILES
from refdata.files.kinds.importing import plan_import
from refdata.records import state
from strikes.models import SettlementPrice

EUREX = "PRODUCT_ID;PRODUCT_TYPE;PRODUCT_NAME;PRODUCT_GROUP;CURRENCY;MIN_PRICE_CHANGE;GROUP_ID"
MARKETS = "MIC,OPERATING MIC,OPRT/SGMT,MARKET NAME-INSTITUTION DESCRIPTION,LEGAL ENTITY NAME\nXWAR,XWAR,OPRT,Warsaw,GPW"


def plan(text):
    return plan_import(FILES["products"], text.encode(), state.current())


def test_eurexs_list_without_the_term_updates_products_and_adds_none(db):
    (change,) = plan(f"{EUREX}\nAXA;OSTK;AXA SA;OPTIONS;EUR;0.01;FR11\nFGBL;FBND;Bund;FUTURES;EUR;0.01;DE01").changes
    assert (change.after["name"], change.after["cycle"]) == ("AXA SA", "EQUITY-60")
    with pytest.raises(BadFile, match="Row 2, column max_term_months"):
        plan(f"{EUREX}\nZAA;OSTK;Alpha;OPTIONS;EUR;0.01;DE12")
    with pytest.raises(BadFile, match=r"None of the file's rows was read.*FBND \(1\)\. Rows: 2"):
        plan(f"{EUREX}\nFGBL;FBND;Bund;FUTURES;EUR;0.01;DE01")


def test_eurexs_list_with_the_users_own_columns(db):
    found = plan(f"{EUREX};max_term_months;listed_from\nZAA;OSTK;Alpha;OPTIONS;EUR;0.01;DE12;24;2027-03-01")
    assert (found.changes[0].after["listed_from"], found.changes[0].after["cycle"]) == ("2027-03-01", "EQUITY-24")
    assert found.remarks == ["These columns were ignored: PRODUCT_GROUP."]


def test_a_type_column_of_the_users_own(db):
    found = plan("product,name,group,max_term_months,product_type\nZAA,Alpha,DE11,60,Equity option")
    assert (found.counts["added"], found.remarks) == (1, ["These columns were ignored: product_type."])


def test_headings_are_matched_on_the_command_line(command, file):
    start = ["import_data", "cash-markets", file(MARKETS), "--user", "maker", "--dry-run"]
    with pytest.raises(CommandError, match="--column theirs=ours"):
        command(*start)
    for wrong, message in (("MIC=market", "no column market"), ("MICS=cash_market", "no heading MICS")):
        with pytest.raises(CommandError, match=message):
            command(*start, "--column", wrong)
    assert "XWAR: added\n  Name: – → GPW" in command(
        *start, "--column=mic=cash_market", "--column=Legal entity name=name"
    )


def test_a_match_beats_the_heading_that_we_would_take(command, file):
    command("load_prices", file("date,product,price,settle\n2015-06-03,AXA,1,22.88"), "--column", "settle=price")
    assert float(SettlementPrice.objects.get().price) == 22.88


@pytest.mark.parametrize(
    ("url", "text", "chosen", "result"),
    [
        ("refdata/cashmarket/import/", MARKETS, ["cash_market", "", "", "name", ""], "1 added"),
        (
            "refdata/product/import/",
            "Eurex Symbol;Company;Gruppenkennung;Maximum term (months);Share ISIN;Sector\nZAA;Alpha;DE11;24;;Cars",
            ["product", "name", "group", "max_term_months", "underlying_isin", ""],
            "1 added",
        ),
        (
            "strikes/settlementprice/upload/",
            "Handelstag;Ticker;Last price;Settlement\n03.06.2015;AXA;22,9;22,88",
            ["date", "product", "", "price"],
            "1 added",
        ),
        (
            "strikes/series/reconcile/",
            "Date,Symbol,Expiry date,Exercise price\n2015-06-03,AXA,2015-06-19,23",
            ["date", "product", "expiry", "strike"],
            "0 of 1 known",
        ),
    ],
)
def test_a_page_proposes_the_likely_matches(signed_in, url, text, chosen, result):
    client = signed_in("admin")
    page = client.post(f"/admin/{url}", {"file": SimpleUploadedFile("f.csv", text.encode())}, follow=True)
    theirs, ours = zip(*page.context["matching"].pairs, strict=True)
    assert list(ours) == chosen and "headings are not ours" in page.text
    assert result in client.get(page.redirect_chain[-1][0].split("?")[0], {"theirs": theirs, "ours": ours}).text


def test_an_exchanges_file_of_all_prices(db, file, signed_in):
    text = "date,product,price\n2015-06-03,AXA,22.88\n2015-06-03,BRK.B,n/a\n2015-06-03,FEU3,-0.1"
    with pytest.raises(CommandError, match="Row 4, column product: Unknown"):
        call_command("load_prices", file(text))
    remarks = io.StringIO()
    call_command("load_prices", file(text), "--skip-unknown", stdout=io.StringIO(), stderr=remarks)
    assert remarks.getvalue().splitlines() == [
        "2 unknown products were skipped: BRK.B, FEU3. Rows: 3–4.",
        "Rows: 1 read, 2 skipped.",
    ]
    with pytest.raises(CommandError, match="None of the file's rows was read"):
        call_command("load_prices", file(text.replace("AXA", "AXX")), "--skip-unknown")
    data = {"file": SimpleUploadedFile("f.csv", text.encode()), "skip_unknown": "on"}
    assert "1 unchanged" in signed_in("operator").post("/admin/strikes/settlementprice/upload/", data, follow=True).text
