"""The strikes that a model requires at a price, and which model an expiry is on."""

from datetime import date
from decimal import Decimal as D
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from strikes.engine.strike_models.conversions import Conversion, ModelTimeline
from strikes.engine.strike_models.grids import Band, Grid
from strikes.engine.strike_models.ladders import Term, lepo_strike

day = date.fromisoformat


def written(ladder):
    return " ".join(f"*{s.normalize():f}*" if s == ladder.atm else f"{s.normalize():f}" for s in ladder.strikes)


@pytest.mark.parametrize(
    ("model", "expiry", "price", "expected"),
    [
        ("HOME-MARKET", "2015-07-17", "24.90", "23 23.5 24 24.5 *25* 26 27 28 29"),
        ("HOME-MARKET", "2015-07-17", "16.25", "14.5 15 15.5 16 *16.5* 17 17.5 18 18.5"),
        ("HOME-MARKET", "2015-07-17", "0.25", "0.1 0.2 *0.3* 0.4 0.5 0.6 0.7"),
        ("HOME-MARKET", "2015-07-17", "0.001", "*0.1* 0.2 0.3 0.4 0.5"),
        ("HOME-MARKET", "2015-12-18", "4.85", "4 4.2 4.4 4.6 *4.8* 5.2 5.6 6 6.4"),
        ("HOME-MARKET", "2017-12-15", "9.70", "7.2 8 8.8 *9.6* 10 12 14"),
        ("HOME-MARKET", "2017-12-15", "450", "320 360 400 *480* 560 640 720"),
        ("STANDARD", "2016-12-16", "67.36", "48 52 60 *68* 76 84 92"),
        ("SPANISH", "2015-07-17", "5.1", "4.7 4.8 4.9 *5* 5.25 5.5 5.75"),
        ("SPANISH", "2019-12-20", "1", "0.9 0.95 *1* 1.1 1.2"),
        ("STEP-025", "2015-06-26", "129.01", "128 128.25 128.5 128.75 *129* 129.25 129.5 129.75 130"),
    ],
)
def test_worked_ladders(book, model, expiry, price, expected):
    assert written(book.model(model).term(day("2015-06-03"), day(expiry)).ladder(D(price))) == expected


@pytest.mark.parametrize(
    ("asked", "expiry", "model", "expected"),
    [
        ("2010-01-12", "2010-03-19", "STANDARD", "15 15.5 16 *16.5* 17 17.5 18"),
        ("2010-01-18", "2010-03-19", "STANDARD", "15 15.5 16 *16.5* 17 17.5 18"),
        ("2010-01-18", "2010-04-16", "HOME-MARKET", "14.5 15 15.5 16 *16.5* 17 17.5 18 18.5"),
        ("2010-01-18", "2014-12-19", "STANDARD", "12 14 *16* 18 20"),
    ],
)
def test_existing_expiries_keep_their_intervals(book, asked, expiry, model, expected):
    (live,) = (each for each in book.rules("AXA").on(day(asked)) if each.expiry.last_trading_day == day(expiry))
    assert (live.model.code, written(live.term.ladder(D("16.30")))) == (model, expected)


@pytest.mark.parametrize(
    ("asked", "expiry", "months"),
    [
        ("2015-06-03", "2015-09-18", 12),
        ("2015-06-17", "2015-09-18", 12),
        ("2015-06-18", "2015-09-18", 3),
        ("2015-11-30", "2016-02-29", 3),
        ("2015-11-30", "2016-03-01", 12),
        ("2015-06-03", "2016-06-17", None),
    ],
)
def test_a_term_counts_calendar_months(book, asked, expiry, months):
    assert book.model("HOME-MARKET").term(day(asked), day(expiry)).months == months


def test_moneyness(book):
    ladder = book.model("STANDARD").terms[0].ladder(D("16.30"))
    assert " ".join(map(ladder.call, ladder.strikes)) == "itm itm itm atm otm otm otm"
    assert " ".join(map(ladder.put, ladder.strikes)) == "otm otm otm atm itm itm itm"


def test_lepos_are_on_the_next_two_quarterly_expiries(book):
    def lepos(product, asked):
        return {str(live.expiry.contract_month): live.lepo for live in book.rules(product).on(day(asked)) if live.lepo}

    assert lepos("AXA", "2015-06-19") == {"2015-06": D("0.01"), "2015-09": D("0.01")}
    assert list(lepos("AXA", "2015-06-22")) == ["2015-09", "2015-12"]
    assert lepos("OGBL", "2015-06-03") == {}
    assert lepo_strike(3) == D("0.001")


def test_which_conversion_wins(book):
    old, group, own, later = map(book.model, ("STANDARD", "SPANISH", "HOME-MARKET", "STEP-010"))
    first, second, listed = day("2010-01-12"), day("2011-01-03"), day("2009-01-02")
    timeline = ModelTimeline.resolve(
        old, of_group=[Conversion(second, later, True), Conversion(first, group)], of_product=[Conversion(first, own)]
    )
    assert [timeline.in_force(d) for d in (day("2010-01-11"), first, second)] == [old, own, later]
    assert [timeline.model_for(listed, d) for d in (first, day("2011-01-02"), second)] == [old, old, later]
    with pytest.raises(ValueError, match="tie"):
        ModelTimeline.resolve(old, of_group=[Conversion(first, group), Conversion(first, own)], of_product=[])


@pytest.mark.parametrize(
    "bands",
    [[(0, 52, 4), (52, 96, 8), (96, None, 4)], [(1, None, 1)], [(0, 4, 1), (5, None, 1)], [(0, 4, 1)], [(0, None, 0)]],
)
def test_a_broken_band_table_is_no_grid(bands):
    with pytest.raises(ValueError, match=r"[Bb]and|interval"):
        Grid(tuple(Band(D(lower), upper and D(upper), D(interval)) for lower, upper, interval in bands))


@st.composite
def grids_with_their_strikes(draw):
    """A grid, and its strikes found by walking it one interval at a time."""
    steps = draw(st.lists(st.tuples(st.integers(1, 500), st.integers(1, 12)), min_size=1, max_size=6))
    bands, walked = [], [D(0)]
    for index, (cents, count) in enumerate(steps):
        is_last, lower = index == len(steps) - 1, walked[-1]
        for _ in range(40 if is_last else count):
            walked.append(walked[-1] + D(cents) / 100)
        bands.append(Band(lower, None if is_last else walked[-1], D(cents) / 100))
    return Grid(tuple(bands)), walked[1:]


@given(grids_with_their_strikes(), st.integers(0, 8), st.data())
def test_a_ladder_is_a_gapless_rising_piece_of_the_grid_around_the_nearest_strike(found, each_side, data):
    grid, walked = found
    halfway = [(a + b) / 2 for a, b in pairwise(walked[:-19])]
    price = data.draw(st.decimals(D("0.001"), walked[-20], places=3) | st.sampled_from(halfway))
    ladder = Term(None, each_side, grid).ladder(price)
    centre = walked.index(min(walked, key=lambda strike: (abs(strike - price), -strike)))
    assert ladder.atm == walked[centre]
    assert list(ladder.strikes) == walked[max(0, centre - each_side) : centre + each_side + 1]
    assert all(strike in grid for strike in ladder.strikes)
    assert (price in grid) == (price in walked)
