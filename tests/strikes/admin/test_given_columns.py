"""A date or product that is only in a file's name."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management.base import CommandError

from strikes.models import Series, SettlementPrice
from tests.refdata.admin.forms import form_data

pytestmark = pytest.mark.django_db
UPLOAD = "/admin/strikes/settlementprice/upload/"
CHAIN = "expiry;strike\n2015-07-17;23,5"


def stored():
    return list(SettlementPrice.objects.values_list("date", "product", "price"))


def test_the_commands_take_them(command, file):
    with pytest.raises(CommandError, match=r"give it \(--date\).*give it \(--product\)"):
        command("load_series", file(CHAIN))
    command("load_prices", file("price\n23"), "--date", "2015-06-02", "--product", "axa")
    given = (file(CHAIN), "--date", "2015-06-03", "--product", "AXA")
    assert "0 of 1 known chains" in command("reconcile", *given)
    command("load_series", *given)
    assert stored() == [(date(2015, 6, 2), "AXA", 23)]
    assert list(Series.objects.values_list("listed_on", "chain__product", "strike")) == [
        (date(2015, 6, 3), "AXA", 23.5)
    ]


def test_a_file_that_has_the_column_must_agree(command, file):
    path = file("date,product,price\n2015-06-02,AXA,23\n,BNP,50\n2015-06-01,ACR,45")
    with pytest.raises(
        CommandError, match=r"^Row 4, column date: The file has 2015-06-01 here, but 2015-06-02 was given"
    ):
        command("load_prices", path, "--date", "2015-06-02")
    assert stored() == []


def test_the_preview_asks_for_them_and_for_a_column_without_a_heading(signed_in):
    operator = signed_in("operator")
    url = operator.post(UPLOAD, {"file": SimpleUploadedFile("2015-06-02.csv", b",price\nAXA,23")}).url.partition("?")[0]
    page = operator.get(url)
    assert "Column 1, which has no heading" in page.text
    matched = {"theirs": ["#1", "price"], "ours": ["product", "price"]}
    assert list(operator.get(url, matched | {"date": "0001-01-01"}).context["form"].errors) == ["date"]
    page = operator.get(url, matched | {"date": "2015-06-02"})
    operator.post(page.wsgi_request.get_full_path(), form_data(page))
    assert stored() == [(date(2015, 6, 2), "AXA", 23)]


def test_the_page_for_reconciling_takes_them(signed_in):
    form = {"file": SimpleUploadedFile("AXA.csv", CHAIN.encode()), "date": "2015-06-03", "product": "axa"}
    assert signed_in("operator").post("/admin/strikes/series/reconcile/", form).context["report"].known_chains == 1
