"""News of today about today is a correction, and news about a later day is not."""

from datetime import datetime

import pytest
from django.utils import timezone

from refdata.changes.content import Review
from refdata.errors import Incomplete
from refdata.records import kinds
from tests.staff import delete, draft, edit, holiday, moved, publish, record, submit

pytestmark = pytest.mark.django_db
#: June's expiry is on the Friday.
WEDNESDAY, THURSDAY, FRIDAY, MONDAY = "2015-06-17", "2015-06-18", "2015-06-19", "2015-06-22"


@pytest.fixture
def today_is(monkeypatch):
    return lambda day: monkeypatch.setattr(timezone, "now", lambda: datetime.fromisoformat(f"{day}T12:00Z"))


def corrects_from(*changes):
    day = Review(draft(*changes)).corrects_from
    return day and day.isoformat()


@pytest.mark.parametrize("today", [WEDNESDAY, FRIDAY])
@pytest.mark.parametrize("is_filled_in", [False, True])
def test_a_closure_of_today_is_a_correction_of_today(today_is, today, is_filled_in):
    today_is(today)
    closure = holiday("EUREX", today, announced_on=None if is_filled_in else today)
    assert corrects_from(closure) == today
    with pytest.raises(Incomplete, match="correction"):
        submit(closure)


def test_it_stays_one_beside_a_closure_of_a_later_day(today_is):
    today_is(WEDNESDAY)
    closures = [{"date": day, "announced_on": WEDNESDAY} for day in (WEDNESDAY, FRIDAY)]
    holidays = record(kinds.CALENDARS, "EUREX")["holidays"] + closures
    assert corrects_from(edit(kinds.CALENDARS, "EUREX", holidays=holidays)) == WEDNESDAY


def test_a_closure_of_yesterday_corrects_yesterday(today_is):
    today_is(THURSDAY)
    assert corrects_from(holiday("EUREX", WEDNESDAY, announced_on=WEDNESDAY)) == WEDNESDAY


def test_opening_today_again_is_a_correction(today_is):
    today_is(WEDNESDAY)
    holidays = record(kinds.CALENDARS, "EUREX")["holidays"]
    publish(holiday("EUREX", WEDNESDAY, announced_on=WEDNESDAY))
    assert corrects_from(edit(kinds.CALENDARS, "EUREX", holidays=holidays)) == WEDNESDAY


@pytest.mark.parametrize(("closed", "announced"), [(THURSDAY, WEDNESDAY), (THURSDAY, THURSDAY), (FRIDAY, WEDNESDAY)])
def test_a_closure_of_a_later_day_is_none(today_is, closed, announced):
    today_is(WEDNESDAY)
    assert corrects_from(holiday("EUREX", closed, announced_on=announced)) is None


def test_nor_is_closing_tomorrow_and_moving_its_expiry(today_is):
    today_is(THURSDAY)
    assert corrects_from(holiday("EUREX", FRIDAY)) is None
    assert corrects_from(holiday("EUREX", FRIDAY), moved("AXA", "2015-06", MONDAY, None)) is None


@pytest.mark.parametrize(
    ("today", "to", "expected"),
    [(FRIDAY, MONDAY, FRIDAY), (THURSDAY, THURSDAY, THURSDAY), (THURSDAY, MONDAY, None), (WEDNESDAY, THURSDAY, None)],
)
@pytest.mark.parametrize("is_filled_in", [False, True])
def test_a_move_from_today_or_to_today_is_a_correction(today_is, today, to, expected, is_filled_in):
    today_is(today)
    assert corrects_from(moved("AXA", "2015-06", to, None if is_filled_in else today)) == expected


def test_an_expiry_is_todays_if_an_override_has_made_it_so(today_is):
    override = moved("AXA", "2015-06", THURSDAY, THURSDAY)
    publish(override)
    today_is(THURSDAY)
    assert corrects_from(moved("AXA", "2015-06", MONDAY, THURSDAY)) == THURSDAY
    assert corrects_from(delete(kinds.OVERRIDES, override.code)) == THURSDAY
