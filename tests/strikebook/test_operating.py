import gzip
import json
import re
import smtplib
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from io import StringIO

import pytest
from django.core.cache import cache
from django.core.management import call_command, get_commands
from django.core.management.base import CommandError
from django.db import OperationalError
from django.utils import timezone
from knox.models import AuthToken
from prometheus_client.parser import text_string_to_metric_families

from refdata.api.counting import seconds_to_wait
from refdata.ledger import bookmarks
from refdata.models import LedgerEntry, Subscription
from refdata.records import kinds
from strikebook import demo_market
from strikebook.operations import backups, deploy_checks
from strikebook.operations.command_overview import overview
from strikebook.operations.smtp import EmailBackend
from strikes.rules import snapshot
from strikes.series import reading
from tests.staff import edit, publish, user

pytestmark = pytest.mark.django_db


def test_daily_goes_on_after_a_failed_step_and_then_fails(command, file):
    AuthToken.objects.create(user=user("maker"), expiry=timedelta(days=-1))
    with pytest.raises(CommandError, match=r"These steps failed: load_prices, list_series\.$"):
        command("daily", "--prices", "no-such-file.csv", "--date", "2015-06-03")
    assert not AuthToken.objects.exists()
    rows = []
    for code, product in snapshot.current().products.items():
        rows += [f"2015-06-02,{code},50,{month}" for month in (("2015-09", "2015-12") if product["future"] else [""])]
    output = command(
        "daily", "--prices", file("\n".join(["date,product,price,underlying_month", *rows])), "--date", "2015-06-03"
    )
    assert "strikes added" in output and "History is whole" in output


def test_a_run_names_the_products_that_it_leaves_a_day_out_for(command, file):
    def warnings(*args):
        said = StringIO()
        with suppress(CommandError):  # The other products have no prices.
            call_command(*args, stdout=StringIO(), stderr=said)
        return re.findall(r"no run from (\S+) on for (.*?)\.", said.getvalue())

    lines = [f"2015-06-{day:02},{code},23" for day in (4, 5, 8, 9, 10) for code in ("ACR", "AXA", "BNP")]
    command("load_prices", file("\n".join(["date,product,price", *lines])))
    assert warnings("daily", "--date", "2015-06-05") + warnings("daily", "--date", "2015-06-08") == []
    assert warnings("list_series", "--date", "2015-06-09", "--product", "AXA") == []
    assert warnings("list_series", "--date", "2015-06-10", "--product", "BNP") == [("2015-06-09", "BNP")]
    publish(edit(kinds.PRODUCTS, "BNP", retired_on="2015-06-11"))
    assert warnings("daily", "--date", "2015-06-12") == [("2015-06-09", "ACR"), ("2015-06-10", "AXA")]


def test_metrics_are_closed_by_default_and_tell_of_the_day_and_of_webhooks(client, settings, monkeypatch):
    def figures():
        text = client.get("/metrics", headers={"Authorization": "Bearer secret"}).text
        samples = [sample for family in text_string_to_metric_families(text) for sample in family.samples]
        return {(each.name, each.labels.get("day")): each.value for each in samples}

    assert client.get("/metrics").status_code == 404
    settings.STRIKEBOOK_METRICS_TOKEN = "secret"
    assert client.get("/metrics", headers={"Authorization": "Bearer other"}).status_code == 401
    Subscription.objects.create(name='A "b"', url="http://127.0.0.1/", delivered=bookmarks.now().number - 2)
    monkeypatch.setattr(timezone, "now", lambda: datetime(2050, 6, 3, 10, tzinfo=UTC))  # A Friday.
    before = figures()
    assert (before["strikebook_day_listed", "today"], before["strikebook_products_waiting", "next"]) == (0, 83)
    assert before["strikebook_webhook_lag_events", None] == 2 and before["strikebook_webhook_lag_seconds", None] > 0
    monkeypatch.setattr(demo_market, "WEEKS", 0)
    demo_market.add_recent_weeks()
    assert figures()["strikebook_day_listed", "today"] == 1
    monkeypatch.setattr(timezone, "now", lambda: datetime(2050, 6, 4, 10, tzinfo=UTC))
    assert [figures()["strikebook_day_listed", day] for day in ("today", "next")] == [1, 0]


def test_daily_names_the_ledgers_anchor():
    said = StringIO()
    with pytest.raises(CommandError):
        call_command("daily", "--date", "2015-06-03", stdout=said, stderr=StringIO())
    assert LedgerEntry.objects.first().digest in said.getvalue()


def test_the_deployment_check_notices_a_missing_signing_key(settings, tmp_path):
    assert deploy_checks.signing_key() == []
    settings.STRIKEBOOK_SIGNING_KEY = str(tmp_path / "none.pem")
    assert [each.id for each in deploy_checks.signing_key()] == ["strikebook.E001"]


def test_a_download_that_breaks_off_is_an_error_and_not_a_short_file(client, monkeypatch):
    def breaking(*args):
        yield from [{"product": "AXA"}] * 3000
        raise OperationalError("The connection was lost")

    monkeypatch.setattr(reading, "rows", breaking)
    client.raise_request_exception = False
    assert client.get("/api/v1/series/?format=csv").status_code == 503


def test_downloads_say_their_length_and_how_to_cache(api, signed_in):
    for response in (api("series/", format="csv"), signed_in("auditor").get("/admin/refdata/auditentry/export.csv")):
        assert int(response["Content-Length"]) == len(response.getvalue()) > 0
        assert "no-cache" in response["Cache-Control"] and response["Vary"]


def test_headers(client):
    tag = client.get("/api/v1/schema/")["ETag"]
    assert client.head("/api/v1/schema/")["ETag"] == tag
    assert client.get("/api/v1/schema/", headers={"If-None-Match": tag}).status_code == 304
    assert client.get("/", headers={"Accept-Language": "de;q=0, fr"})["Content-Language"] == "en"


def test_calls_at_once_are_counted_exactly_without_redis_too():
    cache.clear()
    with ThreadPoolExecutor(16) as pool:
        assert list(pool.map(lambda _: seconds_to_wait("key", 100, 3600), range(400))).count(None) == 100


def test_another_version_of_the_lockout_library_does_not_refuse_a_backup(command, tmp_path):
    backups.write(path := tmp_path / "backup.gz")
    header, rest = gzip.decompress(path.read_bytes()).split(b"\n", 1)
    for app, refusal in (("axes", "holds data already"), ("strikes", "later version of Strikebook")):
        changed = json.loads(header)
        changed["migrations"].append([app, "9999_later"])
        path.write_bytes(gzip.compress(json.dumps(changed).encode() + b"\n" + rest))
        with pytest.raises(CommandError, match=refusal):
            backups.restore(path)


def test_a_refused_recipient_is_logged(monkeypatch, caplog):
    monkeypatch.setattr(smtplib.SMTP, "sendmail", lambda *args: {"gone@example.com": (550, b"No such user")})
    EmailBackend().connection_class().sendmail("from", ["to"], "text")
    assert "refused gone@example.com: 550 No such user" in caplog.text


def test_the_help_names_all_of_our_commands_and_not_flush():
    ours = {name for name, app in get_commands().items() if app in ("refdata", "strikes", "strikebook")}
    assert ours <= set(overview().split()) and "flush" not in overview()
