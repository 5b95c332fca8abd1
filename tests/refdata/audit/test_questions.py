"""What auditors ask: who changed a product's rules, what was known when, and who had which role."""

from datetime import UTC, date, datetime, timedelta

import pytest
from django.contrib.auth.models import Group
from django.test import Client
from django.utils import timezone

from refdata.access import tokens
from refdata.changes.product_history import history_of
from refdata.models import AuditEntry
from refdata.notation import show_instant
from refdata.records import kinds
from strikes.rules import snapshot
from strikes.run import daily_run
from strikes.typed_input import typed_instant
from tests.refdata.admin.forms import form_data
from tests.staff import SOON, amendment, convert, edit, holiday, publish, record, rename, submit, user, withdrawal

pytestmark = pytest.mark.django_db


def bearing_on(product, revision):
    days = history_of(product).entries
    entries = AuditEntry.objects.filter(pk__in=days, revision=revision)
    return {entry.code: [day.isoformat() for day in days[entry.pk]] for entry in entries}


def test_a_products_history_has_all_that_changed_its_answers_and_nothing_else(signed_in):
    assert bearing_on("AXA", 3)["234/09"] == ["2010-01-12", "2010-01-13"]
    assert {"AXA", "FR11", "EUREX", "HOME-MARKET"} <= bearing_on("AXA", 1).keys()
    publish(convert("1/99", groups=["FR11"]), convert("2/99", products=["OGBL"], model="STEP-010"), rename("B", "BNP"))
    assert bearing_on("AXA", 4) == {"1/99": [SOON]}
    publish(edit(kinds.STRIKE_MODELS, "SPANISH", name="Its"), edit(kinds.STRIKE_MODELS, "STEP-010", name="Another's"))
    assert bearing_on("AXA", 5) == {"SPANISH": []}
    publish(holiday("EUREX", "2040-03-06"), amendment("AXA", SOON, name="New"), withdrawal("BNP", SOON))
    assert bearing_on("AXA", 6) == {"EUREX": ["2040-03-06"], f"AXA-{SOON}": [SOON]}
    conversions = record(kinds.SCHEDULES, "1/99")["conversions"]
    publish(edit(kinds.SCHEDULES, "1/99", conversions=[conversions[0] | {"products": ["OGBM"], "groups": ["FR11"]}]))
    assert bearing_on("AXA", 7) == {}

    client = signed_in("auditor")
    page = client.get("/admin/refdata/product/AXA/history/").text
    assert "Conversion schedule 234/09" in page and "Effective: 2010-01-12" in page and "2/99" not in page
    assert "234/09" in client.get("/admin/refdata/auditentry/?record=axa").text
    waiting = submit(edit(kinds.GROUPS, "FR11", name="Paris"))
    found = client.get("/admin/refdata/changerequest/?q=AXA").context["cl"].result_list
    assert [each.revision.number for each in found if each != waiting] == [6, 5, 4, 3, 1]
    assert waiting in found


@pytest.mark.parametrize(
    ("text", "utc"),
    [
        ("2026-01-31 17:00:05 CET", "2026-01-31 16:00:05.999999"),
        ("31.07.2026 9:30", "2026-07-31 07:30:59.999999"),
        ("2026-07-31T17:00:05.25", "2026-07-31 15:00:05.250000"),
        ("2026-01-31", "2026-01-31 22:59:59.999999"),
        ("2026-10-25 02:30:00 MESZ", "2026-10-25 00:30:00.999999"),
        ("2026-01-31T17:00:05Z", "2026-01-31 17:00:05"),
        ("2026-01-31T17:00:05 02:00", "2026-01-31 15:00:05"),
    ],
)
def test_typed_times(text, utc):
    assert typed_instant(text) == datetime.fromisoformat(utc).replace(tzinfo=UTC)


@pytest.mark.parametrize("text", ["2026-10-25 02:30", "2026-03-29 02:30", "2026-01-31 25:00", "soon", "0001-01-01"])
def test_unclear_times_are_refused(client, text):
    assert client.get("/", {"known_at": text}).status_code == 400


def test_a_time_copied_from_the_admin_gives_that_revision(client, signed_in):
    shown = show_instant(publish(rename("New")).approved_at)
    assert shown.endswith(("CET", "CEST")) and shown in signed_in("auditor").get("/admin/refdata/revision/").text
    page = client.get("/products/AXA/", {"known_at": shown})
    assert page.context["view"].book.revision == 4
    assert f"This is what was known at {shown}" in page.text and f'value="{shown}"' in page.text


def test_a_past_answer_does_not_grow_while_a_run_goes_on(api, command, file, monkeypatch):
    command("load_prices", file("date,product,price\n2015-06-02,AXA,23\n2015-06-02,BNP,50"))
    instants = []

    def noting_the_time(batches, description):
        for batch in batches:
            instants.append(timezone.now().isoformat())
            yield batch

    monkeypatch.setattr(daily_run, "BATCH", 1)
    monkeypatch.setattr(daily_run, "track", noting_the_time)
    daily_run.list_series(snapshot.current(), date(2015, 6, 3), by="test", products=["AXA", "BNP"])
    answers = [api("series/", listed_on="2015-06-03", known_at=instant).json()["results"] for instant in instants]
    assert [{row["product"] for row in rows} for rows in answers] == [set(), {"AXA"}]


def test_people_keep_the_names_and_roles_that_they_had(signed_in, command):
    request = publish(rename("New")).request
    for old, new in (("maker", "anna"), ("checker", "maker")):
        person = user(old)
        person.username = new
        person.save()
    user("operator").groups.remove(Group.objects.get(name="operator"))
    command("verify_audit")
    client = signed_in("auditor")
    answer = client.get(f"/api/v1/change-requests/{request.pk}/").json()
    assert (answer["makers"], answer["decided_by"]) == (["maker"], "checker")
    page = client.get(request.get_absolute_url())
    assert (page.context["authors"], page.context["decided_by"]) == (["maker"], "checker")

    trail = client.get(f"/admin/auth/user/{user('anna').pk}/history/", follow=True).context["rows"]
    assert [entry.code for entry, _diff, _url in trail if entry.before is None][-1] == "maker"

    def held(days):
        page = client.get("/admin/refdata/auditentry/roles/", {"date": timezone.localdate() + timedelta(days=days)})
        return {(each.role, each.name) for _label, each in page.context["holdings"]}

    assert held(-2) == set()
    assert held(0) - held(1) == {("maker", "maker"), ("checker", "checker"), ("operator", "operator")}
    assert {("maker", "anna"), ("checker", "maker"), ("superuser", "admin")} <= held(1)


def test_auditors_read_sign_ins_and_export_prices(busy, signed_in):
    Client().post("/login/", {"username": "maker2", "password": "password"})
    Client().post("/login/", {"username": "nobody", "password": "wrong"})
    client = signed_in("auditor")
    assert "maker2" in client.get("/admin/axes/accesslog/").text
    assert "nobody" in client.get("/admin/axes/accessfailurelog/").text
    assert signed_in("maker").get("/admin/axes/accesslog/").status_code == 403
    lines = client.get("/admin/strikes/settlementprice/export.csv?q=BNP").getvalue().decode().splitlines()
    assert [line.split(",")[4:6] for line in lines[1:]] == [["50", "accepted"], ["500", "held"], ["500", "discarded"]]


def test_the_user_form_offers_to_revoke_tokens(signed_in, command):
    client, url = signed_in("admin"), f"/admin/auth/user/{user('checker').pk}/change/"
    assert "revoke_tokens" not in client.get(url).text
    token = {"HTTP_AUTHORIZATION": f"Token {tokens.issue(user=user('checker'))}"}
    password = {"password1": "a long new phrase", "password2": "a long new phrase", "usable_password": "true"}
    page = client.post(url.replace("change/", "password/"), password, follow=True)
    assert "tokens of checker still work" in page.text and "keep working after a new password" in page.text
    assert Client().get("/api/v1/change-requests/", **token).status_code == 200
    client.post(url, form_data(page) | {"revoke_tokens": "on"})
    assert Client().get("/api/v1/change-requests/", **token).status_code == 401
    command("verify_audit")
