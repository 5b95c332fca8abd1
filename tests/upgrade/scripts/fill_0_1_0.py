"""Fills a database with some of everything, by way of release 0.1.0's own functions and commands."""

import json
from pathlib import Path

import django

django.setup()

from django.utils import timezone
from staff import command, edit, load, person, publish, submit

from refdata import kinds, state
from refdata.access import tokens
from refdata.changes import decisions, drafts
from refdata.changes.content import Review
from refdata.documents import Change

command("setup")
maker, checker, auditor, operator = map(person, ("maker", "checker", "auditor", "operator"))
bands = [{"lower": "0", "upper": "10", "interval": "0.25"}, {"lower": "10", "upper": None, "interval": "2.5"}]
conversion = {"effective_date": "2015-06-04", "model": "OWN", "reaches_existing": True, "products": ["BNP"]}
publish(
    edit(kinds.CALENDARS, "OWN", first_year=2015, last_year=2015, holidays=[{"date": "2015-06-19", "name": "Fête"}]),
    edit(kinds.CASH_MARKETS, "XOWN", name="=Own market"),
    edit(kinds.STRIKE_MODELS, "OWN", terms=[{"months": None, "strikes_each_side": 2, "bands": bands}]),
    edit(kinds.CYCLES, "OWN", max_term_months=6, monthly=2, quarterly=1, calendar="EUREX"),
    edit(kinds.GROUPS, "OW11", cash_market="XOWN", starting_model="OWN", days_before_third_friday=1),
    edit(kinds.PRODUCTS, "OWN", name="Own", group="OW11", cycle="OWN", listed_from="2015-03-04"),
    edit(kinds.PRODUCTS, "GONE", group="OW11", cycle="OWN"),
    edit(kinds.SCHEDULES, "1/15", conversions=[conversion]),
    edit(kinds.OVERRIDES, "OGBL-2015-09", product="OGBL", contract_month="2015-09", last_trading_date="2015-08-27"),
    edit(kinds.EXTRA_STRIKES, "AXA-2015-07", product="AXA", contract_month="2015-07", strikes="40 41"),
)
load(
    "load_prices",
    "date,product,price,underlying_month",
    *(f"2015-06-0{day},{code},{23 + day / 2}," for day in (2, 3) for code in ("AXA", "BNP", "OWN")),
    *(f"2015-06-0{day},OGBL,{148 + day},2015-{month}" for day in (2, 3) for month in ("09", "12")),
    "2015-06-04,AXA,24.5,",
    "2015-06-04,BNP,245,",
)
load("load_series", "date,product,expiry,strikes", "2015-06-03,AXA,2015-06-19,0.01 17 23.33")
products = ["--product=AXA", "--product=BNP", "--product=OWN", "--product=OGBL"]
command("list_series", "--date=2015-06-03", *products)
instant = timezone.now().isoformat()
publish(
    edit(kinds.PRODUCTS, "AKE", retired_on="2016-01-04"),
    Change(kinds.PRODUCTS, "GONE", state.current()[kinds.PRODUCTS]["GONE"], None),
)
command("list_series", "--date=2015-06-04", *products)
command("list_series", "--date=2015-06-05", "--product=AXA")  # It adds nothing.

decisions.reject(user=checker, request=submit(edit(kinds.PRODUCTS, "AXA", name="No")), comment="Wrong")
decisions.withdraw(user=maker, request=submit(edit(kinds.PRODUCTS, "AXA", name="Never")))
waiting = submit(edit(kinds.PRODUCTS, "AXA", name="Waiting"))
draft = drafts.stage(user=maker, draft=None, changes=[edit(kinds.PRODUCTS, "BNP", name="Drafted")])

filled = {
    "instant": instant,
    "anchor": state.latest().digest,
    "waiting": [waiting.pk, Review(waiting).digest],
    "draft": draft.pk,
    "tokens": {user.username: tokens.issue(user=user) for user in (maker, checker, auditor, operator)},
}
Path("filled.json").write_text(json.dumps(filled))
print(json.dumps(filled))
