"""The notice that tells members of a revision."""

import html
import re
from decimal import Decimal

import pytest
from django.utils.html import strip_tags

from refdata.records import kinds
from tests.staff import (
    amendment,
    approve,
    convert,
    edit,
    publish,
    record,
    submit,
    withdrawal,
)

pytestmark = pytest.mark.django_db


def text_of(markup):
    return " ".join(html.unescape(strip_tags(markup.replace("><", "> <"))).split())


def section(page, start, end):
    text = text_of(page.text)
    return text[text.index(start) : text.index(end)]


def test_the_notice_of_234_09_carries_the_circulars_facts(client):
    page = client.get("/notices/3/")
    text = text_of(page.text)
    assert "Notice 234/09 · 16 December 2009" in text
    assert (
        "12 January 2010 FR11 28 HOME-MARKET 13 January 2010 BE11, BE12, FR11 27 HOME-MARKET 14 January 2010 FR12 24"
        in text
    )
    assert "Up to 3 months 9 4 1 4 More than 3 and up to 12 months 9 4 1 4 More than 12 months 7 3 1 3" in text
    assert "FR11 (in part) · Cash market XPAR · Maximum term 60 months ACR AFR" in text
    assert "BE11 · Cash market XBRU · Maximum term 24 months B3K" in text
    assert "FR12 · Cash market XPAR · Maximum term 24 months AKE" in text
    assert "NL11, NL12 NYSE Euronext Amsterdam XAMS HOME-MARKET" in text
    assert "<del>5</del> <ins>7</ins>" in " ".join(page.text.split())
    assert "Draft" not in text


@pytest.mark.parametrize(
    ("language", "tables", "counts", "products", "end"),
    [
        ("en", "Strike intervals of model", "Number of strikes", "Products by date", "Changes in detail"),
        (
            "de",
            "Ausübungspreisintervalle des Modells",
            "Anzahl der",
            "Produkte nach Stichtag",
            "Änderungen im Einzelnen",
        ),
    ],
)
def test_every_figure_and_product_id_of_the_original(client, outside, language, tables, counts, products, end):
    original, page = (
        outside("sources/circular-234-09.txt").read_text(encoding="utf-8"),
        client.get(f"/notices/3/?lang={language}"),
    )
    rows = re.findall(r"^([\d.,]+)\t([\d.,]*)\t([\d.]+)$", original, re.MULTILINE)
    figures = [f"{Decimal(cell.replace(',', '.')):.2f}" for row in rows for cell in row if cell]
    mark = {"en": r"\.", "de": ","}[language]
    assert len(rows) == 26
    assert [n.replace(",", ".") for n in re.findall(rf"\d+{mark}\d\d", section(page, tables, counts))] == figures

    theirs = re.split(r"- [abc]\. On January 1[234], 2010.*", original[: original.rindex("\nFrankfurt, December")])[1:]
    ours = re.split(r"1[234]\.? Januar?y? 2010: HOME-MARKET", section(page, products, end))[1:]
    assert [len(part.split()) for part in theirs] == [28, 27, 24]
    every_id = {code for part in theirs for code in part.split()}
    assert [every_id & set(part.split()) for part in ours] == [set(part.split()) for part in theirs]
    annex = re.findall(r"^(\w\w1\d.*)\tElectronic.*\t(X\w+)$", original, re.MULTILINE)
    assert len(set(annex)) == 11
    for groups, market in annex:
        assert re.search(rf"{groups.replace('US 11', 'US11')} [^,]+? {market}", text_of(page.text))


def test_it_carries_the_operators_name_and_never_eurexs(client, settings):
    settings.STRIKEBOOK_OPERATOR_NAME = "Example Exchange"
    for language in ("en", "de"):
        text = client.get(f"/notices/3/?lang={language}").text
        assert ("Example Exchange" in text, "eurex" in text.lower()) == (True, False)


def test_a_draft_notice_is_marked_linked_and_for_staff_only(client, signed_in):
    request = submit(convert(products=["AXA"], reaches_existing=True))
    url, checker = f"/notices/drafts/{request.pk}/", signed_in("checker")
    assert url in checker.get(request.get_absolute_url()).text
    assert "This has not been approved" in checker.get(url).text
    assert "also applies to expiries that are listed already" in checker.get(url).text
    assert ["/login/" in visitor.get(url)["Location"] for visitor in (client, signed_in("reader"))] == [True, True]
    assert client.get("/notices/4/").status_code == 404
    approve(request)
    assert checker.get(url)["Location"] == "/notices/4/"
    published = client.get("/notices/4/")
    assert published.status_code == 200
    assert not any(private in published.text for private in ("maker", "checker", "A reason"))


def test_an_edited_model_is_redlined(client):
    (term,) = record(kinds.STRIKE_MODELS, "STEP-050")["terms"]
    finer = term | {"bands": [term["bands"][0] | {"interval": "0.25"}]}
    approve(submit(edit(kinds.STRIKE_MODELS, "STEP-050", terms=[finer]), correction="Typed wrongly"))
    page = client.get("/notices/4/?lang=de").text
    assert ("<del>0,5</del> <ins>0,25</ins>" in page, "OGBL, OOAT" in page, "Korrektur" in page) == (True, True, True)


def test_notices_speak_of_amendments_run_offs_and_withdrawals(client):
    publish(
        amendment("AKE", "2040-01-04", cycle="EQUITY-60", name="Arkema SA", tick_size="0.05"),
        edit(kinds.PRODUCTS, "AXA", no_new_expiries_from="2040-02-01"),
        withdrawal("BNP", "2040-03-01", contract_month="2040-06", week=0, strikes="55.5 60"),
        correction="",
    )
    text = html.unescape(client.get("/notices/4/").text)
    for sentence in (
        "AKE, from 4 January 2040: The name changes from “Arkema” to “Arkema SA”. Expiries follow cycle EQUITY-60",
        "Expiries follow cycle EQUITY-60, with a maximum term of 60 months instead of 24.",
        "AXA: no new expiries are listed from 1 February 2040.",
        "BNP, from 1 March 2040: the series with strikes 55.5 60 of the expiry of June 2040 are withdrawn. Reason: A",
    ):
        assert sentence in text
    assert "AXA: Ab dem 1. Februar 2040" in client.get("/notices/4/?lang=de").text
