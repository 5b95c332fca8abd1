"""ISINs in chains files: reading, storing and correcting them. The ISINs are real ones of Eurex's."""

import csv
from zipfile import ZipFile

import pytest
from django.core.management.base import CommandError
from django.utils import timezone

from refdata.files.errors import BadFile
from refdata.files.reading.reader import ReadOptions
from refdata.models import LedgerEntry
from refdata.records import kinds
from strikes.chains.chain_files import read_chains
from strikes.chains.isin_differences import differing_isins
from strikes.chains.loading import load_series
from strikes.contracts.isins import isins_of
from strikes.contracts.lines import first_ids
from strikes.models import ContractIsin, Run, Series
from strikes.rules import snapshot
from tests.refdata.audit.tampering import tamper
from tests.staff import corporate_action, edit, publish, reversal, withdrawal
from tests.strikes import wrong_actions

pytestmark = pytest.mark.django_db
A, B, C, D = "DE000C54LY34", "DE000C54LY42", "DE000C5WX6Q4", "DE000C5WX6R2"
SIZED = "strike,version,contract_size,side,isin"


def content(*rows, columns="strike,side,isin", day=3):
    lines = [f"2015-06-{day:02},AXA,2015-07-17,{row}" for row in rows]
    return "\n".join([f"date,product,expiry,{columns}", *lines]).encode()


def take(*rows, by="anna", reason="", **how):
    return load_series(snapshot.current(), content(*rows, **how), by=by, correct_isins=reason)


def held():
    """The ISINs of the series that have not ended, by strike and side."""
    live = Series.objects.filter(end=None).in_bulk()
    by_line = {first: live[pk] for pk, first in first_ids(live).items()}
    return {f"{float(by_line[line].strike):g} {side}": isin for (line, side), isin in isins_of(by_line).items()}


@pytest.mark.parametrize(
    ("columns", "rows"),
    [
        ("strike,side,isin", [f"22,call,{A}", f"22,Put,{B}", f"22,put,{B}", "23,call,"]),
        ("strike,Put/Call,ISIN", [f"22,C,{A.lower()}", f"22,P, {B}", "23,C,N/A"]),
        ("strike,call_isin,put_isin", [f"22,{A},{B}", "23,,-"]),
        (SIZED, [f"22,0,100,C,{A}", f"22,0,,P,{B}", "23,0,100,C,"]),
    ],
)
def test_each_form_stores_its_isins_once(columns, rows):
    assert take(*rows, columns=columns).summary.startswith("2 strikes added, 0 were listed already; 2 ISINs stored")
    assert LedgerEntry.objects.first().data["isins_stored"] == 2
    assert "0 ISINs stored, 2 were known already" in take(*rows, columns=columns).summary
    assert held() == {"22 call": A, "22 put": B}
    assert (Series.objects.count(), ContractIsin.objects.count()) == (2, 2)


@pytest.mark.parametrize(
    ("columns", "rows"),
    [
        ("strikes,isin", ["22 23,FR0000120628"]),
        ("strike,isin", ["22,N/A", "23,anything"]),
        ("strike,side", ["22,buy", "23,sell"]),
        ("strike,side,isin", [f"22,bid,{A}", f"23,ask,{B}"]),
        ("strike,side,isin", ["22,C,FR0000120628", "23,C,FR0000120628"]),
        ("strike,side,isin", [f"22,C,{A}", f"22,P,{A}", f"23,C,{A}"]),
        ("strike,side,call_put", ["22,buy,C", "23,buy,P"]),
    ],
)
def test_a_users_own_columns_of_these_names_are_ignored(columns, rows):
    publish(edit(kinds.PRODUCTS, "AXA", underlying_isin="FR0000120628", contract_size="100"))
    imported = take(*rows, columns=columns)
    assert imported.summary == "2 strikes added, 0 were listed already"
    assert any("These columns were ignored" in remark for remark in imported.remarks)
    assert LedgerEntry.objects.first().data.keys() == {"listed", "revision"}


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (["23,C,DE000C5WX6Q5"], "Row 3, column isin: The ISIN DE000C5WX6Q5 has the check digit 5, but .* give 4"),
        (["23,C,12345"], "“12345” is no ISIN"),
        ([f"23,both,{C}"], "Row 3, column side: An ISIN needs its side"),
        ([f"24,P,{D}"], f"gives the ISIN {D} to AXA 2015-07-17 24 put, and in row 2 to AXA 2015-07-17 24 call"),
        ([f"0.01,P,{C}"], f"A LEPO is a call only.* 0.01 put the ISIN {C}"),
        ([f"22,C,{C}"], f"22 call has the ISIN {A}, but the file gives {C}"),
        ([f"23,C,{A}"], f"{A} belongs to AXA 2015-07-17 22 call, but the file gives it to AXA 2015-07-17 23 call"),
    ],
)
def test_a_wrong_isin_is_named_and_nothing_is_stored(rows, said):
    take(f"22,C,{A}")
    with pytest.raises(BadFile, match=said):
        take(f"24,C,{D}", *rows)
    assert (Series.objects.count(), ContractIsin.objects.count(), Run.objects.count()) == (1, 1, 1)


def test_an_isin_needs_one_strike():
    with pytest.raises(BadFile, match="belongs to one strike"):
        take(f"22 23,{A}", columns="strikes,call_isin")


def test_days_of_one_file_must_agree_even_in_a_correction():
    two_days = content(f"22,C,{A}") + f"\n2015-06-04,AXA,2015-07-17,22,C,{B}".encode()
    with pytest.raises(BadFile, match=f"the ISIN {B}, but row 2 gives it {A}"):
        load_series(snapshot.current(), two_days, by="anna", correct_isins="Wrong")


def test_a_correction_is_named_and_shown_with_its_reason(signed_in):
    take(f"22,C,{A}", f"22,P,{B}", f"23,C,{C}")
    rows = (f"22,C,{B}", f"22,P,{A}", f"24,C,{C}")
    chains, _table = read_chains(content(*rows))
    assert [each.stored for each in differing_isins(snapshot.current(), chains)] == [A, B]
    with pytest.raises(BadFile, match="at most 200"):
        take(*rows, reason="x" * 201)
    assert take(*rows, reason="<b>Swapped</b>").warnings == [
        f"Corrected: AXA 2015-07-17 22 call has the ISIN {B} in place of {A}.",
        f"Corrected: AXA 2015-07-17 22 put has the ISIN {A} in place of {B}.",
        f"Corrected: AXA 2015-07-17 23 call no longer has the ISIN {C}.",
    ]
    assert held() == {"22 call": B, "22 put": A, "24 call": C}
    page = signed_in("auditor").get(f"/admin/strikes/run/{Run.objects.latest('id').pk}/change/").text
    assert "&lt;b&gt;Swapped" in page
    assert f"{C} → no ISIN" in page
    assert not take(*rows, reason="Again").isins.changes


def test_a_second_person_corrects_but_one_may_add(settings):
    take(f"22,C,{A}")
    settings.STRIKEBOOK_SECOND_PERSON = True
    imported = take(f"22,P,{B}", f"23,C,{C}")
    assert (imported.added, imported.isins.stored, imported.isins.left_out) == (0, 1, 1)
    for row in (f"22,C,{D}", f"22,C,{B}"):
        with pytest.raises(BadFile, match="anna loaded the stored ISIN"):
            take(row, reason="Wrong")
    take(f"22,C,{D}", reason="Wrong", by="ben")
    assert held() == {"22 call": D, "22 put": B}


def test_an_isin_of_an_earlier_day_outlives_an_adjustment_and_its_reversal():
    wrong_actions.list_share()
    wrong_actions.apply_wrong_action()
    take(f"100,C,{A}")
    assert held() == {"50 call": A}
    assert take(f"50,1,200,C,{A}", f"50,1,200,P,{B}", columns=SIZED, day=4).isins.known == 1
    publish(reversal("AXA", wrong_actions.EX_DATE, "2015-06-05"))
    wrong_actions.run_on(5)
    assert held() == {"100 call": A, "100 put": B}


def test_a_series_that_is_yet_to_be_adjusted_takes_no_isin_of_the_ex_date():
    wrong_actions.list_share()
    publish(corporate_action("AXA", wrong_actions.EX_DATE, **wrong_actions.SPLIT))
    assert "Run the day first" in take(f"100,C,{A}", day=4).remarks[-1]
    assert held() == {}


def test_a_strike_that_is_listed_again_may_take_its_old_isin(run):
    take(f"22,C,{A}", f"23,C,{B}")
    publish(withdrawal("AXA", "2015-06-04", contract_month="2015-07", strikes="22"))
    run("2015-06-04", "AXA")
    with pytest.raises(BadFile, match="belongs to"):
        take(f"24,C,{A}", day=5)
    assert take(f"22,C,{A}", day=5).added == 1
    assert held() == {"22 call": A, "23 call": B}


def test_adjusted_series_of_one_strike_are_paired_by_size():
    rows = (f"22,1,104.5,C,{A}", f"22,1,110.25,P,{D}", f"22,1,110.25,C,{C}", f"22,1,104.5,P,{B}")
    take(rows[0], columns=SIZED)
    assert take(rows[2], columns=SIZED).isins.left_out == 1
    assert take(*rows, columns=SIZED).added == 1
    again = take(*reversed(rows), columns=SIZED)
    assert (again.added, again.isins.known) == (0, 4)
    sizes = dict(ContractIsin.objects.values_list("isin", "series__contract_size"))
    assert sizes == {A: 104.5, B: 104.5, C: 110.25, D: 110.25}


@pytest.mark.parametrize("version", [0, 1])
def test_contracts_that_cannot_be_told_apart_are_named_and_get_no_isin(version):
    imported = take(f"22,{version},100,C,{A}", f"22,{version},100,C,{B}", f"23,0,100,C,{C}", columns=SIZED)
    assert imported.added == 2
    assert A in imported.remarks[-1]
    assert B in imported.remarks[-1]
    assert held() == {"23 call": C}


def test_the_csv_of_contracts_loads(client):
    take(f"22,C,{A}", f"22,P,{B}", "23,C,")
    given = client.get("/api/v1/contracts/?date=2015-06-03&format=csv").getvalue()
    options = ReadOptions(day=Run.objects.get().date)
    imported = load_series(snapshot.current(), given, options, by="anna")
    assert (imported.added, imported.known, imported.isins.known) == (0, 2, 2)


def test_real_contracts_keep_their_isins(outside):
    """TUI has standard and adjusted series of the same strikes. Its rows are loaded as another share's."""
    with outside("data/markets/eurex-2021-contracts.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["product"] == "TUI"]
    columns = ("strike", "version", "multiplier", "call_put", "isin")
    take(*(",".join(row[name] for name in columns) for row in rows), columns=SIZED)
    stored = ContractIsin.objects.values_list("isin", "series__strike", "series__version", "side")
    assert {(isin, f"{strike:.2f}", str(version), side[0].upper()) for isin, strike, version, side in stored} == {
        (row["isin"], row["strike"], row["version"], row["call_put"]) for row in rows
    }


def test_a_pack_has_the_isins(command, tmp_path):
    take(f"22,C,{A}")
    take(f"22,C,{B}", reason="=Wrong")
    command("export_evidence", "--from", "2020-01-01", "--to", timezone.localdate(), "--output", tmp_path / "pack.zip")
    lines = ZipFile(tmp_path / "pack.zip").read("isins.csv").decode().splitlines()
    assert [line.split(",")[2:5] for line in lines[1:]] == [["call", A, ""], ["call", B, "'=Wrong"]]


@pytest.mark.parametrize(
    "statement",
    [
        f"UPDATE strikes_contractisin SET isin = '{B}'",
        "DELETE FROM strikes_contractisin",
        "INSERT INTO strikes_contractisin (series_id, side, isin, run_id, reason) "
        "SELECT series_id, 'put', isin, run_id, reason FROM strikes_contractisin",
    ],
)
def test_a_changed_or_smuggled_isin_is_found(command, statement):
    take(f"22,C,{A}")
    command("verify_audit")
    tamper(statement)
    with pytest.raises(CommandError, match="isin"):
        command("verify_audit")
