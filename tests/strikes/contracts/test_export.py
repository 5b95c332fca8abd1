"""The live contracts as a file. The FIX messages are taken apart here by hand, without the library that wrote them."""

import csv

import pytest
from django.core.management.base import CommandError

from refdata.records import kinds
from tests.staff import edit, new_product, publish

pytestmark = pytest.mark.django_db
AMERICAN = {"exercise_style": "american", "settlement": "physical", "venue": "XEUR"}


@pytest.fixture
def export(command, file, tmp_path):
    def run(rows, *options, name="out.fix"):
        command("load_series", file(f"product,expiry,strike,version,contract_size\n{rows}"), "--date", "2015-06-03")
        command("export_contracts", "--date", "2015-06-03", "--output", tmp_path / name, *options)
        return (tmp_path / name).read_bytes()

    return run


def fields(message):
    return [tuple(field.split("=", 1)) for field in message.decode("ascii").split("\x01")[:-1]]


def messages(content):
    return [dict(fields(line)) for line in content.splitlines()]


def test_a_share_option_has_every_tag(export, command, file):
    publish(edit(kinds.PRODUCTS, "AXA", underlying_kind="share", contract_size="100", **AMERICAN))
    isins = "date,product,expiry,strike,side,isin\n2015-06-03,AXA,2015-07-17,23.5,call,DE000C5ZLB75"
    command("load_series", file(isins))
    call, put = messages(export("AXA,2015-07-17,23.5,0,", "--sender", "US", "--target", "THEM"))
    framing = {tag: call.pop(tag) for tag in ("9", "10", "52", "48")}
    assert call == {
        "8": "FIXT.1.1",
        "35": "d",
        "1128": "9",
        "49": "US",
        "56": "THEM",
        "34": "1",
        "55": "AXA",
        "22": "M",
        "207": "XEUR",
        "454": "1",
        "455": "DE000C5ZLB75",
        "456": "4",
        "107": "AXA SI 20150717 PS AM C 23.50 0",
        "461": "OCASPS",
        "167": "OPT",
        "200": "201507",
        "541": "20150717",
        "201": "1",
        "202": "23.50",
        "206": "0",
        "231": "100",
        "15": "EUR",
        "1193": "P",
        "1194": "1",
        "711": "1",
        "311": "[N/A]",
        "309": "FR0000120628",
        "305": "4",
    }
    assert (put["34"], put["201"], put["461"], put["48"]) == ("2", "0", "OPASPS", framing["48"].replace("C", "P"))
    assert "454" not in put


def test_length_and_checksum_are_right_and_unknown_values_are_left_out(export):
    lines = export("AXA,2015-06-19,0.01,0,\nAXA,2015-06-19,23.17,10,104.5").splitlines()
    for line in lines:
        before_checksum = line[: line.rindex(b"10=")]
        body = before_checksum.split(b"\x01", 2)[2]
        assert [tag for tag, _value in fields(line)[:3]] == ["8", "9", "35"]
        assert fields(line)[1] == ("9", str(len(body)))
        assert fields(line)[-1] == ("10", f"{sum(before_checksum) % 256:03}")
        assert all(value for _tag, value in fields(line))
    lepo, adjusted, _put = messages(b"\n".join(lines))
    assert {"107", "461", "207", "231", "1193", "1194"}.isdisjoint(lepo)
    assert (lepo["206"], adjusted["231"], "206" in adjusted) == ("0", "104.5", False)


def test_a_bond_weekly_has_the_month_of_its_own_day(export):
    found = messages(export("OGBL,2015-06-12,155,0,\nOGBL,2015-06-26,155,0,"))
    assert sorted({(each["541"], each["200"], each["167"], each["311"], each["313"]) for each in found}) == [
        ("20150612", "201506w2", "OOF", "FGBL", "201509"),
        ("20150626", "201507", "OOF", "FGBL", "201509"),
    ]


def test_pence_become_pounds_but_not_in_the_name(export):
    publish(new_product("UK", currency="GBX", underlying_kind="share", **AMERICAN))
    call, _put = messages(export("UK,2015-07-17,1240,0,"))
    assert (call["202"], call["15"], call["107"]) == ("12.40", "GBP", "UK SI 20150717 PS AM C 1240.00 0")


def test_the_csv_is_the_apis(export, api):
    content = export("AXA,2015-07-17,23,0,\nBNP,2015-07-17,54,0,", "--product", "axa", name="out.csv")
    assert [(row["product"], row["side"]) for row in csv.DictReader(content.decode().splitlines())] == [
        ("AXA", "call"),
        ("AXA", "put"),
    ]
    assert content == api("contracts/", date="2015-06-03", product="AXA", format="csv").getvalue()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--product", "NOPE"], "NOPE"),
        (["--sender", "Bö"], "ASCII"),
        (["--date", "2015-02-30"], "date"),
        (["--output", "out.xlsx"], "cannot end in .xlsx"),
    ],
)
def test_bad_options_leave_the_earlier_file(command, file, options, cause):
    earlier = file("earlier", "out.fix")
    with pytest.raises(CommandError, match=cause):
        command("export_contracts", "--output", earlier, *options)
    assert earlier.read_text() == "earlier"
