"""FIRDS files on the pages that load and reconcile chains."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from strikes.models import ContractIsin
from tests.strikes.firds.firds_files import axa, isin, record, xml, zipped

pytestmark = pytest.mark.django_db
ON_THE_DAY = {"venue": "XEUR", "date": "2015-06-03"}


def upload(client, page, *contents, **fields):
    files = [SimpleUploadedFile(f"{index}.zip", zipped(content)) for index, content in enumerate(contents)]
    return client.post(f"/admin/strikes/series/{page}/", {"file": files, **fields}, follow=True)


def store(client, preview):
    assert 'name="digest"' in preview.text
    client.post(preview.redirect_chain[-1][0], {"digest": preview.context["outcome"].digest})


def test_several_parts_are_previewed_and_stored(signed_in):
    operator = signed_in("operator")
    parts = [xml(record(n, axa(20 + n)), name=f"FULINS_O_20150530_0{n}of03") for n in (1, 2)]
    preview = upload(operator, "load", *parts, **ON_THE_DAY)
    assert "03of03" in preview.text and "2 in all, 2 read" in preview.text
    assert not ContractIsin.objects.exists()
    store(operator, preview)
    assert set(ContractIsin.objects.values_list("isin", flat=True)) == {isin(1), isin(2)}


def test_a_correction_alone_can_be_stored(signed_in):
    operator = signed_in("operator")
    store(operator, upload(operator, "load", xml(record(1, axa(20))), **ON_THE_DAY))
    other = xml(record(2, axa(20)))
    assert isin(1) in upload(operator, "reconcile", other, **ON_THE_DAY).text
    assert f"inner.xml, record 1 ({isin(2)})" in upload(operator, "load", other, **ON_THE_DAY).text
    store(operator, upload(operator, "load", other, correct_isins="Mistyped", **ON_THE_DAY))
    assert ContractIsin.objects.values_list("isin", "reason").last() == (isin(2), "Mistyped")


@pytest.mark.parametrize("page", ["load", "reconcile"])
def test_what_does_not_fit_is_said(signed_in, page):
    operator = signed_in("operator")
    content = xml(record(1, axa(20)))
    assert "A FIRDS file has many venues" in upload(operator, page, content).text
    assert "1.zip cannot be read as one" in upload(operator, page, content, "date,product", **ON_THE_DAY).text
    assert "This field is required" in upload(operator, page).text


def test_a_delta_is_no_whole_chain(signed_in):
    page = upload(signed_in("auditor"), "reconcile", xml(record(1, axa(20))), **ON_THE_DAY)
    assert "not a whole chain" in page.text and page.context["findings"] == []
