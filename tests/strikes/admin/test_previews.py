"""Operators see what would be stored before it is."""

from django.core.files.uploadedfile import SimpleUploadedFile

from strikes.models import Chain, LastRun, Run, Series, SettlementPrice
from tests.refdata.admin.forms import form_data

CHAINS = "date,product,expiry,strikes,underlying_price\n"
PRICES = "/admin/strikes/settlementprice/"


def preview(client, url, text):
    page = client.post(url, {"file": SimpleUploadedFile("file.csv", text.encode())}, follow=True)
    return page, page.redirect_chain[-1][0]


def test_prices_are_previewed_and_stored_once(signed_in, load):
    operator = signed_in("operator")
    load("2015-06-01,AXA,23")
    page, url = preview(operator, f"{PRICES}upload/", "date,product,price\n2015-06-02,AXA,230\n2015-06-02,BNP,55")
    assert "1 added, 0 corrected, 0 unchanged, 1 held" in page.text
    assert SettlementPrice.objects.count() == 1
    load("2015-06-02,BNP,54")
    page = operator.post(url, form_data(page))
    assert "changed after the preview" in page.text and SettlementPrice.objects.count() == 2
    assert operator.post(url, form_data(page)).url == f"{PRICES}held/"
    assert "stored already" in operator.post(url, form_data(page), follow=True).text
    assert SettlementPrice.objects.count() == 4


def test_chains_are_previewed_with_their_doubtful_strikes(signed_in, load):
    operator = signed_in("operator")
    load("2015-06-02,BNP,55")
    rows = "2015-06-03,AXA,2015-06-19,0.01 7.6 7.8 23.33 68 70,23\n2015-06-03,BNP,2015-07-17,5 56,"
    page, url = preview(operator, "/admin/strikes/series/load/", CHAINS + rows)
    assert page.context["outcome"].remarks == [
        "AXA 2015-06-19: off every grid that the expiry has had: 23.33",
        "AXA 2015-06-19: far from the price of 23.00: 7.60 70.00",
        "BNP 2015-07-17: far from the price of 55.00: 5.00",
    ]
    assert not Series.objects.exists()
    operator.post(url, form_data(page))
    assert Series.objects.count() == 8


def test_a_bad_file_shows_its_faults_in_the_preview(signed_in):
    page, _url = preview(signed_in("operator"), f"{PRICES}upload/", "date,product,price\n2015-06-02,AXA,x")
    assert "Row 2, column price" in page.text and "digest" not in form_data(page)


def test_the_run_is_previewed(signed_in, load):
    operator, url = signed_in("operator"), "/admin/strikes/run/start/"
    load("2015-06-02,AXA,23")
    page = operator.post(url, {"date": "2015-06-03"}, follow=True)
    assert "Added (98)" in page.text and "No settlement price is stored" in page.text
    load("2015-06-02,BNP,55")
    page = operator.post(url, form_data(page), follow=True)
    assert "changed after the preview" in page.text and "Added (196)" in page.text
    assert not (Run.objects.exists() or Chain.objects.exists() or LastRun.objects.exists())
    operator.post(url, form_data(page))
    assert Run.objects.get().added == 196


def test_dry_runs_of_the_loads_store_nothing(command, file, load):
    load("2015-06-01,AXA,23")
    out = command("load_prices", file("date,product,price\n2015-06-01,AXA,24\n2015-06-02,AXA,240"), "--dry-run")
    assert "2015-06-01 AXA 24 corrected (was 23)" in out and "confirms it: AXA on 2015-06-02 at 240" in out
    out = command("load_series", file(f"{CHAINS}2015-06-03,AXA,2015-06-19,23 23.33,"), "--dry-run")
    assert "2015-06-03 AXA 2015-06-19 23.00 23.33" in out and "off every grid" in out and "nothing was stored" in out
    assert (SettlementPrice.objects.count(), Run.objects.count(), Series.objects.count()) == (1, 0, 0)
