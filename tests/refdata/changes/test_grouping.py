"""Equal changes are taken together, the odd one is named, and the queue is by run."""

from datetime import date

import pytest

from refdata.changes.content import Review
from refdata.changes.queue import waiting
from refdata.changes.wording.diff import diffs_of_entries
from refdata.models import AuditEntry
from refdata.records import kinds, state
from strikes.review import next_exchange_day
from tests.staff import (
    SOON,
    about_expiry,
    amendment,
    convert,
    days_on,
    draft,
    edit,
    new_product,
    publish,
    rename,
    said,
    submit,
)

pytestmark = pytest.mark.django_db
FIFTEEN = ["ACR", "AFR", "AIR", "AOM", "AXA", "BNP", "BSN", "BYG", "CAR", "LOR", "MOH", "PER", "RNL", "SGE", "VVU"]


def amend_fifteen(usual, odd):
    """Société Générale is in row 14."""
    return [amendment(code, **{"day": SOON} | (odd if code == "SGE" else usual)) for code in FIFTEEN]


def test_the_odd_tick_comes_first_and_has_its_own_warning(signed_in):
    request = submit(*amend_fifteen({"tick_size": "0.05"}, {"tick_size": "0.5"}))
    warning = "Société Générale (SGE) differs. Tick: 0.5, while 14 others get 0.05."
    checker = signed_in("checker")
    assert checker.get(f"/api/v1/change-requests/{request.pk}/").json()["warnings"] == [warning]
    page = checker.get(request.get_absolute_url())
    assert page.context["sentences"] == [
        f"From {SOON}, Société Générale (SGE) has new terms. Tick: 0.5.",
        f"From {SOON}, 14 products have new terms. Tick: 0.05.",
    ]
    assert warning in page.text and "Vivendi" in page.text


@pytest.mark.parametrize(
    ("odd", "words"),
    [
        ({"tick_size": "0.05"}, "Contract size: not given, while 14 others get 100."),
        ({"tick_size": "0.05", "contract_size": "100", "cycle": "EQUITY-24"}, "EQUITY-24, while 14 others get no such"),
        ({"tick_size": "0.05", "contract_size": "100", "day": days_on(100)}, f"while 14 others get {SOON}."),
    ],
)
def test_a_missing_value_an_extra_one_and_another_date_are_odd(odd, words):
    [oddity] = Review(draft(*amend_fifteen({"tick_size": "0.05", "contract_size": "100"}, odd))).oddities
    assert oddity.diff.product == "SGE" and words in oddity.warning


def test_correct_requests_draw_no_warning():
    publish(amendment("SGE", "2016-01-04", contract_size="100"))
    tick = {"tick_size": "0.05"}
    for changes in (
        amend_fifteen(tick, tick),
        amend_fifteen(tick, {"name": "SocGen", "day": days_on(100)}),
        amend_fifteen(tick | {"contract_size": "100"}, tick),
        [amendment(code, SOON, name=f"{code} SA") for code in FIFTEEN],
        [amendment(code, SOON, tick_size="0.05" if code < "C" else "0.01") for code in FIFTEEN],
    ):
        assert Review(draft(*changes)).warnings == []


def test_no_change_that_differs_is_cut_from_the_summary(maker):
    request = draft(*[amendment(code, SOON, name=f"{code} SA") for code in FIFTEEN])
    summary = maker.get(request.get_absolute_url()).text.split('id="summary"')[1].split("</section>")[0]
    assert all(f"→ {code} SA" in summary for code in FIFTEEN)


def test_amendments_that_replace_other_values_are_not_one_group():
    publish(amendment("SGE", "2016-01-04", tick_size="0.01"))
    groups = Review(draft(*amend_fifteen({"tick_size": "0.05"}, {"tick_size": "0.05"}))).groups
    assert [group.sentence.split(". ")[1] for group in groups] == ["Tick: 0.05.", "Tick: 0.01 → 0.05."]


def test_new_products_are_one_group_whatever_their_names():
    added = [new_product(f"NEW{n}", name=f"Company {n}", listed_from=SOON) for n in range(5)]
    [group] = Review(draft(*added)).groups
    assert group.names == [f"NEW{n} Company {n}" for n in range(5)]


def test_an_entry_has_the_company_and_the_replaced_value_of_its_own_time():
    publish(amendment("SGE", SOON, group="FR12"))
    publish(amendment("SGE", "2016-01-04", group="BE11", name="SocGen"))
    [diff] = diffs_of_entries(AuditEntry.objects.filter(code=f"SGE-{SOON}"))
    assert diff.title == f"Amendment SGE-{SOON} (Société Générale)"
    assert "Group: FR11 → FR12" in map(str, diff.lines)


def test_a_conversion_names_each_company():
    assert "of Société Générale (SGE) are" in said(convert(products=["SGE"]))


def test_the_queue_is_by_the_run_that_needs_the_decision():
    past = submit(convert("2/99", day="2016-01-04", groups=["BE11"]), correction="Late")
    later = submit(convert(groups=["FR12"]))
    undated = submit(rename("AXA SA"), correction="A typo")
    extra = submit(about_expiry(kinds.EXTRA_STRIKES, "SGE", f"{int(SOON[:4]) + 1}-12", strikes="74"))
    next_run = next_exchange_day(state.current())
    found = waiting([past, later, undated, extra])
    assert [(each.request, each.day) for each in found] == [
        (extra, next_run),
        (undated, next_run),
        (later, date.fromisoformat(SOON)),
        (past, None),
    ]


def test_the_queue_sums_up_a_request():
    request = submit(
        *amend_fifteen({"tick_size": "0.05"}, {"tick_size": "0.05"}),
        edit(kinds.PRODUCTS, "DXB", no_new_expiries_from=SOON),
    )
    [each] = waiting([request])
    assert (each.summary, str(each.day), each.outline.product_count) == ("1 product, 15 amendments", SOON, 16)
