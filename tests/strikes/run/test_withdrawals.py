"""A withdrawal from its review to the run that applies it."""

import pytest
from django.db import IntegrityError, transaction
from django.utils import timezone

from refdata.changes import decisions
from refdata.changes.content import Review
from refdata.errors import Conflict, Incomplete
from refdata.models import ChangeRequest
from refdata.records import kinds
from strikes.models import AppliedRecord, Run, SeriesEnd
from strikes.rules import snapshot
from strikes.run.daily_run import list_series
from tests.staff import about_expiry, approve, delete, draft, publish, submit, user, withdrawal

pytestmark = pytest.mark.django_db
JULY = ["21.00", "21.50", "22.00", "22.50", "23.00", "23.50", "24.00", "24.50", "25.00"]


@pytest.fixture
def stray(axa, run):
    """July also has 40 and 41, which no ladder needs."""
    publish(about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-07", strikes="40 41"))
    run("2015-06-03", "AXA")


def impact(*changes):
    return Review(draft(*changes)).series_impact


def test_strikes_end_from_the_day_and_earlier_days_still_show_them(stray, run, listed, api, command):
    request = submit(withdrawal("AXA", "2015-06-05", contract_month="2015-07", strikes="40"), correction="Late")
    assert run("2015-06-04", "AXA").ends.count() == 0
    approve(request)
    then = timezone.now().isoformat()
    assert run("2015-06-04", "AXA").ends.count() == 0
    out = command("list_series", "--date", "2015-06-05", "--through", "2015-06-08", "--product", "AXA")
    assert out.count("1 strikes ended: withdrawal AXA-2015-06-05-2015-07") == 1
    assert listed("AXA", "2015-06-04")["2015-07-17"] == [*JULY, "40.00", "41.00"]
    for day in ("2015-06-05", "2015-06-08"):
        assert listed("AXA", day)["2015-07-17"] == [*JULY, "41.00"]
        for asked in ({"known_at": then}, {"revision": 4}):
            assert listed("AXA", day, **asked)["2015-07-17"] == [*JULY, "40.00", "41.00"]
    assert len(api("series/", listed_on="2015-06-03").json()["results"]) == 100
    for table in (SeriesEnd, AppliedRecord):
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            table.objects.all().delete()


def test_a_late_withdrawal_is_a_correction_and_is_not_back_dated(stray, run, listed):
    run("2015-06-05", "AXA")
    change = withdrawal("AXA", "2015-06-03", strikes="40 41")
    with pytest.raises(Incomplete, match="correction"):
        submit(change)
    publish(change)
    assert [run(day, "AXA").ends.count() for day in ("2015-06-04", "2015-06-05")] == [0, 2]
    assert [len(listed("AXA", day)["2015-07-17"]) for day in ("2015-06-04", "2015-06-05")] == [11, 9]


def test_a_strike_withdrawn_on_its_first_day_was_never_new(stray, run, api):
    publish(withdrawal("AXA", "2015-06-03", strikes="40"))
    run("2015-06-03", "AXA")
    assert len(api("series/", listed_on="2015-06-03").json()["results"]) == 99


def test_a_withdrawal_needs_no_price(stray, run):
    publish(withdrawal("AXA", "2015-06-15", strikes="40"))
    held_back = run("2015-06-15", "AXA")
    assert (held_back.problems, held_back.ends.count()) == (1, 1)
    assert run("2015-06-09", "AXA").notes.get().why == "later_day_listed"


@pytest.mark.parametrize(
    ("scope", "count"),
    [
        ({}, 81),
        ({"contract_month": "2015-07"}, 36),
        ({"contract_month": "2015-07", "week": 0}, 9),
        ({"contract_month": "2015-07", "week": 2, "strikes": "150 152"}, 2),
        ({"week": 0}, 36),
        ({"strikes": "150", "version": 0}, 9),
        ({"version": 1}, 0),
    ],
)
def test_an_empty_field_means_all(ogbl, run, scope, count):
    change = withdrawal("OGBL", "2015-06-04", **scope)
    assert impact(change).counts["ended"] == count
    publish(change)
    applied = run("2015-06-04", "OGBL")
    assert applied.ends.count() == applied.added == count


def test_what_a_ladder_needs_is_listed_again_once_and_the_review_warns(stray, run, api):
    change = withdrawal("AXA", "2015-06-04", contract_month="2015-07", strikes="23 40 77")
    assert impact(change, withdrawal("AXA", "2015-06-04", strikes="40")).counts["ended"] == 2
    assert impact(change).warnings == [
        "Withdrawal AXA-2015-06-04-2015-07 names strikes that are not listed: 77.00.",
        "AXA 2015-07-17: at the last price, 23.00, the ladder needs 23.00. The run will list these again.",
    ]
    assert "ends nothing" in impact(withdrawal("BNP", "2015-06-04")).warnings[0]
    publish(change)
    assert [run(day, "AXA").added for day in ("2015-06-04", "2015-06-04", "2015-06-05")] == [1, 0, 0]
    rows = api("products/AXA/series/", date="2015-06-04", expiry="2015-07-17").json()["results"]
    assert [(row["listed_on"], row["reason"]) for row in rows if row["strike"] == "23.00"] == [
        ("2015-06-04", "relisted")
    ]


def test_close_to_expiry_only_an_emptied_chain_gets_strikes_again(load, run):
    load(*(f"2015-06-{day},OGBS,111,2015-09" for day in (19, 22, 23)))
    run("2015-06-22", "OGBS")
    one, rest = (withdrawal("OGBS", f"2015-06-{day}", contract_month="2015-07") for day in (23, 24))
    one.after["strikes"] = "111"
    assert (len(impact(one).warnings), len(impact(rest).warnings)) == (0, 1)
    publish(one, rest)
    assert [run(day, "OGBS").added for day in ("2015-06-23", "2015-06-24")] == [0, 9]


def test_a_withdrawn_strike_is_requested_again_only_from_a_later_day(stray, run):
    publish(withdrawal("AXA", "2015-06-04", strikes="40"))
    run("2015-06-04", "AXA")
    again = about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-07", from_date="2015-06-04")
    assert "40.00 are not listed again" in impact(again).warnings[0]
    publish(again)
    assert run("2015-06-05", "AXA").added == 0
    publish(about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-07", from_date="2015-06-05"))
    assert run("2015-06-05", "AXA").added == 1


def test_a_request_after_the_withdrawal_lists_the_strike(axa, load, run):
    load("2015-06-03,AXA,26")
    run("2015-06-04", "AXA")
    publish(withdrawal("AXA", "2015-06-05", contract_month="2015-07", strikes="30"))
    assert run("2015-06-05", "AXA").ends.count() == 1
    publish(about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-07", strikes="30"))
    assert run("2015-06-08", "AXA").added == 1


def test_it_can_be_changed_until_a_run_has_applied_it(stray, run):
    publish(withdrawal("AXA", "2015-06-04", strikes="40"))
    publish(withdrawal("AXA", "2015-06-04", strikes="41"))
    waiting = submit(delete(kinds.WITHDRAWALS, "AXA-2015-06-04"))
    assert run("2015-06-04", "AXA").ends.get().series.strike == 41
    for step in (lambda: approve(waiting), lambda: publish(withdrawal("AXA", "2015-06-04", strikes="40 41"))):
        with pytest.raises(Conflict, match="The run of 2015-06-04 has applied it"):
            step()


def test_a_run_under_way_does_not_apply_one_that_has_been_deleted(stray):
    publish(withdrawal("AXA", "2015-06-03", strikes="40"))
    book = snapshot.current()
    publish(delete(kinds.WITHDRAWALS, "AXA-2015-06-03"))
    assert not list_series(book, Run.objects.first().date, by="test", products=["AXA"]).ends.exists()


def test_withdrawals_come_from_a_file_and_go_out_through_the_api(command, file, api):
    rows = "product;effective_date;reason;contract_month;strikes\n"
    rows += "axa;04.06.2015;Typo;2015-07;41 40,5\nBNP;04.06.2015;All;;"
    pk = command("import_data", "withdrawals", file(rows), "--user", "maker", "--correction", "Late")
    approve(decisions.submit(user=user("maker"), request=ChangeRequest.objects.get(pk=int(pk))))
    found = api("withdrawals/").json()["results"]
    assert [(each["code"], each["strikes"]) for each in found] == [
        ("AXA-2015-06-04-2015-07", "40.5 41"),
        ("BNP-2015-06-04", ""),
    ]


def test_the_review_warns_of_a_request_that_is_still_waiting(axa):
    publish(about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-07", strikes="40 41", from_date="2015-06-05"))
    assert (
        "asks for 40.00, which no run has listed" in impact(withdrawal("AXA", "2015-06-05", strikes="40")).warnings[0]
    )
    assert "asks for 40.00 41.00" in impact(withdrawal("AXA", "2015-06-05", contract_month="2015-07")).warnings[0]
    assert "asks for" not in " ".join(impact(withdrawal("AXA", "2015-06-05", contract_month="2015-08")).warnings)


def test_a_withdrawal_that_replaces_another_counts_only_what_is_new_and_names_what_is_kept(stray):
    publish(withdrawal("AXA", "2015-06-05", strikes="40"))
    assert impact(withdrawal("AXA", "2015-06-05", strikes="40 41")).counts["ended"] == 1
    assert "no longer withdrawn: 40.00" in impact(withdrawal("AXA", "2015-06-05", strikes="41")).warnings[0]


def test_a_request_must_be_reviewed_again_when_it_has_come_to_end_other_series(axa):
    request = submit(withdrawal("AXA", "2015-07-20", strikes="21.5"), correction="To test")
    publish(about_expiry(kinds.OVERRIDES, "AXA", "2015-07", last_trading_date="2015-07-24"))
    with pytest.raises(Conflict, match="Review its impact again"):
        approve(request)


def test_a_withdrawal_of_version_0_ends_ordinary_series(axa, run):
    publish(withdrawal("AXA", "2015-06-04", contract_month="2015-07", version=0))
    assert run("2015-06-04", "AXA").ends.count() == 9
