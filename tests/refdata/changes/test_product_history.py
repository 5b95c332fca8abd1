"""Who changed the rules of a product."""

import pytest

from refdata.changes.product_history import history_of
from refdata.models import AuditEntry
from refdata.records import kinds
from tests.staff import SOON, amendment, convert, edit, holiday, publish, record, rename, submit, withdrawal

pytestmark = pytest.mark.django_db


def bearing_on(product, revision):
    days = history_of(product).entries
    entries = AuditEntry.objects.filter(pk__in=days, revision=revision)
    return {entry.code: [day.isoformat() for day in days[entry.pk]] for entry in entries}


def test_a_products_history_has_all_that_changed_its_answers_and_nothing_else(signed_in):
    assert bearing_on("AXA", 3)["234/09"] == ["2010-01-12", "2010-01-13"]
    assert {"AXA", "FR11", "EUREX", "HOME-MARKET"} <= bearing_on("AXA", 1).keys()
    publish(convert("1/99", groups=["FR11"]), convert("2/99", products=["OGBL"], model="STEP-010"), rename("B", "BNP"))
    assert bearing_on("AXA", 4) == {"1/99": [SOON]}
    publish(edit(kinds.STRIKE_MODELS, "SPANISH", name="Its"), edit(kinds.STRIKE_MODELS, "STEP-010", name="Another's"))
    assert bearing_on("AXA", 5) == {"SPANISH": []}
    publish(holiday("EUREX", "2040-03-06"), amendment("AXA", SOON, name="New"), withdrawal("BNP", SOON))
    assert bearing_on("AXA", 6) == {"EUREX": ["2040-03-06"], f"AXA-{SOON}": [SOON]}
    conversions = record(kinds.SCHEDULES, "1/99")["conversions"]
    publish(edit(kinds.SCHEDULES, "1/99", conversions=[conversions[0] | {"products": ["OGBM"], "groups": ["FR11"]}]))
    assert bearing_on("AXA", 7) == {}

    client = signed_in("auditor")
    page = client.get("/admin/refdata/product/AXA/history/").text
    assert "Conversion schedule 234/09" in page and "Effective: 2010-01-12" in page and "2/99" not in page
    assert "234/09" in client.get("/admin/refdata/auditentry/?record=axa").text
    waiting = submit(edit(kinds.GROUPS, "FR11", name="Paris"))
    found = client.get("/admin/refdata/changerequest/?q=AXA").context["cl"].result_list
    assert [each.revision.number for each in found if each != waiting] == [6, 5, 4, 3, 1]
    assert waiting in found
