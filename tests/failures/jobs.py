"""Every command, admin action and API call that writes, in an order in which each finds what it needs."""

import os
from io import BytesIO, StringIO
from pathlib import Path
from unittest.mock import patch

from django.contrib import messages
from django.core.management import call_command
from django.test import Client
from django.urls import resolve
from knox.models import AuthToken

from refdata.access import tokens
from refdata.changes import drafts
from refdata.changes.content import Review
from refdata.models import Attachment, ChangeRequest, Subscription
from refdata.records import kinds
from strikes.models import Run, Series, SettlementPrice
from strikes.prices.stored_prices import held_prices
from tests.consumers import Receiver
from tests.failures.sweeping import Failed, Step
from tests.refdata.admin.forms import form_data, record_url
from tests.staff import SOON, edit, new_product, publish, rename, submit, user

REQUESTS = "/admin/refdata/changerequest/"
PRICES = "/admin/strikes/settlementprice/"
CHAINS = "date,product,expiry,strikes,underlying_price\n2015-06-03,{},2015-06-19,46 48 50 52 54,50\n"
WITH_ISINS = "date,product,expiry,strike,call_isin,put_isin\n2015-06-03,BNP,2015-06-19,50,DE000C54LY34,DE000C54LY42\n"
OF_A_RUN = ("strikes_run", "strikes_runnote", "refdata_ledgerentry")


def command(*args, is_complete=True, **step):
    """A run is not complete where most products have no price."""

    def take():
        said = StringIO()
        try:
            call_command(*args, stdout=StringIO(), stderr=said)
        except Exception as error:
            if is_complete or "on purpose" in said.getvalue() + str(error):
                raise

    return Step(f"command {args[0]}", take, **step)


def _written(name, content):
    Path(name).write_text(content)
    return name


def _signed_in(name):
    client = Client(raise_request_exception=False, HTTP_HOST="localhost")
    client.force_login(user(name), "django.contrib.auth.backends.ModelBackend")
    return client


def _send(send, url, *args, **kwargs):
    response = send(url, *args, **kwargs)
    if response.status_code in (400, 503):  # Django gives 400 if it cannot save the session.
        raise Failed(url)
    assert response.status_code < 400, response.status_code
    if any(each.level == messages.ERROR for each in getattr(response.wsgi_request, "_messages", ())):
        raise Failed(url)
    return response


def route_name(url):
    """The kinds of record share their pages."""
    name = resolve(url.partition("?")[0]).view_name
    for model in kinds.MODELS.values():
        name = name.replace(f"refdata_{model._meta.model_name}_", "refdata_record_")
    return name


def post(name, url, data=None, files=None, **step):
    """Each attempt is made from the same cookies, because the database goes back too."""
    cookies = _signed_in(name).cookies.output(header="", attrs=[], sep=";") if name else ""

    def take():
        client = Client(raise_request_exception=False, HTTP_HOST="localhost")
        client.cookies.load(cookies)
        _send(client.post, url, (data or {}) | _opened(files))

    return Step(f"{route_name(url)} {url}", take, **step)


def _opened(files):
    opened = {}
    for name, content in (files or {}).items():
        opened["file"] = BytesIO(content.encode())
        opened["file"].name = name
    return opened


def save(name, url, values=None, **step):
    return post(name, url, _repeatable(_signed_in(name).get(url)) | (values or {}), **step)


def _repeatable(page):
    """With its token a form acts only once."""
    return {name: value for name, value in form_data(page).items() if name != "csrfmiddlewaretoken"}


def upload_and_confirm(name, url, content):
    yield post(name, url, files={"file.csv": content})
    yield save(name, _signed_in(name).post(url, _opened({"file.csv": content}))["Location"])


def api(name, path, body=None, method="post", **headers):
    client = Client(raise_request_exception=False, HTTP_HOST="localhost")
    headers["Authorization"] = f"Token {tokens.issue(user=user(name))}"
    url = f"/api/v1/{path}"

    def take():
        _send(getattr(client, method), url, body or {}, content_type="application/json", headers=headers)

    return Step(f"{route_name(url)} {url}", take)


def _draft():
    return drafts.current_draft(user("maker"))


def commands():
    yield command("createsuperuser", "--noinput", "--username", "root", "--email", "root@example.com")
    with patch("getpass.getpass", return_value="a-long-new-secret"):
        yield command("changepassword", "root")
    yield command("token", "maker")
    yield command("rotate_key", in_parts=("refdata_ledgerentry",))
    yield command("import_data", "cash-markets", _written("in.csv", "cash_market,name\nXYAA,A"), "--user", "maker")
    yield command("stage_update", "index-options", "--user", "maker")
    yield command("propose_products", _written("in.csv", CHAINS.format("ZAA")), "--user", "maker")
    yield command("load_prices", _written("in.csv", "date,product,price\n2015-06-02,AXA,23"))
    yield command("load_series", _written("in.csv", WITH_ISINS))
    yield command("list_series", "--date", "2015-06-03", "--product", "AXA", in_parts=OF_A_RUN)
    tokens.issue(user=user("maker"), days=-1)
    prices = _written("in.csv", "date,product,price\n2015-06-03,AXA,25")
    yield command("daily", "--prices", prices, "--date", "2015-06-04", is_complete=False, in_parts=OF_A_RUN, most=18)
    yield command("backup", "out.gz")
    yield command("export_data", "groups", "--output", "out.xlsx")
    yield command("export_contracts", "--date", "2015-06-03", "--output", "out.fix")
    yield command("export_evidence", "--from", "2020-01-01", "--to", "2020-01-02", "--output", "out.zip")


def makers_and_checkers():
    yield post("maker", f"{REQUESTS}new/")
    yield save("maker", "/admin/refdata/cashmarket/add/", {"code": "XYAA", "name": "A market"})
    yield save("maker", record_url(kinds.CASH_MARKETS, "XPAR"), {"name": "Another name"})
    yield save("maker", "/admin/refdata/calendar/EUREX/closure/", {"date": SOON, "name": "A closure"})
    request = f"{REQUESTS}{_draft().pk}"
    yield post("maker", f"{request}/drop/", {"kind": kinds.CALENDARS, "code": "EUREX"})
    yield save("maker", "/admin/refdata/product/amend/?product=AKE", {"cycle": "EQUITY-60", "effective_date": SOON})
    yield from upload_and_confirm("maker", "/admin/refdata/cashmarket/import/", "cash_market,name\nXYAB,B")
    yield post("maker", f"{request}/activate/")
    yield post("maker", f"{request}/attachments/", files={"circular.pdf": "%PDF-1.4"})
    yield post("maker", f"{request}/attachments/{Attachment.objects.get().pk}/remove/")
    publish(edit(kinds.CASH_MARKETS, "XPAR", source="A colleague"), new_product("ZAB"))
    yield post("maker", f"{request}/update/")
    yield post("maker", f"{request}/describe/", {"title": "A title", "reason": "A reason"})
    # What the maker has typed is kept, also if the submission fails.
    yield post("maker", f"{request}/submit/", {"title": "Another title", "reason": "A reason"}, in_parts=())
    yield post("maker", f"{request}/rework/")
    request = f"{REQUESTS}{_draft().pk}"
    _signed_in("maker").post(f"{request}/submit/", {"title": "A title", "reason": "A reason"})
    review = Review(ChangeRequest.objects.first())
    yield post("checker", f"{request}/approve/", {"digest": review.digest, "revision": review.version.number})
    yield post("maker", f"{request}/revert/")
    yield post("maker", f"{REQUESTS}{_draft().pk}/withdraw/")
    yield post("checker", f"{REQUESTS}{submit(rename('New'), correction='A test').pk}/reject/", {"comment": "No"})
    yield post("maker", record_url(kinds.PRODUCTS, "ZAB", "delete"), {"post": "yes"})
    yield post("maker", record_url(kinds.CASH_MARKETS, "XPAR", "history") + "1/restore/")
    yield post("maker", "/admin/strikes/series/updates/", {"name": "index-options"})
    yield from upload_and_confirm("maker", "/admin/strikes/series/propose/", CHAINS.format("ZAA"))


def colleagues():
    request = f"{REQUESTS}{submit(rename('A'), correction='A test').pk}"
    yield post("checker", f"{request}/comment/", {"text": "Why?"})
    yield post("checker", f"{request}/send-back/", {"comment": "Say why"})
    yield post("admin", f"{request}/take-over/")
    request = f"change-requests/{submit(rename('B'), correction='A test').pk}"
    yield api("checker", f"{request}/comments/", {"text": "Why?"})
    yield api("checker", f"{request}/send-back/", {"comment": "Say why"})
    yield api("admin", f"{request}/take-over/")


def circulars_and_ticked_strikes():
    yield post("maker", "/admin/circular/", {"title": "Finer strikes", "reference": "17/40", "go": "next"})
    circular = f"/admin/circular/{_draft().pk}"
    yield save("maker", f"{circular}/circular/", {"title": "Much finer strikes"})
    copied = _signed_in("maker").post(f"{circular}/tables/", {"existing": "SPANISH", "go": "copy"}, follow=True)
    yield post("maker", f"{circular}/tables/", _repeatable(copied))
    yield save("maker", f"{circular}/stages/", {"row0-effective_date": SOON, "row0-products": "AXA"})
    yield post("maker", f"{circular}/document/", files={"circular.pdf": "%PDF-1.4"})
    yield save("maker", f"{circular}/review/", {"go": "submit"}, in_parts=())
    call_command("load_series", _written("in.csv", CHAINS.format("BNP")), stdout=StringIO())
    ticked = {"series": Series.objects.latest("id").pk, "effective_date": "2015-06-04", "reason": "Unused"}
    yield post("maker", "/admin/refdata/product/BNP/withdraw/?date=2015-06-03", ticked)


def operators():
    yield from upload_and_confirm("operator", f"{PRICES}upload/", "date,product,price\n2015-06-01,AXA,23")
    yield post("operator", f"{PRICES}enter/", {"date": "2015-06-02", "product": "AXA", "price": "46"})
    yield post("operator", f"{PRICES}held/decide/", {"price": held_prices().get().pk, "confirm": ""})
    yield from upload_and_confirm("operator", "/admin/strikes/series/load/", CHAINS.format("BNP"))
    yield post("operator", "/admin/strikes/series/reconcile/", files={"file.csv": "Tag,Was,Wann\n2015-06-03,BNP,1"})
    start = "/admin/strikes/run/start/?date=2015-06-03"

    def confirm_the_preview():
        _send(operator.post, start, _repeatable(_send(operator.get, start)))

    operator = _signed_in("operator")
    yield Step(route_name(start), confirm_the_preview, in_parts=OF_A_RUN)
    yield post("maker", f"/admin/strikes/run/{Run.objects.latest('id').pk}/withdraw/")
    yield post("maker", f"{PRICES}{SettlementPrice.objects.latest('id').pk}/withdraw/")


def programs():
    item = {"kind": kinds.CASH_MARKETS, "code": "XYAA", "after": {"name": "A market"}}
    body = {"title": "A title", "reason": "A reason", "items": [item]}
    yield api("maker", "change-requests/", body, **{"Idempotency-Key": "1"})
    request = f"change-requests/{_draft().pk}"
    yield api("maker", f"{request}/items/", {"items": [item | {"code": "XYAB"}]})
    yield api("maker", f"{request}/items/cash-markets/XYAB/", method="delete")
    yield api("maker", f"{request}/submit/")
    yield api("checker", f"{request}/approve/", {"digest": Review(ChangeRequest.objects.first()).digest})
    yield api("checker", f"change-requests/{submit(rename('A'), correction='A test').pk}/reject/", {"comment": "No"})
    yield api("maker", f"change-requests/{submit(rename('B'), correction='A test').pk}/withdraw/")
    yield api("operator", "prices/", [{"date": "2015-06-02", "product": "AXA", "price": "23"}])


def administrators():
    password = dict.fromkeys(["password1", "password2"], "a-long-new-secret") | {"usable_password": "true"}
    yield post("admin", "/admin/auth/user/add/", {"username": "anna", **password})
    person = f"/admin/auth/user/{user('maker').pk}"
    changes = {"username": "moved", "groups": [user("checker").groups.get(name="checker").pk], "revoke_tokens": "on"}
    yield save("admin", f"{person}/change/", changes)
    yield post("admin", f"{person}/password/", password)
    own = {f"new_{name}": value for name, value in password.items()}
    yield post("operator", "/admin/password_change/", own | {"old_password": os.environ["STRIKEBOOK_DEMO_PASSWORD"]})
    yield post("checker", "/admin/knox/authtoken/add/", {"days": 1})
    yield post("admin", f"/admin/knox/authtoken/{AuthToken.objects.first().pk}/change/")
    yield post("auditor", "/admin/refdata/revision/verify/")
    with Receiver() as receiver:
        hooks = "/admin/refdata/subscription/"
        yield post("admin", f"{hooks}add/", {"name": "A subscriber", "url": receiver.url, "is_active": "on"})
        hook = f"{hooks}{Subscription.objects.get().pk}"
        yield save("admin", f"{hook}/change/", {"name": "Another name"})
        yield post("admin", f"{hook}/replay/", {"first": Subscription.objects.get().delivered})
        yield post("admin", f"{hook}/delete/", {"post": "yes"})


def a_new_database():
    yield command("setup", in_parts=(), most=9)


def the_demo():
    yield command("setup", "--demo", in_parts=OF_A_RUN, most=3)


def an_old_backup():
    backup = Path(__file__).parents[1] / "strikebook" / "backups" / "0.1.0.jsonl.gz"
    yield command("restore", str(backup), most=9)
