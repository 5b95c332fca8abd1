"""Chains cannot slip past a corporate action, a reversal or a withdrawal, which a run applies only once."""

import pytest

from refdata.files.errors import BadFile
from refdata.records import kinds
from strikes.chains.loading import load_series
from strikes.models import Series
from strikes.rules import snapshot
from tests.staff import corporate_action, edit, publish, withdrawal

pytestmark = pytest.mark.django_db
EVE, EX_DATE, NEXT_DAY = "2015-06-03", "2015-06-04", "2015-06-05"


def load_chains(*rows):
    return load_series(snapshot.current(), "\n".join(["date,product,expiry,strikes", *rows]).encode(), by="test")


def july(day, strikes="96 100", product="AXA"):
    return f"{day},{product},2015-07-17,{strikes}"


def split(closing_price="100"):
    return corporate_action("AXA", EX_DATE, shares_before="1", shares_after="2", closing_price=closing_price)


def reversal():
    values = {"product": "AXA", "ex_date": EX_DATE, "effective_date": NEXT_DAY, "reason": "A mistake"}
    return edit(kinds.REVERSALS, kinds.MODELS[kinds.REVERSALS].code_of(values), **values)


@pytest.fixture
def split_without_series(run):
    publish(split(closing_price=None))
    assert run(EX_DATE, "AXA").added == 0


@pytest.mark.parametrize("day", [EVE, "2015-05-20"])
def test_chains_from_before_an_applied_action_are_refused(split_without_series, day):
    with pytest.raises(BadFile, match=r"never be adjusted\. Load chains from the ex-date or later: AXA"):
        load_chains(july(day))
    assert not Series.objects.exists()


def test_other_products_and_later_days_are_taken(split_without_series):
    imported = load_chains(july(EVE), july(EVE, product="BNP"), july(EX_DATE, "48 50"))
    assert [(str(chain.day), chain.product) for chain in imported.chains] == [(EVE, "BNP"), (EX_DATE, "AXA")]
    assert imported.remarks[-1].endswith("from the ex-date or later: AXA.")


def test_an_expiry_that_ended_before_the_ex_date_is_taken(split_without_series):
    assert load_chains("2015-05-13,AXA,2015-05-15,100").added == 1


def test_one_that_ended_between_the_ex_date_and_the_last_run_is_not(split_without_series, load, run):
    load("2015-06-19,AXA,50")
    run("2015-06-22", "AXA")
    with pytest.raises(BadFile, match="never be adjusted"):
        load_chains(f"{EVE},AXA,2015-06-19,100")


def test_chains_that_are_loaded_before_the_run_are_adjusted(run, listed):
    publish(split())
    load_chains(july(EVE))
    run(EX_DATE, "AXA")
    assert listed("AXA", EX_DATE, versions="all")["2015-07-17"][-2:] == ["48.00", "50.00"]


def test_an_action_counts_until_its_reversal_is_applied(split_without_series, run):
    publish(reversal())
    with pytest.raises(BadFile, match="never be adjusted"):
        load_chains(july(EVE))
    run(NEXT_DAY, "AXA")
    assert load_chains(july(EVE)).added == 2


def test_a_due_action_or_reversal_is_run_first(run):
    load_chains(july(EVE))
    publish(split())
    with pytest.raises(BadFile, match=r"corporate action that no run has applied\. Run the day first: AXA"):
        load_chains(july(EX_DATE, "46"))
    run(EX_DATE, "AXA")
    publish(reversal())
    with pytest.raises(BadFile, match=r"reversal that no run has applied\. Run the day first: AXA"):
        load_chains(july(NEXT_DAY, "104"))
    run(NEXT_DAY, "AXA")
    assert load_chains(july(NEXT_DAY, "104")).added == 1


def test_strikes_from_before_an_applied_withdrawal_of_them_are_refused(run):
    publish(withdrawal("AXA", EX_DATE, contract_month="2015-07", strikes="96"))
    run(EX_DATE, "AXA")
    with pytest.raises(BadFile, match=r"never be ended\. .*: AXA"):
        load_chains(july(EVE))
    assert load_chains(july(EVE, "100"), f"{EVE},AXA,2015-08-21,96").added == 2
