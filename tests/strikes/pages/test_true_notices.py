"""A notice is true, and stays so whatever is approved or run after it."""

import html

import pytest
from django.utils.html import strip_tags

from refdata.records import kinds
from strikes.explaining.converted_products import move_of
from strikes.rules import snapshot
from tests.staff import (
    about_expiry,
    convert,
    corporate_action,
    delete,
    edit,
    publish,
    record,
    rename,
    reversal,
    right_action,
    withdrawal,
)
from tests.strikes.wrong_actions import EX_DATE, SPLIT, WRONG, apply_wrong_action, close_at, list_share, run_on

pytestmark = pytest.mark.django_db
FOUR = ["ACR", "AFR", "AIR", "AXA"]


def text_of(page):
    return " ".join(html.unescape(strip_tags(page.text.replace("><", "> <"))).split())


@pytest.fixture
def notice(client):
    return lambda revision: text_of(client.get(f"/notices/{revision.number}/"))


def extra_strikes(**values):
    return about_expiry(kinds.EXTRA_STRIKES, "AXA", "2040-06", **values)


def test_extra_strikes_added_changed_and_deleted(notice):
    added = notice(publish(extra_strikes(strikes="40 44"), correction=""))
    assert "AXA, expiry of June 2040: the next listing run adds the extra strikes 40 44." in added
    changed = notice(publish(extra_strikes(strikes="44 48"), correction=""))
    assert "adds the extra strikes 48." in changed
    assert "the request for the extra strikes 40 is cancelled. Those that are listed already stay." in changed
    dated = notice(publish(extra_strikes(from_date="2040-03-01"), correction=""))
    assert "the extra strikes 44 48 are listed from 1 March 2040" in dated
    deleted = notice(publish(delete(kinds.EXTRA_STRIKES, "AXA-2040-06"), correction=""))
    assert "June 2040: the request for the extra strikes 44 48 is cancelled" in deleted
    assert not any("No product’s expiries or strikes" in text for text in (added, changed, dated, deleted))


def test_the_notice_of_an_action_stays_when_it_is_corrected_applied_and_reversed(notice):
    list_share()
    first = publish(corporate_action("AXA", EX_DATE, **SPLIT))
    second = publish(corporate_action("AXA", EX_DATE, shares_after="3"))
    published = [notice(first), notice(second)]
    assert "R = 1 / 2 = 0.50000000" in published[0]
    assert "This replaces the earlier notice" in published[1] and "R = 1 / 3 = 0.33333333" in published[1]
    run_on(4)
    publish(reversal("AXA", EX_DATE, "2015-06-05"), right_action("AXA", EX_DATE, r_factor="0.8"), rename("Another"))
    run_on(5)
    assert [notice(first), notice(second)] == published


def test_only_the_version_that_was_applied_gains_the_runs_r(notice):
    close_at(2, "100")
    run_on(3)
    first = publish(corporate_action("AXA", EX_DATE, special_dividend="2"))
    second = publish(corporate_action("AXA", EX_DATE, special_dividend="20"))
    published = notice(first)
    close_at(3, "100")
    run_on(4)
    assert notice(first) == published
    assert "It was applied on 4 June 2015, with R = (100.00 − 20.00) / 100.00 = 0.80000000." in notice(second)


@pytest.mark.parametrize("is_corrected", [False, True])
def test_a_closing_price_that_was_stored_at_approval(notice, is_corrected):
    list_share()
    revision = publish(corporate_action("AXA", EX_DATE, special_dividend="2"))
    published = notice(revision)
    assert "known on the date of this notice, R = (100.00 − 2.00) / 100.00 = 0.98000000." in published
    if is_corrected:
        close_at(3, "80")
    assert notice(revision) == published
    run_on(4)
    gained = " It was applied on 4 June 2015, with R = (80.00 − 2.00) / 80.00 = 0.97500000." if is_corrected else ""
    assert notice(revision) == published.replace(" Changes in detail", f"{gained} Changes in detail")


def test_a_reversal_with_the_right_action_and_their_cancellation(notice):
    list_share()
    apply_wrong_action()
    undo = reversal("AXA", EX_DATE, "2015-06-08", reason="100% wrong")
    revision = publish(undo, right_action("AXA", EX_DATE, r_factor="0.8"))
    published = notice(revision)
    for sentence in (
        "From 8 June 2015, the adjustment with the ex-date 4 June 2015 is taken back (Share split of 1 into 2).",
        "Reason: 100% wrong",
        "On 8 June 2015, this takes the place of the adjustment that is taken back.",
        "standard size are listed from 8 June 2015.",
    ):
        assert sentence in published
    cancelled = notice(publish(delete(undo.kind, undo.code), delete(kinds.CORPORATE_ACTIONS, f"{WRONG}-2")))
    assert "is no longer to be taken back on 8 June 2015" in cancelled
    assert "The corrected adjustment that was announced for the ex-date 4 June 2015 is cancelled" in cancelled
    assert notice(revision) == published


def test_a_late_withdrawal_does_not_claim_to_change_the_past(notice):
    list_share()
    text = notice(publish(withdrawal("AXA", "2015-06-03", strikes="100")))
    assert "This is a correction. No series is listed, adjusted or ended for a past day." in text
    assert "also applies to days that have passed" not in text
    assert "is replaced by the following" in notice(publish(withdrawal("AXA", "2015-06-03", strikes="96")))


def stages(first_reaches, second_reaches, second_day="2040-01-11"):
    """Four products, and then their group."""
    conversions = [
        {"effective_date": "2040-01-10", "model": "SPANISH", "products": FOUR, "reaches_existing": first_reaches},
        {"effective_date": second_day, "model": "SPANISH", "groups": ["FR11"], "reaches_existing": second_reaches},
    ]
    return edit(kinds.SCHEDULES, "1/99", conversions=conversions)


@pytest.mark.parametrize("reaches", [(False, False), (True, True), (True, False)])
def test_products_that_convert_before_their_group_are_listed_once(notice, client, reaches):
    text = notice(publish(stages(*reaches), correction=""))
    assert "10 January 2040 FR11 4 SPANISH 11 January 2040 FR11 39 SPANISH" in text
    by_date = text[text.index("Products by date") : text.index("Changes in detail")]
    for listing in (by_date, text_of(client.get("/conversion-schedules/1/99/"))):
        assert [listing.split().count(code) for code in (*FOUR, "BNP")] == [1] * 5


@pytest.mark.parametrize(("day", "count"), [("2040-01-11", 43), ("2046-01-10", 39)])
def test_they_are_listed_again_only_while_the_second_stage_has_expiries_of_theirs_to_convert(notice, day, count):
    assert f"FR11 {count} SPANISH" in notice(publish(stages(False, True, day), correction=""))


def test_a_products_own_conversion_beats_its_groups_on_the_same_day(notice):
    own = convert("1/99", day="2040-01-10", products=FOUR)
    of_group = convert("2/99", day="2040-01-10", groups=["FR11"])
    assert "FR11 4 SPANISH 10 January 2040 FR11 39 SPANISH" in notice(publish(own, of_group, correction=""))


def test_the_stages_of_234_09_would_be_the_same_if_they_reached_existing_expiries():
    conversions = [each | {"reaches_existing": True} for each in record(kinds.SCHEDULES, "234/09")["conversions"]]
    publish(edit(kinds.SCHEDULES, "234/09", conversions=conversions))
    assert [move_of(snapshot.current(), "234/09", each).product_count for each in conversions] == [28, 27, 24]


def test_a_change_without_words_of_its_own_still_names_its_products(notice):
    def moved(announced_on):
        values = {"last_trading_date": "2040-06-14", "announced_on": announced_on}
        return about_expiry(kinds.OVERRIDES, "AXA", "2040-06", **values)

    publish(moved("2040-05-02"), correction="")
    text = notice(publish(moved("2040-03-01"), correction=""))
    assert "From 1 March 2040, the expiries or strikes of these products differ" in text
