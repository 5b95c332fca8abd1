"""Records go out as files, and come back from them as a draft."""

import csv
import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management.base import CommandError
from openpyxl import load_workbook

from refdata.changes import decisions
from refdata.changes.content import changes_of
from refdata.files.errors import BadFile
from refdata.files.kinds.catalogue import FILES
from refdata.files.kinds.importing import plan_import
from refdata.models import ChangeRequest
from refdata.records import kinds, state
from strikes.rules import snapshot
from tests.refdata.admin.forms import form_data
from tests.staff import (
    SOON,
    amendment,
    approve,
    cycle,
    every_kind,
    publish,
    record,
    rename,
    user,
)

pytestmark = pytest.mark.django_db
RISKY = {
    "AXA": "=1+1",
    "BNP": "+x",
    "ACR": "-x",
    "AIR": "@x",
    "AFR": "\tx",
    "AOM": "'=x",
    "BSN": "#N/A",
    "BYG": '007, "x"',
}


def plan(kind, text):
    return plan_import(FILES[kind], text.encode(), state.current())


def after(kind, text):
    return {change.code: change.after for change in plan(kind, text).changes}


def faults(kind, text):
    with pytest.raises(BadFile) as caught:
        plan(kind, text)
    return [(fault.row, fault.column) for fault in caught.value.faults]


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_export_then_import_changes_nothing_and_rebuilds_everything(command, tmp_path, file_format):
    every_kind(), publish(*(rename(name, code) for code, name in RISKY.items()))
    rebuilt = {kind: {} for kind in kinds.MODELS}
    for name, file in FILES.items():
        command("export_data", name, "--format", file_format, "--output", path := tmp_path / "export")
        assert command("import_data", name, path, "--user", "maker") == "No changes.\n"
        rebuilt = state.overlay(rebuilt, plan_import(file, path.read_bytes(), rebuilt).changes)
    assert rebuilt == state.current()
    assert not ChangeRequest.objects.filter(status="draft").exists()


def test_names_stay_text_in_a_spreadsheet(command, tmp_path):
    publish(*(rename(name, code) for code, name in RISKY.items()))
    names = [row["name"] for row in csv.DictReader(io.StringIO(command("export_data", "products")))]
    assert not any(name.startswith(("=", "+", "-", "@", "\t")) for name in names)
    command("export_data", "products", "--output", tmp_path / "p.xlsx")
    cells = {row[0].value: row[1] for row in load_workbook(tmp_path / "p.xlsx").active.iter_rows()}
    assert {code: (cells[code].value, cells[code].data_type) for code in RISKY} == {
        c: (n, "s") for c, n in RISKY.items()
    }


def test_export_of_an_earlier_revision(command):
    earlier = command("export_data", "conversions", "--revision", 2)
    assert "293/08" in earlier and "234/09" not in earlier
    assert "234/09" in command("export_data", "conversions")


def test_left_out_columns_and_rows_are_kept():
    found = plan("products", "product,name\naxa,AXA SA\nBNP,BNP Paribas\n")
    assert found.counts == {"added": 0, "changed": 1, "unchanged": 1, "skipped": 0}
    assert [change.after for change in found.changes] == [record("products", "AXA") | {"name": "AXA SA"}]
    assert after("products", "product,underlying_isin,currency\nAXA,,")["AXA"] == record("products", "AXA") | {
        "underlying_isin": ""
    }


def test_eurexs_product_list():
    header = "PRODUCT_ID;PRODUCT_TYPE;PRODUCT_NAME;PRODUCT_GROUP;CURRENCY;PRODUCT_ISIN;UNDERLYING_ISIN;SHARE_ISIN;"
    found = plan(
        "products",
        f"{header}CONTRACT_SIZE;CONTRACT_MONTHS;MIN_PRICE_CHANGE;COUNTRY_CODE;GROUP_ID;CASH_MARKET_ID;\n"
        " BAS;OSTK;BASF ;Equity Options;EUR;DE000BASF111;DE000BASF111;;100;60;.01;DE;DE11;XETR;;0;0;1;0\n"
        "BASG;FSTK;BASF;Single Stock Futures;EUR;;DE000BASF111;;100;36;.0001;DE;DE01;XETR;;0;0;0;0\n",
    )
    expected = {"code": "BAS", "name": "BASF", "group": "DE11", "cycle": "EQUITY-60", "tick_size": "0.01"}
    assert (found.counts["skipped"], len(found.changes)) == (1, 1)
    assert expected.items() <= found.changes[0].after.items()


def test_bands_are_replaced_whole_in_any_order():
    text = (
        "model,term_months,strikes_each_side,from,to,interval\nSPANISH,,2,10,,2\nSPANISH,6,3,0,,1\nSPANISH,,2,0,10,0.50"
    )
    model = after("bands", text)["SPANISH"]
    assert model["name"] == "Spanish intervals"
    assert [(t["months"], [tuple(b.values()) for b in t["bands"]]) for t in model["terms"]] == [
        (6, [("0", None, "1")]),
        (None, [("0", "10", "0.5"), ("10", None, "2")]),
    ]


def test_conversions_and_holidays_are_added_to_those_there():
    schedule = after(
        "conversions", f"schedule,effective_date,model,product\n234/09,{SOON},SPANISH,AXA\n234/09,{SOON},SPANISH,BNP"
    )
    assert schedule["234/09"]["conversions"][:3] == record(kinds.SCHEDULES, "234/09")["conversions"]
    assert schedule["234/09"]["conversions"][3]["products"] == ["AXA", "BNP"]
    holidays = after("holidays", "calendar,date\nEUREX,2050-06-07\nEUREX,2015-04-03")["EUREX"]["holidays"]
    assert [day for day in holidays if day not in record(kinds.CALENDARS, "EUREX")["holidays"]] == [
        {"date": "2050-06-07", "name": "", "announced_on": str(snapshot.current().exchange.after(snapshot.today()))}
    ]


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        (
            "products",
            "product,name,group,max_term_months,strike_decimals\nA,a,DE11,12,2\nB,b,XX,x,2\nA,a,DE11,12,2\nC,c,DE11,36,2\n,d,DE11,12,2\nE,e,DE11,12,0",
            {
                (3, "group"),
                (3, "max_term_months"),
                (4, "product"),
                (5, "max_term_months"),
                (6, "product"),
                (7, "strike_decimals"),
            },
        ),
        ("products", "product,name\nNEW,x", {(2, "group"), (2, "max_term_months")}),
        (
            "bands",
            "model,term_months,strikes_each_side,from,to,interval\nA,,3,26,,2\nA,,4,0,24,2\nB,,3,0,,x\nC,,3,0,,1\nC,,3,0,,2",
            {(2, "from"), (3, "strikes_each_side"), (4, "interval"), (6, "from")},
        ),
        (
            "conversions",
            "schedule,effective_date,model,group,product\n1,2030-01-02,NOPE,FR11,\n1,2030-01-03,SPANISH,,NOPE\n1,2030-01-03,SPANISH,FR11,AXA",
            {(2, "model"), (3, "product"), (4, "group")},
        ),
        ("holidays", "calendar,date\nEUREX,2070-01-02\nEUREX,2050-06-07\nEUREX,07.06.2050", {(2, "date"), (4, "date")}),
    ],
)
def test_all_errors_come_at_once_with_row_and_column(kind, text, expected):
    assert set(faults(kind, text)) == expected


def test_a_file_of_the_wrong_kind():
    with pytest.raises(
        BadFile, match=r"Expected the columns product, name, group, max_term_months .* Found date, product, price"
    ):
        plan("products", "date,product,price\n2010-01-12,AXA,16")


def test_the_command_stages_a_draft_for_makers_only(command, file):
    path = file("product,name,group,max_term_months\nSAP,SAP,DE11,60\n")
    with pytest.raises(CommandError, match="maker role"):
        command("import_data", "products", path, "--user", "checker", "--dry-run")
    assert "Product SAP: added" in command("import_data", "products", path, "--user", "maker", "--dry-run")
    assert ChangeRequest.objects.count() == 3
    pk = int(command("import_data", "products", path, "--user", "maker").split()[-1])
    path = file(f"schedule,effective_date,model,product\n1/27,{SOON},SPANISH,SAP")
    command("import_data", "conversions", path, "--user", "maker", "--into", pk)
    assert record("products", "SAP") is None
    assert approve(decisions.submit(user=user("maker"), request=ChangeRequest.objects.get(pk=pk))).entries.count() == 2


def test_the_admin_previews_first_and_stages_what_it_showed(signed_in):
    maker, upload = signed_in("maker"), SimpleUploadedFile("p.csv", b"product;tick_size\nAXA;1,000")
    url = maker.post("/admin/refdata/product/import/", {"file": upload})["Location"]
    assert "--decimal" in maker.get(url).text
    assert signed_in("maker2").get(url).status_code == 302
    shown = form_data(maker.get(url := f"{url}decimal=comma"))
    publish(rename("AXA SA"))
    again = maker.post(url, shown)
    assert ("changed after the preview" in again.text, ChangeRequest.objects.count()) == (True, 4)
    maker.post(url, form_data(again)), maker.post(url, form_data(again))
    (change,) = changes_of(ChangeRequest.objects.get(status="draft"))
    assert (change.after["name"], change.after["tick_size"]) == ("AXA SA", "1")


def test_the_admin_exports_the_filtered_rows_and_an_empty_template(signed_in):
    def lines(url):
        return signed_in("auditor").get(f"/admin/refdata/product/{url}").content.decode("utf-8-sig").splitlines()

    assert [line[:3] for line in lines("export.csv?group__code__exact=BE11&q=so")[1:]] == ["SOF", "SOL"]
    assert lines("template.csv") == lines("export.csv")[:1]


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_names_that_look_like_faults_come_back_from_an_export(command, tmp_path, file_format):
    publish(rename("N/A"), rename("'nan", "BNP"), rename("A_x000D_", "ACR"))
    command("export_data", "products", "--format", file_format, "--output", tmp_path / "export")
    assert command("import_data", "products", tmp_path / "export", "--user", "maker") == "No changes.\n"
    assert record(kinds.PRODUCTS, "AXA")["name"] == "N/A"


def test_exports_keep_the_first_listing_and_todays_list_does_not_rewrite_it(command):
    publish(amendment("AXA", "2016-01-04", name="Globex"))
    assert "Globex" not in command("export_data", "products")
    found = plan_import(FILES["products"], b"product,name\nAXA,Globex", state.current())
    assert found.changes == [] and "by amendment already" in found.remarks[0]


@pytest.mark.parametrize(
    ("row", "cycle"),
    [("AXA,EQUITY-60,24", "EQUITY-24"), ("AXA,EQUITY-12,60", "EQUITY-12"), ("AXA,EQUITY-12,12", "EQUITY-12")],
)
def test_whichever_of_cycle_and_term_was_edited_counts(row, cycle):
    text = f"product,cycle,max_term_months\n{row}"
    assert plan_import(FILES["products"], text.encode(), state.current()).changes[0].after["cycle"] == cycle
    with pytest.raises(BadFile, match="EQUITY-12 has a maximum term of 12"):
        plan_import(FILES["products"], b"product,cycle,max_term_months\nAXA,EQUITY-12,24", state.current())


def test_two_on_one_day_are_refused():
    text = f"product,effective_date,name\nAXA,{SOON},One\nAXA,{SOON},Two"
    with pytest.raises(BadFile, match="in row 2 already"):
        plan_import(FILES["amendments"], text.encode(), state.current())


def test_a_term_keeps_naming_the_cycle_that_had_it_first(command, file):
    publish(cycle("A-60", lepo_expiries=0), cycle("B-72", max_term_months=72), cycle("C-72", max_term_months=72))
    header = "product,name,group,max_term_months\n"
    assert "EQUITY-60" in command(
        "import_data", "products", file(f"{header}NEW,,DE11,60"), "--user", "maker", "--dry-run"
    )
    with pytest.raises(CommandError, match="B-72, C-72 all have this maximum term"):
        command("import_data", "products", file(f"{header}NEW,,DE11,72"), "--user", "maker")


def test_holidays_carry_a_zone_and_weekend_sessions(command):
    rows = "calendar,date,time_zone,open\nEUREX,2030-01-05,Asia/Taipei,yes\nEUREX,2030-01-05,,\nEUREX,2030-01-12,,yes\n"
    publish(*plan("holidays", rows).changes)
    calendar = record(kinds.CALENDARS, "EUREX")
    assert calendar["time_zone"] == "Asia/Taipei"
    assert [each["date"] for each in calendar["open_days"]] == ["2030-01-05", "2030-01-12"]
    assert "2030-01-05" in [each["date"] for each in calendar["holidays"]]
    exported = command("export_data", "holidays")
    assert exported.splitlines()[0].endswith("announced_on,time_zone,open")
    assert not plan("holidays", exported).changes
    assert faults("holidays", "calendar,date,open\nEUREX,2030-01-07,yes\n") == [(2, "date")]
