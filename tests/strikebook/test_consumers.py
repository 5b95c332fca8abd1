"""Other people's programs against real servers and workers."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path

from tests.consumers import Receiver

ROOT = Path(__file__).parents[2]
LOOPBACK = {"STRIKEBOOK_WEBHOOK_NETWORKS": "127.0.0.1"}
GENERATED_CLIENT = """
import sys
from datetime import date
from client import AuthenticatedClient, models
from client.api.changes import change_requests_create
from client.api.ladders import product_ladders
from client.api.mirror import live_series, series_changes

with AuthenticatedClient(sys.argv[1], token=sys.argv[2], httpx_args={"trust_env": False}) as api:
    answer = product_ladders.sync("AXA", client=api, price="16.30", date=date(2010, 1, 18))
    assert isinstance(answer.ladders[0], models.Ladder) and answer.ladders[0].atm == "16.50"
    assert isinstance(product_ladders.sync("NONE", client=api), models.Error)
    item = models.NewItem(kind=models.Kind.PRODUCTS, code="AXA", after=models.Values.from_dict({"name": "AXA SA"}))
    draft = change_requests_create.sync(client=api, body=models.NewDraft(items=[item]), idempotency_key="1")
    assert (draft.status, draft.items[0].diff[0].after) == (models.Status.DRAFT, "AXA SA")
    live = live_series.sync(client=api, date=date(2015, 6, 2))
    changes = series_changes.sync(client=api, after=live.cursor)
    print(len(live.results), len(changes.results), changes.results[0].change)
"""


def list_axa(installation, eve, day):
    (installation.folder / "prices.csv").write_text(f"date,product,price\n{eve},AXA,23")
    installation.run("load_prices", "prices.csv")
    installation.run("list_series", "--date", day, check=False)


def test_a_generated_client_and_the_manuals_mirror(installation):
    list_axa(installation, "2015-06-02", "2015-06-03")
    server = installation.serve().wait()
    (installation.folder / "schema.yaml").write_bytes(server.call("/api/v1/schema/")[1])
    generate = ("generate", "--path", "schema.yaml", "--meta", "none", "--output-path", "client", "--fail-on-warning")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    installation.python("-m", "openapi_python_client", *generate, PATH=path)
    assert len(list((installation.folder / "client/models").glob("*.py"))) < 120
    done = installation.python("-c", GENERATED_CLIENT, server.url, installation.tokens["maker"])
    assert done.stdout.split() == ["0", "98", "listed"]

    manual = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)[1], manual)
    series, api = {}, f"{server.url}/api/v1/"
    cursor = manual["refresh"](api, series)
    day = server.call("/api/v1/series/live/")[1]["date"]
    list_axa(installation, _exchange_day_before(installation, day), day)
    manual["refresh"](api, series, cursor)
    expected = server.call("/api/v1/products/AXA/series/")[1]["results"]
    assert {row["id"] for row in manual["live_on"](day, series)} == {row["id"] for row in expected} != set()


def _exchange_day_before(installation, day):
    code = f"from strikes.rules.snapshot import *; print(current().exchange.before(date.fromisoformat({day!r})))"
    return installation.run("shell", "-v0", "-c", code).stdout.strip()


#: The command, which also says when it has started. One worker can do all the work while the other is still loading.
FOLLOW = """
import django
django.setup()
from django.core.management import call_command
from refdata.webhooks.worker import Worker
follow = Worker.follow
Worker.follow = lambda worker: (print("following", flush=True), follow(worker))
call_command("deliver_webhooks", "--follow")
"""


def test_two_workers_keep_the_order_beside_a_slow_receiver_and_a_restore_pauses(installation, installations):
    secret = "whsec_" + "A" * 32
    with Receiver() as slow, Receiver() as quick:
        slow.secret = quick.secret = secret
        slow.may_answer.clear()
        subscribe = (
            f"[Subscription.objects.create(name=url, url=url, secret={secret!r}) for url in {[slow.url, quick.url]}]"
        )
        installation.run(
            "shell", "-c", f"from refdata.models import Subscription; globals().update(locals()); {subscribe}"
        )
        workers = [installation.start("-c", FOLLOW, env=LOOPBACK, stdout=subprocess.PIPE) for _ in range(2)]
        assert [worker.stdout.readline() for worker in workers] == [b"following\n"] * 2
        installation.run("rotate_key")
        deadline = time.monotonic() + 30
        while not (slow.events and quick.events and quick.events[-1]["type"] == "key"):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        assert quick.numbers == list(range(1, len(quick.events) + 1)) and set(slow.numbers) == {1}
        slow.may_answer.set()
        for worker in workers:
            worker.terminate()
        assert [worker.wait(30) for worker in workers] == [0, 0]

        installation.run("backup", backup := installation.folder / "backup.gz")
        with installations.empty() as copy:
            assert "new to the ledger" in copy.run("restore", backup).stderr
            sent = len(quick.events)
            copy.run("deliver_webhooks", **LOOPBACK)
        assert len(quick.events) == sent
