"""The daily run against expectations worked out here, in whole cents, with none of the product's code.

Grids are walked strike by strike, exchange days come from exchange_calendars, and the expiries are written out.
"""

import random
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import pairwise

import exchange_calendars
import pandas
import pytest

from strikes.models import Series

DAYS = list(exchange_calendars.get_calendar("XEUR", start="2009-12-01", end="2017-06-30").sessions.date)
LONG = "2:0.2 4:0.4 8:0.8 20:2 52:4 100:8 200:20"
STANDARD = [
    (3, 3, "2:0.05 4:0.1 8:0.2 20:0.5 52:1 100:2 200:5"),
    (12, 3, "2:0.1 4:0.2 8:0.4 20:1 52:2 100:4 200:10"),
    (24, 3, LONG),
    (99, 2, LONG),
]
HOME_MARKET = [(3, 4, "5:0.1 10:0.2 25:0.5 50:1 100:2 200:5")]  # April 2010 is never more than three months away.


@cache
def grid(bands):
    strikes = [0]
    for upper, interval in ((round(100 * float(n)) for n in band.split(":")) for band in bands.split()):
        while strikes[-1] < upper:
            strikes.append(strikes[-1] + interval)
    return strikes[1:]


def ladder(bands, each_side, price):
    strikes = grid(bands)
    centre = strikes.index(min(strikes, key=lambda strike: (abs(strike - price), -strike)))
    return strikes[centre - each_side : centre + each_side + 1]


def walk(seed, start, step, days):
    rng, prices = random.Random(seed), {}
    for day in days:
        prices[day] = start = start + rng.randint(-step, step)
    return prices


def listed(product):
    rows = Series.objects.filter(chain__product=product).values_list("chain__expiry_date", "strike", "listed_on")
    return {(expiry, int(strike * 100)): day for expiry, strike, day in rows}


def dates(text, year=""):
    return [date.fromisoformat(year + word) for word in text.split()]


@pytest.mark.parametrize(("product", "start", "count"), [("AXA", 1630, 12), ("SGE", 5100, 12), ("AKE", 2500, 8)])
def test_january_2010(load, command, product, start, count):
    days = [day for day in DAYS if date(2009, 12, 30) <= day <= date(2010, 1, 29)]
    prices = walk(product, start, start // 15, days)
    load(*(f"{day},{product},{Decimal(cents) / 100}" for day, cents in prices.items()))
    old = dates("01-15 02-19 03-19 06-18 09-17 12-17", "2010-") + dates(
        "2011-06-17 2011-12-16 2012-06-15 2012-12-21 2013-12-20 2014-12-19"
    )
    expected = {}
    for eve, day in pairwise(days):
        live = {expiry: STANDARD for expiry in old[:count] if expiry >= day}
        live |= {date(2010, 4, 16): HOME_MARKET} if day >= date(2010, 1, 18) else {}
        for expiry, model in live.items():
            _, each_side, bands = next(t for t in model if expiry <= (day + pandas.DateOffset(months=t[0])).date())
            lepo = [1] if expiry in (date(2010, 3, 19), date(2010, 6, 18)) else []
            for strike in lepo + ladder(bands, each_side, prices[eve]):
                expected.setdefault((expiry, strike), day)
        command("list_series", "--date", day, "--product", product)
        assert listed(product) == expected, day
    assert len(set(expected.values())) > 5


#: OGBL's monthly expiries from contract month February 2016 on, read off a calendar.
MONTHLIES = dates("01-22 02-19 03-24 04-22 05-26 06-24 07-22 08-26 09-23 10-21 11-25 12-23", "2016-") + dates(
    "01-27 02-24 03-24 04-21 05-26", "2017-"
)
#: Each week's expiries. Holidays move 1 January, Veterans Day and 30 December; a monthly's day has no weekly.
WEEKLIES = [
    dates("01-04 02-05 03-04 04-01 05-06 06-03 07-01 08-05 09-02 10-07 11-04 12-02", "2016-") + dates("2017-01-06"),
    dates("01-08 02-12 03-11 04-08 05-13 06-10 07-08 08-12 09-09 10-14 11-10 12-09", "2016-") + dates("2017-01-13"),
    dates("01-15 03-18 04-15 05-20 06-17 07-15 08-19 09-16 11-18 12-16", "2016-") + dates("2017-01-20"),
    dates("02-26 05-27 10-28", "2016-") + dates("2017-04-28"),
    dates("01-29 04-29 07-29 09-30", "2016-") + dates("2017-03-31"),
]


def test_a_year_of_ogbl(load, command):
    days = [day for day in DAYS if date(2015, 12, 30) <= day <= date(2016, 12, 30)]
    futures = ["2016-03", "2016-06", "2016-09", "2016-12", "2017-03", "2017-06", "2017-09", "2017-12"]
    prices = {future: walk(future, 16000, 90, days) for future in futures}
    load(
        *(f"{day},OGBL,{Decimal(cents) / 100},{future}" for future in futures for day, cents in prices[future].items())
    )
    expected, held_back = {}, 0
    for eve, day in pairwise(days):
        coming = [expiry for expiry in MONTHLIES if expiry >= day]
        monthlies = [*coming[:3], next(expiry for expiry in coming[3:] if expiry.month % 3 == 2)]
        for expiry in monthlies + [next(expiry for expiry in week if expiry >= day) for week in WEEKLIES]:
            future = futures[(12 * (expiry.year - 2016) + expiry.month) // 3]
            is_new = not any(known == expiry for known, _strike in expected)
            if expiry in monthlies and not is_new and sum(day < d <= expiry for d in DAYS) < 10:
                held_back += any((expiry, s) not in expected for s in ladder("200:0.5", 4, prices[future][eve]))
                continue
            for strike in ladder("200:0.5", 4, prices[future][eve]):
                expected.setdefault((expiry, strike), day)
    out = command("list_series", "--date", "2016-01-01", "--through", "2016-12-31", "--product", "OGBL")
    assert listed("OGBL") == expected
    assert out.count("Too few exchange days") == held_back > 10
