"""What is approved while a run is under way."""

from datetime import date

import pytest

from strikes.management.commands import list_series as list_command
from strikes.models import Series
from strikes.rules import snapshot
from strikes.run.daily_run import list_series
from tests.staff import corporate_action, publish


def split(day):
    return corporate_action("AXA", day, shares_before="1", shares_after="2")


def test_a_run_over_several_days_applies_an_action_that_is_approved_on_the_way(axa, command, monkeypatch):
    def then_approve(book, day, **options):
        run = list_series(book, day, **options)
        if day == date(2015, 6, 4):
            publish(split("2015-06-05"))
        return run

    monkeypatch.setattr(list_command, "list_series", then_approve)
    command("list_series", "--date=2015-06-04", "--through=2015-06-05", "--product=AXA")
    assert Series.objects.filter(version=1, listed_on="2015-06-05").count() == 98


@pytest.mark.parametrize(("ex_date", "notes"), [("2015-06-04", ["action_changed"]), ("2015-06-05", [])])
def test_a_product_waits_for_an_action_that_came_after_its_days_run_began(axa, load, run, ex_date, notes):
    load("2015-06-03,AXA,25")
    book = snapshot.current()
    publish(split(ex_date))
    begun = list_series(book, date(2015, 6, 4), by="test", products=["AXA"])
    assert ([note.why for note in begun.notes.all()], bool(begun.added)) == (notes, not notes)
    assert bool(run("2015-06-04", "AXA").ends.count()) == bool(notes)
