"""Which records of FIRDS files are loaded, and what is said of the others."""

import csv
from datetime import date
from decimal import Decimal
from io import StringIO

import pytest
from django.core.management import call_command
from django.core.management.base import CommandError

from refdata.ledger import bookmarks
from strikes.contracts import reading
from strikes.models import ContractIsin, Series
from strikes.series.mirror import Copy
from tests.staff import accept, edit, publish
from tests.strikes.firds.firds_files import FULL, ON_THE_DAY, axa, cancelled, isin, record, xml, zipped

pytestmark = pytest.mark.django_db


@pytest.fixture
def load(file):
    """All that the command prints for these files."""

    def run(*contents, options=ON_THE_DAY, name="load_series"):
        paths = [file(content, f"{index}.xml") for index, content in enumerate(contents, 1)]
        out = StringIO()
        call_command(name, *map(str, paths), *options, stdout=out, stderr=out)
        return out.getvalue()

    return run


def stored():
    return set(ContractIsin.objects.values_list("series__strike", "side", "isin"))


@pytest.mark.parametrize("name", [FULL, "DLTINS_20150604_01of01"])
@pytest.mark.parametrize(
    "spelled",
    [
        str,
        zipped,
        lambda text: zipped(zipped(text), "inner.zip"),
        lambda text: text.replace("001.03", "001.02").replace("><", ">\n  <"),
        lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
        lambda text: text.replace("<", "<a:").replace("<a:/", "</a:").replace("<a:?", "<?").replace("xmlns", "xmlns:a"),
    ],
)
def test_every_spelling_gives_the_same(load, name, spelled):
    load(spelled(xml(record(1, axa("22.50")), record(2, axa("22.50", "P")), name=name)))
    assert stored() == {(Decimal("22.5"), "call", isin(1)), (Decimal("22.5"), "put", isin(2))}
    assert Series.objects.count() == 1


def test_the_account_adds_up(load):
    publish(edit("products", "AXA", contract_size="100"), edit("products", "BNP", venue="XPAR"))
    records = [
        record(1, axa(20), first="2015-06-03T23:00:00Z", last="2015-06-03T23:59:59Z", kind="TermntdRcrd"),
        record(2, axa(21), last="9999-12-31T23:59:59Z"),
        record(2, axa(21), venue="XMON"),
        record(3, "FDAX SI 20150619 CS", cfi="FFICSX"),
        record(4, axa(22).replace("SI", "FI")),
        record(5, axa(22), cfi="OCASPN"),
        record(6, axa(23)),
        cancelled(6),
        cancelled(1, "XMON"),
        record(7, "AXA call"),
        record(8, axa("x")),
        record("wrong", "NOPE SI 20150619 PS AM C x 0", first="soon", size="?"),
        record(9, "BNP SI 20150619 PS AM C 50 0"),
        record(10, axa(24), last="2015-06-02T23:59:59Z"),
        record(11, axa(25), first="2015-06-04T00:50:00Z"),
        record(12, axa(26, expiry="20150515"), last="9999-12-31T23:59:59Z", expiry="2015-05-15"),
        record(13, axa(27), size=10),
        record(14, axa(28, expiry="20150610")),
    ]
    output = load(xml(*records), options=[*ON_THE_DAY, "--skip-unexplained"])
    assert stored() == {(20, "call", isin(1)), (21, "call", isin(2))}
    assert (
        "Records: 18 in all, 2 read, 16 skipped. Skipped: 2 of another venue, 1 no option, 2 flexible, "
        "1 cancelled in FIRDS, "
        "1 superseded by a later record, 2 with a name that cannot be parsed, 2 of unknown products, "
        "3 not live on the day, 1 of another contract size than the product's, 1 of expiries that no rule explains."
    ) in output
    assert "unknown products: BNP, NOPE." in output


def test_the_last_record_counts_in_whatever_order_the_files_are_given(load):
    full = xml(record(1, axa(20)), record(2, axa(21)), record(3, axa(22), first="never"), name=FULL)
    delta = xml(record(1, axa(20), last="2015-06-02T23:59:59Z"), record(3, axa(23), kind="ModfdRcrd"))
    load(delta, full)
    assert stored() == {(21, "call", isin(2)), (23, "call", isin(3))}


def test_records_are_whole_across_the_pieces_of_a_file(load):
    output = load(zipped(xml(*(record(number, axa(number)) for number in range(1, 1001)))))
    assert "1000 in all, 1000 read" in output
    assert stored() == {(number, "call", isin(number)) for number in range(1, 1001)}


def test_a_product_narrows_and_long_lists_are_cut(load):
    content = xml(record(1, axa(20)), *(record(n, f"Q{n} SI 20150619 PS AM C 5 0") for n in range(100, 130)))
    assert "Q119, … (+10)." in load(content)
    content = xml(record(1, axa(20)), record(2, "BNP SI 20150619 PS AM C 50 0"))
    assert "1 of other products" in load(content, options=[*ON_THE_DAY, "--product", "axa"])
    assert stored() == {(20, "call", isin(1))}


def test_a_missing_part_is_remarked_on(load):
    first, third = (xml(record(n, axa(20 + n)), name=f"FULINS_O_20150530_0{n}of03") for n in (1, 3))
    assert "parts of FULINS_O_20150530 are missing, so contracts may be too: 02of03." in load(first, third)


def test_a_weeklys_own_code_and_a_multiplier_of_one(load):
    publish(edit("products", "OGBL", weekly_code="OGB", contract_size="1000"))
    load(xml(record(1, "OGB2 SI 20150612 PS AM C 150.50 0", size=1, cfi="OCAFPS")))
    series = Series.objects.get()
    assert (series.chain.product_id, series.chain.week, series.strike) == ("OGBL", 2, Decimal("150.5"))
    assert series.contract_size in (None, 1000)
    publish(edit("products", "OGBL", weekly_code_until="2015-06-11"))
    with pytest.raises(CommandError, match="unknown products: OGB2"):
        load(xml(record(2, "OGB2 SI 20150612 PS AM C 151.50 0")))


def test_pence_are_reported_as_pounds(load):
    publish(edit("products", "AXA", currency="GBX"))
    with pytest.raises(CommandError, match=r"record 1 .*: AXA trades in GBX, but this chain is in USD"):
        load(xml(record(1, axa(460), currency="USD")))
    load(xml(record(1, axa(460), currency="GBP")))
    assert stored() == {(460, "call", isin(1))}


def test_a_monthly_can_expire_after_its_last_trading_day(load):
    publish(edit("products", "AXA", exercise_style="american", settlement="physical"))
    name = axa(20, expiry="20150622")
    without_last_day = record(2, axa(21, expiry="20150622"), expiry="2015-06-22")
    content = xml(record(1, name, expiry="2015-06-22", last="2015-06-19T23:59:59Z"), without_last_day)
    assert "1 of expiries that no rule explains" in load(content, options=[*ON_THE_DAY, "--skip-unexplained"])
    assert Series.objects.get().chain.expiry_date == date(2015, 6, 19)
    named = {(name, code) for name, _cfi, code in contracts(date(2015, 6, 3)) if code}
    assert named == {(axa("20.00"), isin(1))}


def test_another_style_or_settlement_is_another_contract(load):
    publish(edit("products", "AXA", exercise_style="american", settlement="physical"))
    european = axa(20).replace("AM", "EU")
    in_cash = axa(21).replace("PS", "CS")
    output = load(xml(record(1, axa(20)), record(2, european, cfi="OCESPS"), record(3, in_cash, last="soon")))
    assert stored() == {(20, "call", isin(1))}
    assert Series.objects.count() == 1
    assert "2 of another exercise style or settlement" in output
    assert f"{isin(2)} “{european}”, {isin(3)} “{in_cash}”" in output


def test_terms_that_the_product_does_not_state_are_not_compared(load):
    publish(edit("products", "AXA", exercise_style="", settlement="physical"))
    load(xml(record(1, axa(20).replace("AM", "EU"), cfi="OCESPS")))
    assert stored() == {(20, "call", isin(1))}


def test_a_record_that_contradicts_its_name_is_skipped(load):
    records = [
        record(1, axa(20, expiry="20150624"), expiry="2015-06-19", cfi="OMASPS"),
        record(2, axa(21), cfi="OPASPS"),
        record(3, axa(22, expiry="20150625"), expiry="2015-06-19"),
        record(4, axa(23), expiry="2015-07-17"),
    ]
    output = load(xml(*records))
    assert stored() == {(20, "call", isin(1))}
    assert "3 with a name that contradicts the record" in output
    assert f"{isin(2)} “{axa(21)}” (CFI OPASPS)" in output
    assert f"{isin(4)} “{axa(23)}” (XpryDt 2015-07-17)" in output


def test_a_weeklys_code_must_be_that_of_its_expiry(load):
    """12 June 2015 is the second Friday, and 26 June is the July monthly's last day."""
    publish(edit("products", "OGBL", weekly_code="OGB"))
    starts = ["OGB2 SI 20150612", "OGB1 SI 20150612", "OGB4 SI 20150626"]
    output = load(xml(*(record(n, f"{start} PS AM C 150 0", size=1) for n, start in enumerate(starts, 1))))
    assert stored() == {(150, "call", isin(1))}
    assert "2 with a weekly's code that does not fit the expiry" in output
    assert isin(2) in output and isin(3) in output


def test_a_name_that_occurs_twice_and_other_terms_are_named(load):
    publish(edit("products", "AXA", exercise_style="american", settlement="physical", underlying_kind="index"))
    output = load(xml(record(1, axa(20)), record(2, axa(20)), record(3, axa(21))))
    assert isin(1) in output and isin(2) in output and "AXA (OCASPS ≠ OCAIPS)" in output
    assert Series.objects.count() == 2
    assert stored() == {(21, "call", isin(3))}


@pytest.mark.parametrize(
    ("wrong", "said"),
    [
        (record("DE000C5ZLB76", axa(21)), r"DE000C5ZLB76\): .*check digit"),
        (record(2, axa(21), last="soon"), rf"{isin(2)}\): TermntnDt is no date: “soon”"),
        (record(2, axa(21), size="NaN"), rf"{isin(2)}\): PricMltplr is no size"),
        (record(2, axa(0)), rf"{isin(2)}\): A strike is above 0"),
        (record(None, axa(21)), r"\?\): The record has no ISIN"),
    ],
)
def test_a_fault_names_its_file_and_record(load, wrong, said):
    with pytest.raises(CommandError, match=rf"^2\.xml, record 2 \({said}"):
        load(xml(record(1, axa(20))), xml(record(3, axa(22)), wrong))
    assert not Series.objects.exists()


def test_a_stored_isin_is_corrected_only_for_a_reason(load):
    load(xml(record(1, axa(20))))
    other = xml(record(2, axa(20)))
    assert isin(1) in load(other, name="reconcile")
    with pytest.raises(CommandError, match=rf"record 1 \({isin(2)}\): .*{isin(1)}"):
        load(other)
    load(other, options=[*ON_THE_DAY, "--correct-isins", "A typing error"])
    assert ContractIsin.objects.values_list("isin", "reason").last() == (isin(2), "A typing error")


@pytest.mark.parametrize("name", ["DLTINS_20150604_01of01", "FULINS_O_20150530_01of02"])
def test_what_a_part_of_a_chain_lacks_is_not_missing(load, command, file, name):
    command("load_prices", file("date,product,price\n2015-06-02,AXA,23"))
    records = [record(1, axa(23)), record(2, axa("23.33"))]
    output = load(xml(*records, name=name), name="reconcile")
    assert "not a whole chain" in output and "off_grid" in output and "missing_" not in output
    output = load(xml(*records, name=FULL), name="reconcile")
    assert "missing_strikes" in output and "missing_expiry" in output and "whole chain" not in output


@pytest.fixture
def eurex(command):
    for update in ("index-options", "contract-terms"):
        accept(command("stage_update", update, "--user", "maker"))
    return ("--venue", "XEUR", "--date", "2021-01-15", "--skip-unexplained")


def contracts(day=date(2021, 1, 15)):
    copy = Copy(bookmarks.now(), day, None, lacks_later_days=True)
    return {(row["name"], row["cfi"], row["isin"]) for row in reading.live(copy)}


def test_esmas_own_records(load, eurex, outside):
    load(outside("data/markets/firds-sample.xml").read_bytes(), options=eurex)
    assert contracts() >= {
        ("AXA SI 20210115 PS AM P 20.60 0", "OPASPS", "DE000C5ZLB83"),
        ("AXA SI 20210115 PS AM C 0.01 0", "OCASPS", "DE000C5324N5"),
        ("ODAX SI 20210115 CS EU C 14450 0", "OCEICS", "DE000C5ZKQB5"),
    }


def test_real_contracts_come_back_with_their_names_cfis_and_isins(load, eurex, outside):
    rows = list(csv.DictReader(outside("data/markets/eurex-2021-contracts.csv").read_text().splitlines()))
    records = []
    for row in rows:
        days = {"first": f"{row['first_traded']}T00:50:00Z", "last": f"{row['expiry_date']}T23:59:59Z"}
        terms = {"cfi": row["cfi"], "size": row["multiplier"], "currency": row["currency"]}
        records.append(record(row["isin"], row["name"], expiry=row["expiry_date"], **days, **terms))
    load(zipped(xml(*records)), options=eurex)
    known = "BSN DYS1 ESL FTE GOB LOR LRC ODAX OGB3 PPX SGE SGM SND SNW SQU TOTB VVU"
    ours = [row for row in rows if row["product"] in known.split() and " FI " not in row["name"]]
    with_isin = {each for each in contracts() if each[2]}
    assert with_isin == {(row["name"], row["cfi"], row["isin"]) for row in ours}
