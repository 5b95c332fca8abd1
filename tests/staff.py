"""What makers and checkers do, in one line each."""

from datetime import date, timedelta

from django.contrib.auth.models import User

from refdata.changes import decisions, drafts
from refdata.changes.content import Review, changes_of
from refdata.changes.wording.sentences import sentence
from refdata.models import ChangeRequest
from refdata.records import documents, kinds, state
from refdata.records.documents import Change
from refdata.records.products_in_force import Products
from strikes.rules.snapshot import current, today
from strikes.run.daily_run import list_series

#: A day far enough ahead that a change from it corrects nothing.
_AHEAD = (today() + timedelta(days=days) for days in range(40, 70))
#: An exchange day whenever the tests run: no holiday falls on a Wednesday from the 2nd to the 23rd.
SOON = next(day for day in _AHEAD if day.weekday() == 2 and 2 <= day.day <= 23).isoformat()


def user(name):
    return User.objects.get(username=name)


def record(kind, code):
    return state.current()[kind].get(code)


def edit(kind, code, /, **values):
    before = record(kind, code)
    return Change(
        kind, code, before, documents.complete(kinds.MODELS[kind], {**(before or {}), "code": code, **values})
    )


def delete(kind, code):
    return Change(kind, code, record(kind, code), None)


def rename(name, code="AXA"):
    return edit(kinds.PRODUCTS, code, name=name)


def new_product(code, **values):
    return edit(kinds.PRODUCTS, code, **{"group": "DE11", "cycle": "EQUITY-12", **values})


def convert(code="1/99", model="SPANISH", day=SOON, **targets):
    return edit(kinds.SCHEDULES, code, conversions=[{"effective_date": day, "model": model, **targets}])


def holiday(calendar, day, **values):
    holidays = [*record(kinds.CALENDARS, calendar)["holidays"], {"date": day, **values}]
    return edit(kinds.CALENDARS, calendar, holidays=holidays)


def about_expiry(kind, product, month, week=None, **values):
    values |= {"product": product, "contract_month": month, "week": week}
    return edit(kind, kinds.MODELS[kind].code_of(values), **values)


def amendment(product, day, **values):
    return edit(kinds.AMENDMENTS, f"{product}-{day}", product=product, effective_date=day, **values)


def corporate_action(product, day, **values):
    return edit(kinds.CORPORATE_ACTIONS, f"{product}-{day}", product=product, ex_date=day, **values)


def right_action(product, day, sequence=2, **values):
    """The action that takes the place of a reversed one."""
    values = {"product": product, "ex_date": day, "sequence": sequence, **values}
    return edit(kinds.CORPORATE_ACTIONS, f"{product}-{day}-{sequence}", **values)


def reversal(product, ex_date, day, **values):
    values = {"product": product, "ex_date": ex_date, "effective_date": day, "reason": "A mistake", **values}
    return edit(kinds.REVERSALS, f"{product}-{ex_date}-{day}", **values)


def withdrawal(product, day, **values):
    values = {"product": product, "effective_date": day, "reason": "A mistake", **values}
    return edit(kinds.WITHDRAWALS, kinds.MODELS[kinds.WITHDRAWALS].code_of(values), **values)


def draft(*changes, by="maker"):
    return drafts.stage(user=user(by), draft=None, changes=changes)


def submit(*changes, by="maker", correction=""):
    description = {"title": "A title", "reason": "A reason", "correction_reason": correction}
    return decisions.submit(user=user(by), request=draft(*changes, by=by), **description)


def approve(request, by="checker"):
    return decisions.approve(user=user(by), request=request, digest=Review(request).digest)


def publish(*changes, correction="To test"):
    return approve(submit(*changes, correction=correction))


def _calendar_with_a_weekend_session():
    eurex = record(kinds.CALENDARS, "EUREX")
    own = {
        "code": "WEEKENDS",
        "first_year": 2015,
        "last_year": 2016,
        "holidays": [each for each in eurex["holidays"] if each["date"].startswith(("2015", "2016"))],
        "open_days": [{"date": "2015-06-06", "name": "A Saturday session"}],
    }
    return edit(kinds.CALENDARS, "WEEKENDS", **eurex | own)


def every_kind():
    """Publish the kinds of record that the shipped data lacks, and return one code of each kind."""
    publish(
        about_expiry(kinds.OVERRIDES, "OGBL", "2015-09", last_trading_date="2015-08-27"),
        about_expiry(kinds.EXTRA_STRIKES, "OGBL", "2015-07", 1, strikes="140 140.5", from_date="2015-06-03"),
        withdrawal("AXA", "2015-06-04", contract_month="2015-07", strikes="40 41"),
        amendment("AKE", "2016-01-04", name="Arkema SA", contract_size="50"),
        corporate_action("BNP", "2016-01-04", special_dividend="0.62", regular_dividend="0", closing_price="25.1"),
        corporate_action("AIR", "2015-06-04", r_factor="0.98"),
        cycle("DAILY", max_term_months=61),
        weekly_cycle("DAILY", "wednesday"),
        _calendar_with_a_weekend_session(),
    )
    list_series(current(), date(2015, 6, 4), by="test", products=["AIR"])  # Only an applied action can be reversed.
    publish(reversal("AIR", "2015-06-04", "2015-06-05"))
    return {kind: max(records) for kind, records in state.current().items()}


def drafted():
    draft = drafts.current_draft(user("maker"))
    return {change.code: change.after for change in changes_of(draft)} if draft else {}


def publish_draft():
    draft = drafts.current_draft(user("maker"))
    return approve(decisions.submit(user=user("maker"), request=draft, title="A title", reason="A reason"))


def accept(output):
    request = ChangeRequest.objects.get(pk=output.splitlines()[-1])
    return approve(decisions.submit(user=user("maker"), request=request))


def cycle(code, **values):
    return edit(kinds.CYCLES, code, **record(kinds.CYCLES, "EQUITY-60") | {"code": code} | values)


def weekly_cycle(cycle, weekday, count=2, **values):
    code = f"{cycle}-{weekday[:3].upper()}"
    return edit(kinds.WEEKLY_CYCLES, code, cycle=cycle, weekday=weekday, count=count, **values)


def moved(product, month, day, announced_on):
    return about_expiry(kinds.OVERRIDES, product, month, last_trading_date=day, announced_on=announced_on)


def days_on(days):
    return (today() + timedelta(days=days)).isoformat()


def said(change):
    return sentence(change, Products(state.overlay(state.current(), [change])))
