"""`deliver_webhooks` as a real process, while subscribers are slow or the key or the database fails."""

import pytest

from tests.components import eventually
from tests.consumers import Receiver
from tests.installations import needs_postgresql, sql

LOOPBACK = {"STRIKEBOOK_WEBHOOK_NETWORKS": "127.0.0.1"}
QUICK_WORKER = """
import django, sys
django.setup()
from refdata.webhooks import worker
from strikebook.cli import main
worker.POLL_SECONDS = 0.01
sys.argv[1:] = ["deliver_webhooks", "--follow"]
main()
"""


@pytest.fixture
def receiver():
    with Receiver() as receiver:
        receiver.secret = "whsec_" + "A" * 32
        yield receiver


def subscribe(installation, receiver, count=1):
    """Each subscriber lacks one event, and an `effective` event is due."""
    script = f"""
from refdata.ledger import bookmarks
from tests.staff import *
had = bookmarks.now().number
publish(amendment("AXA", days_on(0), name="AXA SA"))
for number in range({count}):
    Subscription.objects.create(name=number, url={receiver.url!r}, secret={receiver.secret!r}, delivered=had)
"""
    installation.run("shell", "-c", script)


def follow(installation, **env):
    log = installation.folder / "worker.log"
    with log.open("w") as out:
        return installation.start("-c", QUICK_WORKER, env=LOOPBACK | env, stderr=out), log


def types(receiver):
    return [event["type"] for event in receiver.events]


def test_a_key_that_cannot_sign_holds_up_only_the_effective_event(installation, receiver):
    subscribe(installation, receiver)
    key = installation.folder / "signing-key.pem"
    good = key.read_bytes()
    key.write_text("No key")

    once = installation.run("deliver_webhooks", check=False, **LOOPBACK)
    assert (once.returncode, types(receiver)) == (1, ["revision"])
    assert "not an Ed25519 private key" in once.stderr.splitlines()[-1] and "Traceback" not in once.stderr

    worker, log = follow(installation)
    receiver.events.clear()
    for replays in range(1, 21):  # The worker meanwhile tries the key several times.
        sql(installation, "UPDATE refdata_subscription SET delivered = delivered - 1")
        eventually(lambda count=replays: len(receiver.events) == count or worker.poll())
        eventually(lambda: sql(installation, "SELECT lease FROM refdata_subscription") == [("",)])
    assert worker.poll() is None and set(types(receiver)) == {"revision"}
    key.write_bytes(good)
    eventually(lambda: "effective" in types(receiver))
    worker.terminate()
    assert worker.wait(30) == 0
    [line] = log.read_text().splitlines()
    assert "not an Ed25519 private key" in line


def refuse(installation, statement, table):
    """Make the database refuse a kind of write, and return the SQL that ends that."""
    trigger = f"CREATE TRIGGER refuse BEFORE {statement} ON {table}"
    if not installation.database_url:
        sql(installation, f"{trigger} BEGIN SELECT RAISE(ABORT, 'Disk full'); END")
        return "DROP TRIGGER refuse"
    sql(installation, "CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RAISE 'Disk full'; END$$")
    sql(installation, f"{trigger} EXECUTE FUNCTION fail()")
    return f"DROP TRIGGER refuse ON {table}"


@pytest.mark.parametrize(
    ("statement", "table"), [("INSERT", "refdata_ledgerentry"), ("UPDATE OF delivered", "refdata_subscription")]
)
def test_a_database_error_is_told_once_and_outlasted(installation, receiver, statement, table):
    subscribe(installation, receiver, count=2)
    mend = refuse(installation, statement, table)

    once = installation.run("deliver_webhooks", check=False, **LOOPBACK)
    assert (once.returncode, types(receiver)) == (1, ["revision"] * 2)
    assert once.stderr.splitlines()[-1].startswith("Database error: Disk full")

    worker, log = follow(installation)
    eventually(log.read_text)
    sql(installation, mend)
    eventually(lambda: types(receiver).count("effective") == 2)
    worker.terminate()
    assert worker.wait(30) == 0
    [line] = log.read_text().splitlines()
    assert "Disk full" in line


@needs_postgresql
def test_slow_subscribers_hold_no_connections_and_lost_ones_are_replaced(installation, receiver):
    subscribe(installation, receiver, count=12)
    receiver.may_answer.clear()
    follow(installation, PGAPPNAME="webhooks")
    eventually(lambda: len(receiver.events) == 12)
    ours = "FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'webhooks'"
    assert sql(installation, f"SELECT count(*) {ours}") == [(2,)]

    sql(installation, f"SELECT pg_terminate_backend(pid, 5000) {ours}")
    receiver.may_answer.set()
    eventually(lambda: types(receiver).count("effective") == 12)
