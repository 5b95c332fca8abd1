"""A program that puts a run together from the released names gets the rows that the daily run stores."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import transaction
from django.utils import timezone

from refdata.records import kinds
from strikes.actions.adjusting import CannotAdjust, adjust, concerned, contract_of
from strikes.actions.factors import Action
from strikes.listing.chain_store import OpenChain, chain_key, load_chains, save_chains
from strikes.listing.completion import Completer
from strikes.listing.day_prices import DayPrices
from strikes.listing.due_records import DueRecords, due_records
from strikes.listing.endings import Endings, Withdrawn, covered, withdrawn_strikes
from strikes.listing.extra_strikes import Request, requests_due
from strikes.listing.lepo_strikes import note_missing_puts
from strikes.listing.reading import open_series
from strikes.listing.run_notes import Notes
from strikes.listing.stored_prices import underlying_of
from strikes.models import AppliedRecord, Chain, Run, RunNote, Series, SeriesEnd
from strikes.rules import snapshot
from tests.staff import about_expiry, corporate_action, delete, edit, publish, record, withdrawal

pytestmark = pytest.mark.django_db
THURSDAY = date(2015, 6, 4)
JULY = ("AXA", "2015-07", 0)


def start(book, day=THURSDAY):
    return Run.objects.create(date=day, revision_id=book.revision, started_by="test", started_at=timezone.now())


def own_run(book, day, product):
    run = start(book, day)
    notes = Notes(run)
    chains = load_chains([product], day)
    requests = requests_due(book, day)
    due = DueRecords(book, Endings(run, chains, requests), notes)
    due.apply([product])

    rules = book.rules(product)
    expiries = [] if product in due.held_back else rules.trading_on(day)
    prices = DayPrices(book, {underlying_of(product, live.expiry) for live in expiries}, day)
    quotes = prices.usable(product, expiries, rules.expiries.exchange, notes)
    withdrawn = withdrawn_strikes(book, [product], day)
    for live in expiries:
        key = chain_key(product, live.expiry)
        chain = chains.setdefault(key, OpenChain())
        chain.set_expiry(live.expiry)
        chain.contract_size = book.contract_size(product, day)
        quote = quotes.get(live.expiry.key)
        if quote and (too_late := Completer(rules, day, {}).complete(chain, live, quote, withdrawn[key].strikes)):
            notes.add(product, RunNote.Why.CLOSE_TO_EXPIRY, " ".join(too_late), chain.expiry_date)
        if key in requests:
            for strike in requests[key].still_wanted(withdrawn[key].against_request):
                chain.add(strike, "request", quote)
    notes.save()
    return due.adjusted + save_chains(chains, run)


def stored():
    place = ("chain__contract_month", "chain__week", "strike", "version", "listed_on")
    facts = ("reason", "contract_size", "is_lepo", "price", "adjusted_from", "original_listed_on")
    end = ("end__ended_on", "end__reason", "end__record", "end__overrules_request")
    return (
        list(Series.objects.order_by(*place, "reason").values_list(*place, *facts, *end)),
        set(Chain.objects.values_list("contract_month", "week", "strikes", "model", "term_months")),
        set(AppliedRecord.objects.values_list("kind", "code", "r_factor", "closing_price")),
        set(RunNote.objects.values_list("why", "detail", "expiry_date")),
    )


@pytest.fixture
def both(run):
    """Run a day in both ways, and return how many series either lists."""

    def compare(day, product="AXA"):
        with transaction.atomic():
            added = own_run(snapshot.current(), date.fromisoformat(day), product)
            rows = stored()
            transaction.set_rollback(True)
        assert (added, rows) == (run(day, product).added, stored())
        return added

    return compare


@pytest.fixture
def stray(axa, run):
    """July also has 40 and 41, on request."""
    publish(about_expiry(kinds.EXTRA_STRIKES, "AXA", "2015-07", strikes="40 41", from_date="2015-06-03"))
    run("2015-06-03", "AXA")


def test_a_first_listing_a_price_move_and_a_stale_price(load, both):
    load("2015-06-02,AXA,23", "2015-06-03,AXA,23.5")
    assert both("2015-06-03") == 98
    assert both("2015-06-04") > 0
    assert both("2015-06-08") == 0
    assert RunNote.objects.get().why == "stale_price"


def test_a_bond_option_close_to_its_expiry_and_with_a_held_price(ogbl, load, both):
    load("2015-06-15,OGBL,151,2015-09", "2015-06-15,OGBL,900,2015-12")
    assert both("2015-06-16", "OGBL") > 0
    assert set(RunNote.objects.values_list("why", flat=True)) == {"close_to_expiry", "held_price"}


def test_withdrawals_an_action_and_a_retirement(stray, both):
    publish(withdrawal("AXA", "2015-06-04", contract_month="2015-07", strikes="23 40"))
    assert list(due_records(snapshot.current(), kinds.WITHDRAWALS, ["AXA", "BNP"], THURSDAY)) == ["AXA"]
    assert both("2015-06-04") == 1
    assert due_records(snapshot.current(), kinds.WITHDRAWALS, ["AXA"], THURSDAY) == {}
    found = withdrawn_strikes(snapshot.current(), ["AXA", "UNKNOWN"], THURSDAY)
    assert found == {JULY: Withdrawn({"23", "40"}, {"40": THURSDAY})}

    publish(corporate_action("AXA", "2015-06-05", shares_before="1", shares_after="2"))
    assert both("2015-06-05") == 99 + 98
    assert requests_due(snapshot.current(), THURSDAY) == {JULY: Request(date(2015, 6, 3), ["40", "41"], False)}
    assert requests_due(snapshot.current(), date(2015, 6, 5))[JULY].is_outdated
    assert requests_due(snapshot.current(), date(2015, 6, 2)) == {}

    publish(edit(kinds.PRODUCTS, "AXA", retired_on="2015-06-08"))
    assert both("2015-06-08") == 0
    assert not Series.objects.filter(end=None).exists()


def test_an_action_without_its_closing_price_holds_the_product_back(axa, both):
    publish(corporate_action("AXA", "2015-06-10", r_factor="0.9"))
    assert both("2015-06-10") == 0
    book = snapshot.current()
    action = Action.of(book, record(kinds.CORPORATE_ACTIONS, "AXA-2015-06-10"))
    with pytest.raises(CannotAdjust) as refusal:
        adjust(book, start(book), action, open_series(book, "AXA", THURSDAY))
    assert (refusal.value.why, refusal.value.detail) == ("no_closing_price", "AXA-2015-06-10, 2015-06-09")


def test_records_that_were_deleted_meanwhile_are_not_applied(axa):
    changes = [withdrawal("AXA", "2015-06-04"), corporate_action("AXA", "2015-06-04", r_factor="0.9")]
    publish(*changes)
    book = snapshot.current()
    publish(*(delete(change.kind, change.code) for change in changes))
    assert own_run(book, THURSDAY, "AXA") == 0
    assert (AppliedRecord.objects.count(), RunNote.objects.get().why) == (0, "action_changed")


def test_a_program_can_adjust_and_end_series_of_its_choice(stray):
    publish(corporate_action("AXA", "2015-06-04", special_dividend="2.3"))
    book = snapshot.current()
    run = start(book)
    action = Action.of(book, record(kinds.CORPORATE_ACTIONS, "AXA-2015-06-04"))
    named = {"contract_month": "2015-07", "week": None, "version": 0, "strikes": "23 40"}
    series = concerned(action, covered(named, open_series(book, "AXA", THURSDAY)))
    assert contract_of(series[0], Decimal(50)).strike == 23

    adjust(book, run, action, series)
    assert list(run.series.order_by("id").values_list("strike", "version", "adjusted_from")) == [
        (Decimal("20.7"), 1, series[0].pk),
        (Decimal(36), 1, series[1].pk),
    ]
    assert (AppliedRecord.objects.get().r_factor, SeriesEnd.objects.count()) == (Decimal("0.9"), 0)

    endings = Endings(run, load_chains(["AXA"], THURSDAY), requests_due(book, THURSDAY))
    endings.end(series, SeriesEnd.Reason.ADJUSTMENT, action.code, overrules_until=action.eve)
    assert dict(SeriesEnd.objects.values_list("series__strike", "overrules_request")) == {23: False, 40: True}
    july = endings.chains[JULY]
    assert (endings.touched, july.was_adjusted, july.strikes & {"23", "40", "41"}) == ({"AXA"}, True, {"41"})


def test_missing_puts_are_noted_for_the_chains_that_have_a_lepo(axa):
    notes = Notes(Run.objects.get())
    note_missing_puts(list(Chain.objects.values_list("pk", flat=True)), notes)
    assert [(note.why, note.detail) for note in notes.found] == [("lepo_has_no_put", "0.01")] * 2
    assert notes.problems == 0


@pytest.mark.parametrize(("from_day", "wanted"), [(3, ["41"]), (4, ["41"]), (5, ["40", "41"])])
def test_only_a_request_from_a_later_day_beats_a_withdrawal(from_day, wanted):
    request = Request(date(2015, 6, from_day), ["40", "41"])
    assert request.still_wanted({"40": THURSDAY}) == wanted
