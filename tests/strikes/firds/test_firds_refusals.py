"""Files that are not read, and why."""

import gzip

import pytest
from django.core.management.base import CommandError

from strikes.firds import limits
from strikes.models import Series
from tests.strikes.firds.firds_files import ON_THE_DAY, axa, record, xml, zipped

pytestmark = pytest.mark.django_db
SOUND = xml(record(1, axa(20)))
LONG = xml(*(record(number, axa(number)) for number in range(1, 301)))
CHAINS = "date,product,expiry,strike\n2015-06-03,AXA,2015-06-19,20"


def with_element(markup):
    return SOUND.replace("<FullNm>", f"{markup}<FullNm>")


@pytest.mark.parametrize("name", ["load_series", "reconcile"])
@pytest.mark.parametrize(
    ("content", "options", "said"),
    [
        (SOUND, (), r"--venue XEUR.*--date"),
        (zipped(SOUND), ("--date", "2015-06-03"), r"\(--venue XEUR\)\.$"),
        (gzip.compress(SOUND.encode()), ("--venue", "xeur"), r"^A FIRDS file has contracts of many days"),
        (SOUND, ("--venue", "XMON", "--date", "2015-06-03"), "Only Eurex's names"),
        (SOUND, (*ON_THE_DAY, "--product", "NOPE"), "no product NOPE"),
        (SOUND, ("--venue", "XEUR", "--date", "2015-07-03"), "No record is an option.*1 not live"),
        (CHAINS, ON_THE_DAY, "file.csv: This is no FIRDS file"),
    ],
    ids=range(7),
)
def test_options_that_do_not_fit(command, file, name, content, options, said):
    with pytest.raises(CommandError, match=said):
        command(name, file(content), *options)


BAD = {
    "no FIRDS record": xml(),
    "A FULCAN file": xml(record(1, axa(20)), name="FULCAN_20150530_01of01"),
    "XML is damaged or cut short": LONG[:-20],
    "cannot be unpacked": zipped(LONG)[:-30],
    "damaged or cut short": zipped(LONG)[:2000] + b"\0\0\0\0" + zipped(LONG)[2004:],
    "holds another archive": zipped(zipped(zipped(SOUND))),
    "has a DTD": SOUND.replace("<BizData", '<!DOCTYPE a [<!ENTITY b "c">]><BizData'),
    "undefined entity": with_element("&b;"),
    "an encoding": SOUND.replace("UTF-8", "nonsense"),
    "longer than the limit": with_element(f"<a>{'b' * 1_200_000}</a>"),
    "nested deeper": with_element("<a>" * 20_000),
    "longer names": with_element(f'<a xmlns="{"b" * 2000}"/>'),
    "more or longer": with_element("".join(f'<a b{number}=""/>' for number in range(3000))),
    "DTD, which": SOUND.replace("<BizData", f"<!--<BizData {' ' * 70_000}--><!DOCTYPE a><BizData"),
    "more or longer names": with_element("".join(f"<a{number}/>" for number in range(3000))),
}


@pytest.mark.parametrize("said", BAD)
def test_a_bad_file_stores_nothing(command, file, said):
    with pytest.raises(CommandError, match=said):
        command("load_series", file(SOUND, "sound.xml"), file(BAD[said]), *ON_THE_DAY)
    assert not Series.objects.exists()


@pytest.mark.parametrize(
    ("limit", "value", "said"),
    [
        ("UNPACKED_BYTES", 100_000, "Unpacked, the file is larger"),
        ("PACKED_BYTES", 1000, "The archive is larger"),
        ("RECORDS", 299, "limit of 299 records"),
        ("KEPT", 299, "limit of 299 records are ours"),
        ("FILES", 0, "limit of 0 files"),
    ],
)
def test_limits(command, file, monkeypatch, limit, value, said):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(CommandError, match=said):
        command("load_series", file(zipped(LONG)), *ON_THE_DAY)
