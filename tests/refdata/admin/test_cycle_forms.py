"""The forms of calendars, expiry cycles and weekly cycles, and what is refused of them."""

from datetime import date

import pytest

from refdata.changes.checks import validation
from refdata.files.errors import BadFile
from refdata.files.kinds.catalogue import FILES
from refdata.files.kinds.importing import plan_import
from refdata.records import kinds, state
from strikes.rules import snapshot
from tests.refdata.admin.forms import form_data, list_url, record_url, save
from tests.staff import amendment, cycle, delete, draft, drafted, edit, new_product, record, weekly_cycle

pytestmark = pytest.mark.django_db
SECOND_FRIDAY = {"which_day": "second", "weekday": "friday", "shift_days": -1}
FOLDED = '<details class="form-group">'


@pytest.fixture
def in_march_2015(monkeypatch):
    monkeypatch.setattr(snapshot, "today", lambda: date(2015, 3, 20))


def words(response):
    return " ".join(response.text.split())


def test_a_preview_says_the_rule_and_its_dates_and_saves_nothing(signed_in, in_march_2015):
    typed = {"monthly": "2", "calendar": "EUREX", "which_day": "first", "weekday": "friday", "shift_days": "-1"}
    page = words(save(signed_in("maker"), list_url(kinds.CYCLES) + "add/", _look="", **typed))
    assert "The first Friday; if closed, the exchange day before; then one exchange day earlier." in page
    # Good Friday gives way to Thursday, and so to Wednesday. April came after February had ended on the 5th.
    assert "Wed 2015-04-01" in page and "2015-04-03 is closed" in page and "<td>2015-02-06</td>" in page
    assert "errorlist" not in page and drafted() == {}


def test_a_cycle_lists_its_weekly_cycles_and_each_shows_its_dates(signed_in, in_march_2015):
    draft(cycle("OWN", **SECOND_FRIDAY), weekly_cycle("OWN", "wednesday", count=1))
    maker = signed_in("maker")
    page = words(maker.get(record_url(kinds.CYCLES, "OWN")))
    assert "Each Wednesday, 1 at a time" in page and "add/?cycle=OWN" in page and FOLDED not in page
    page = words(maker.get(record_url(kinds.WEEKLY_CYCLES, "OWN-WED")))
    assert "2015-03 W4 Wed</th> <td> Wed 2015-03-25 </td> <td>2015-03-19</td>" in page


def test_rare_fields_are_folded_away_while_unused(signed_in):
    maker = signed_in("maker")
    for kind, code in ((kinds.CYCLES, "EQUITY-12"), (kinds.CALENDARS, "EUREX")):
        assert maker.get(record_url(kind, code)).text.count(FOLDED) == 1, kind
    assert maker.get(record_url(kinds.PRODUCTS, "AXA")).text.count(FOLDED) == 2  # Conventions, and contracts' names.
    assert "Nothing was changed" in save(maker, record_url(kinds.CYCLES, "EQUITY-12"), shift_days="").text


def test_a_weekend_session_is_entered_and_closed_again(signed_in):
    maker = signed_in("maker")
    save(maker, record_url(kinds.CALENDARS, "EUREX"), time_zone="Asia/Taipei", open_days="2040-01-07 Make-up day")
    assert drafted()["EUREX"]["open_days"] == [{"date": "2040-01-07", "name": "Make-up day"}]
    assert "2040-01-07" in form_data(maker.get(record_url(kinds.CALENDARS, "EUREX")))["open_days"]
    closure = record_url(kinds.CALENDARS, "EUREX", "closure")
    assert "has no session" in save(maker, closure, date="2040-01-08").text
    save(maker, closure, date="2040-01-07")
    assert "2040-01-07" in [each["date"] for each in drafted()["EUREX"]["holidays"]]


def refusals(*changes):
    return [(each.code, *each.path) for each in validation.problems(state.current(), changes)]


def test_rules_that_cannot_work_are_refused():
    own = cycle("OWN", **SECOND_FRIDAY)
    bond_cycle = record(kinds.PRODUCTS, "OGBL")["cycle"]
    assert refusals(weekly_cycle(bond_cycle, "monday")) == [(f"{bond_cycle}-MON", "cycle")]

    with_weeklies = new_product("NEW", cycle="OWN", weeklies_from="2030-01-07")
    assert refusals(own, with_weeklies) == [("NEW", "weeklies_from")]
    assert refusals(own, with_weeklies, weekly_cycle("OWN", "friday")) == []
    moving = edit(kinds.PRODUCTS, "AXA", weeklies_from="2015-01-05"), amendment("AXA", "2030-01-07", cycle="OWN")
    assert refusals(own, *moving) == []

    friday_before = weekly_cycle("OWN", "monday", shift_days=-1)
    assert refusals(own, friday_before, weekly_cycle("OWN", "friday")) == [("OWN-FRI", "shift_days")]
    assert refusals(own, friday_before, weekly_cycle("OWN", "friday", shift_days=-1)) == []


def test_a_cycle_is_kept_while_a_weekly_cycle_names_it():
    working = state.overlay(state.current(), [cycle("OWN"), weekly_cycle("OWN", "monday")])
    (problem,) = validation.problems(working, [delete(kinds.CYCLES, "OWN")])
    assert "weekly cycle OWN-MON" in problem.message


@pytest.mark.parametrize("which_day", ["fifth", "6"])
def test_a_day_that_not_every_month_has_is_refused_in_a_file(which_day):
    text = f"cycle,max_term_months,monthly,calendar,which_day,weekday\nOWN,3,3,EUREX,{which_day},friday\n"
    with pytest.raises(BadFile) as caught:
        plan_import(FILES["expiry-cycles"], text.encode(), state.current())
    (line,) = caught.value.lines
    assert "which_day" in line and "Every month must have the day" in line
