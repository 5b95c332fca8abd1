"""Fills a database with some of everything, by way of release 0.2.0's own functions and commands.

It plays the first days of June 2015. Records that are dated from the 9th on are still to be applied.
"""

import json
from contextlib import suppress
from datetime import date
from decimal import Decimal
from pathlib import Path

import clock
import django

django.setup()

from django.contrib.auth.models import Group, User
from django.core.management import CommandError
from django.test import Client
from staff import command, edit, load, person, publish, submit

from refdata import kinds, state
from refdata.access import tokens
from refdata.audit import background
from refdata.changes import attachments, decisions, drafts
from refdata.changes.content import Review
from refdata.documents import Change
from refdata.ledger import keys, moments
from refdata.models import ExternalIdentity, LedgerEntry, Subscription, Upload
from strikes.listing import prices
from strikes.listing.stored_prices import Underlying, held_prices

SHARES = ("AXA", "BNP", "AKE", "OWN", "IDX", "OLD")
PRODUCTS = [f"--product={code}" for code in (*SHARES, "OGBL")]
PDF = b"%PDF-1.4\n\xff\x00 A circular"
client = Client(headers={"Host": "localhost"})


def record(kind, /, **values):
    """One whose code follows from its fields."""
    return edit(kind, kinds.MODELS[kind].code_of(values), source="A circular", **values)


def named(kind, code, /, **values):
    return edit(kind, code, source="A circular", **values)


def load_prices(day, bund, **shares):
    rows = [f"{day},{code},{price}," for code, price in shares.items()]
    rows += [f"{day},OGBL,{bund},2015-{month}" for month in ("09", "12")]
    load("load_prices", "date,product,price,underlying_month", *rows)


def decide(product, *, confirm):
    ids = [price.pk for price in held_prices().filter(product=product)]
    assert prices.decide(ids, confirm=confirm, by="operator", reason="Asked the market") == 1


def set_up_rules():
    """The kinds of record that say how products are listed. It is the one request with an attachment."""
    holidays = [{"date": f"{year}-06-18", "name": "Fête"} for year in range(2015, 2041)]
    fine = [{"lower": "0", "upper": "10", "interval": "0.25"}, {"lower": "10", "upper": None, "interval": "1"}]
    wide = [{"lower": "0", "upper": None, "interval": "2.5"}]
    terms = [
        {"months": 2, "strikes_each_side": 3, "bands": fine},
        {"months": None, "strikes_each_side": 2, "bands": wide},
    ]
    conversions = [
        {"effective_date": "2015-06-04", "model": "OWN", "reaches_existing": True, "products": ["BNP"]},
        {"effective_date": "2015-06-10", "model": "STEP-050", "reaches_existing": False, "groups": ["OW11"]},
    ]
    cycle = {"max_term_months": 6, "monthly": 2, "quarterly": 1, "calendar": "EUREX"}
    group = {"cash_market": "XOWN", "starting_model": "OWN"}
    own = {"group": "OW11", "cycle": "OWN"}
    changes = [
        named(kinds.CALENDARS, "OWN", name="Own", first_year=2015, last_year=2040, holidays=holidays),
        named(kinds.CASH_MARKETS, "XOWN", name="=Own market"),
        named(kinds.CASH_MARKETS, "XOLD", name="Old market", retired_on="2016-01-04"),
        named(kinds.STRIKE_MODELS, "OWN", name="Own", terms=terms),
        named(kinds.STRIKE_MODELS, "OLD", terms=terms, retired_on="2016-01-04"),
        named(kinds.CYCLES, "OWN", name="Own", lepo_expiries=1, **cycle),
        named(kinds.CYCLES, "IDX", ends_on="day_before", **cycle),
        named(kinds.CYCLES, "OLD", ends_on="day_after", retired_on="2016-01-04", **cycle),
        named(kinds.GROUPS, "OW11", name="Own", days_before_third_friday=1, calendar="OWN", **group),
        named(kinds.GROUPS, "OW12", retired_on="2016-01-04", **group),
        named(kinds.PRODUCTS, "OWN", name="Own", listed_from="2015-06-02", contract_size="500", **own),
        named(kinds.PRODUCTS, "OLD", name="Old", **own),
        named(kinds.PRODUCTS, "GONE", **own),
        named(kinds.PRODUCTS, "BARE", **own),
        named(kinds.PRODUCTS, "IDX", cycle="IDX", starting_model="OWN", currency="CHF", weeklies_from="2015-06-02"),
        *(edit(kinds.PRODUCTS, code, contract_size="100") for code in ("AXA", "BNP", "AKE")),
        named(kinds.SCHEDULES, "1/15", title="Finer strikes", published_on="2015-06-01", conversions=conversions),
        record(kinds.OVERRIDES, product="OGBL", contract_month="2015-09", last_trading_date="2015-08-27"),
        record(kinds.EXTRA_STRIKES, product="AXA", contract_month="2015-07", strikes="40 41"),
    ]
    draft = drafts.stage(user=maker, draft=None, changes=changes)
    attachments.attach(user=maker, draft=draft, name="Größe.pdf", content=PDF)
    words = {"title": "Größe", "reason": "Why", "reference": "1/15", "correction_reason": "Late"}
    request = decisions.submit(user=maker, request=draft, **words)
    decisions.approve(user=checker, request=request, digest=Review(request).digest, comment="Checked")


def announce(*changes):
    """Approve changes that alter no day that has passed."""
    draft = drafts.stage(user=maker, draft=None, changes=changes)
    request = decisions.submit(user=maker, request=draft, title="Announced", reason="Why", reference="2/15")
    decisions.approve(user=checker, request=request, digest=Review(request).digest)


def announce_what_runs_will_apply():
    holidays = [*state.current()[kinds.CALENDARS]["EUREX"]["holidays"], {"date": "2015-07-17", "name": "Closed"}]
    withdrawal = {"effective_date": "2015-06-05", "reason": "No open interest"}
    weekly = {"product": "IDX", "contract_month": "2015-06", "week": 4}
    announce(
        edit(kinds.CALENDARS, "EUREX", holidays=holidays),
        edit(kinds.PRODUCTS, "OLD", retired_on="2015-06-05"),
        edit(kinds.PRODUCTS, "OWN", no_new_expiries_from="2015-06-15"),
        record(kinds.OVERRIDES, product="OGBL", contract_month="2015-09", last_trading_date="2015-08-26"),
        # So close to its end, this expiry gets no more strikes, and the runs note that.
        record(kinds.OVERRIDES, product="OGBL", contract_month="2015-07", last_trading_date="2015-06-16"),
        record(kinds.OVERRIDES, last_trading_date="2015-06-25", **weekly),
        record(kinds.EXTRA_STRIKES, strikes="50", from_date="2015-06-05", **weekly),
        record(kinds.WITHDRAWALS, product="AXA", contract_month="2015-07", strikes="24 41", **withdrawal),
        record(kinds.WITHDRAWALS, product="IDX", contract_month="2015-06", week=2, **withdrawal),
        record(kinds.CORPORATE_ACTIONS, product="BNP", ex_date="2015-06-05", shares_before="1", shares_after="2"),
        record(
            kinds.CORPORATE_ACTIONS, product="AKE", ex_date="2015-06-05", special_dividend="2", regular_dividend="0.5"
        ),
        record(
            kinds.AMENDMENTS, product="AKE", effective_date="2015-06-05", name="New", underlying_isin="FR0000120628"
        ),
    )


def announce_what_stays_pending():
    rights = {"rights_new": "1", "rights_held": "4", "rights_price": "15", "closing_price": "24.5", "size_decimals": 0}
    ticks = {"tick_size": "0.005", "tick_value": "5", "price_decimals": 3, "close_of_trading": "17:00"}
    later = {"effective_date": "2015-06-09"}
    announce(
        record(kinds.CORPORATE_ACTIONS, product="AXA", ex_date="2015-06-09", **rights),
        record(kinds.CORPORATE_ACTIONS, product="BNP", ex_date="2015-06-10", r_factor="0.9"),
        record(kinds.WITHDRAWALS, product="AKE", version=1, reason="Nobody holds them", **later),
        record(kinds.AMENDMENTS, product="AKE", group="FR11", cycle="EQUITY-60", contract_size="10", **later),
        record(kinds.AMENDMENTS, product="OGBL", **ticks, **later),
        record(kinds.EXTRA_STRIKES, product="OWN", contract_month="2015-07", strikes="45", from_date="2015-06-09"),
    )


def change_access():
    leaver = User.objects.create_user("leaver", "leaver@example.com", "a password", is_staff=True)
    leaver.groups.add(Group.objects.get(name="maker"))
    ExternalIdentity.objects.create(user=leaver, issuer="https://issuer.invalid", subject="1234")
    tokens.issue(user=leaver, days=1)
    tokens.valid(leaver).get().delete()
    leaver.groups.clear()
    leaver.is_active = False
    leaver.save()


def propose_by_api(token):
    item = {"kind": "products", "code": "BNP", "after": {"name": "Drafted"}}
    retry = {"body": {"items": [item]}, "key": "only-once"}
    headers = {"Authorization": f"Token {token}", "Idempotency-Key": retry["key"]}
    response = client.post("/api/v1/change-requests/", retry["body"], "application/json", headers=headers)
    return response.json()["id"], retry


clock.set_to("2015-06-01T08:00Z")
command("setup")
Path("first-key.pem").write_text(command("public_key"))
maker, checker, auditor, operator = map(person, ("maker", "checker", "auditor", "operator"))
change_access()
# No worker runs, so nothing is sent.
Subscription.objects.create(name="Mirror", url="https://subscriber.invalid/", delivered=moments.now().number)
set_up_rules()

clock.set_to("2015-06-03T06:00Z")
prices.store([prices.NewPrice(date(2015, 6, 1), Underlying("AXA"), Decimal(24))], by="operator", made_up=True)
load_prices("2015-06-02", 150, **dict.fromkeys(SHARES, 24))
load(
    "load_series",
    "date,product,expiry,strikes,version,contract_size",
    "2015-06-03,AXA,2015-06-19,0.01 17 23.33,0,100",
    "2015-06-03,AXA,2015-06-19,19.05,1,105",
)
command("list_series", "--date=2015-06-03", *PRODUCTS)
instant = clock.now().isoformat()
cursor = client.get("/api/v1/series/live/?date=2015-06-03").json()["cursor"]
announce_what_runs_will_apply()

clock.set_to("2015-06-04T06:00Z")
load_prices("2015-06-03", 151, AXA=24.4, BNP=24.5, AKE=245, OWN=50, IDX=26, OLD=24)
decide("AKE", confirm=False)
decide("OWN", confirm=True)
load_prices("2015-06-03", 151, AXA=24.5, AKE=24.5)
command("list_series", "--date=2015-06-04", *PRODUCTS)
command("rotate_key")

clock.set_to("2015-06-05T06:00Z")
load_prices("2015-06-04", 152, AXA=24.5, BNP=25, AKE=25, OWN=50, IDX=26)
command("list_series", "--date=2015-06-05", *PRODUCTS)
command("list_series", "--date=2015-06-04", "--product=AXA")  # It only leaves a note that a later day is listed.

clock.set_to("2015-06-08T06:00Z")
load_prices("2015-06-05", 152, AXA=24.5, BNP=12.5, AKE=23, OWN=50, IDX=26)
command("list_series", "--date=2015-06-08", *PRODUCTS)
with suppress(CommandError):  # It has no price, so the run has a problem.
    command("list_series", "--date=2015-06-08", "--product=BARE")
announce_what_stays_pending()

clock.set_to("2015-06-09T18:00Z")
load_prices("2015-06-08", 153, AXA=24.5, BNP=12.5, AKE=23, OWN=50, IDX=26, OLD=245)
load_prices("2015-06-09", 153, AXA=22.6, BNP=12.5, AKE=23, OWN=50, IDX=26)
publish(
    edit(kinds.PRODUCTS, "IDX", name="Corrected"),
    Change(kinds.PRODUCTS, "GONE", state.current()[kinds.PRODUCTS]["GONE"], None),
)
rejected = decisions.reject(user=checker, request=submit(edit(kinds.PRODUCTS, "AXA", name="No")), comment="Wrong")
decisions.withdraw(user=maker, request=drafts.rework(user=maker, request=rejected))
decisions.withdraw(user=maker, request=submit(edit(kinds.PRODUCTS, "AXA", name="Never")))
Upload.objects.create(owner=maker, name="products.csv", content=b"product,name\n")
command("export_evidence", "--from=2015-06-01", "--to=2015-06-08", "--output=evidence.zip")

# What is still open is used on the real day, so it is made on that day.
clock.reset()
issued = {user.username: tokens.issue(user=user) for user in (maker, checker, auditor, operator)}
waiting = submit(edit(kinds.PRODUCTS, "AXA", name="Waiting"))
draft, retry = propose_by_api(issued["maker"])
background.start(by="auditor", anchor=state.latest().digest, public_keys=keys.public_keys_in(Path("first-key.pem")))

newest = LedgerEntry.objects.latest("number")
filled = {
    "instant": instant,
    "cursor": cursor,
    "anchor": state.latest().digest,
    "revisions": state.latest().number,
    "ledger anchor": newest.digest,
    "entries": newest.number,
    "waiting": [waiting.pk, Review(waiting).digest],
    "draft": draft,
    "retry": retry,
    "tokens": issued,
}
Path("filled.json").write_text(json.dumps(filled))
print(json.dumps(filled))
