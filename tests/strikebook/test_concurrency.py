"""Real processes at the same time, and processes that die."""

import signal
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from benchmarks.installations import PASSWORD
from tests.components import eventually
from tests.consumers import Receiver
from tests.installations import approve, sql, submitted

LADDERS = "/api/v1/products/OGBL/ladders/?price=150&date=2015-06-03"
RUN = ("-m", "strikebook", "list_series", "--date", "2015-06-03")


def counts(installation):
    """How many series there are: by their own table, by the chains' strikes, and by the runs."""
    ((series,),) = sql(installation, "SELECT count(*) FROM strikes_series")
    in_chains = sum(len(strikes.split()) for (strikes,) in sql(installation, "SELECT strikes FROM strikes_chain"))
    added = sum(count for (count,) in sql(installation, "SELECT added FROM strikes_run"))
    return [series, in_chains, added]


def with_prices(installation):
    """Prices for all 83 products, and so how many series a first run lists: 43 of 60 months, 36 of 24, 4 bonds."""
    codes = [code for (code,) in sql(installation, "SELECT code FROM refdata_product")]
    lines = [
        f"2015-06-02,{c},50,{m}" for c in codes for m in (("2015-09", "2015-12") if c[:3] in ("OGB", "OOA") else [""])
    ]
    (installation.folder / "prices.csv").write_text("\n".join(["date,product,price,underlying_month", *lines]))
    installation.run("load_prices", "prices.csv")
    return [43 * (6 * 9 + 6 * 7 + 2) + 36 * (6 * 9 + 2 * 7 + 2) + (4 * 4 + 5) * 9] * 3


def test_servers_that_start_together_set_up_once(installations):
    with installations.empty() as new:
        servers = [server.wait() for server in [new.serve("--demo") for _ in range(2)]]
        assert [server.call("/api/v1/revisions/")[1]["count"] for server in servers] == [5, 5]
        eventually(lambda: all("Strikebook is at" in server.log.read_text() for server in servers))
        assert sorted("Loaded the shipped data" in server.log.read_text() for server in servers) == [False, True]


def test_racing_approvals_give_gapless_revisions(installation):
    others = [f'rename("New", "{code}")' for code in ("ACR", "AFR", "AIR", "AOM", "BNP", "BSN")]
    requests = submitted(installation, 'rename("One")', 'rename("Two")', *others)
    servers = [server.wait() for server in [installation.serve() for _ in range(2)]]
    with ThreadPoolExecutor(16) as pool:
        answers = list(pool.map(lambda pair: approve(installation, *pair), [(s, r) for r in requests for s in servers]))
    assert sorted(status for status, _ in answers) == [200] * 7 + [409] * 9
    assert sorted(answer["revision"] for status, answer in answers if status == 200) == list(range(4, 11))
    installation.run("verify_audit")


@pytest.mark.parametrize(("dies_in", "revision"), [("write_live_tables", 3), ("_close", 3), ("approve", 4)])
def test_a_process_killed_in_mid_approval_leaves_all_or_nothing(installation, dies_in, revision):
    ((pk, _digest),) = submitted(installation, 'rename("New")')
    script = f"""
import os, tests.staff
from refdata.changes import decisions
step = decisions.{dies_in}
decisions.{dies_in} = lambda *args, **kwargs: (step(*args, **kwargs), os.kill(os.getpid(), 9))
tests.staff.approve(ChangeRequest.objects.get(pk={pk}))
"""
    assert installation.run("shell", "-c", script, check=False).returncode == -signal.SIGKILL
    assert f"Revision {revision} " in installation.run("verify_audit").stdout
    ((name,),) = sql(installation, "SELECT name FROM refdata_product WHERE code = 'AXA'")
    assert (name == "New") == (revision == 4)


def test_under_load_every_answer_is_wholly_one_revisions_and_never_stale(installation):
    """Revision n gives OGBL and OOAT n + 1 strikes on each side. On SQLite, a daily run writes meanwhile."""
    expected, approved, done = with_prices(installation), [3], threading.Event()
    servers = [server.wait() for server in [installation.serve("--workers", 2), installation.serve()]]

    def read(server):
        seen = set()
        for _ in range(100_000):
            at_least = approved[-1]
            status, answer = server.call(
                "/api/v1/ladders/", {"date": "2015-06-03", "prices": {"OGBL": "150", "OOAT": "146"}}
            )
            assert (status, answer["revision"] >= at_least) == (200, True)
            sizes = {len(ladder["strikes"]) for result in answer["results"] for ladder in result["ladders"]}
            assert sizes == {2 * answer["revision"] + 3}
            seen.add(answer["revision"])
            if done.wait(0.01) and at_least == approved[-1]:
                return seen

    with ThreadPoolExecutor(4) as pool:
        readers = [pool.submit(read, server) for server in servers * 2]
        try:
            installation.python(*RUN)
            for revision in range(4, 8):
                terms = f'[record("strike-models", "STEP-050")["terms"][0] | {{"strikes_each_side": {revision + 1}}}]'
                (request,) = submitted(installation, f'edit("strike-models", "STEP-050", terms={terms})')
                run = installation.start(*RUN, "--product", "AXA", stdout=subprocess.DEVNULL)
                approved.append(approve(installation, servers[revision % 2], request)[1]["revision"])
                assert [server.call(LADDERS)[1]["revision"] for server in servers] == [revision] * 2
                assert run.wait(120) == 0
        finally:
            done.set()
        assert all({3, 7} <= reader.result() for reader in readers)
    assert counts(installation) == expected
    assert not any("locked" in server.log.read_text() or '"ERROR"' in server.log.read_text() for server in servers)


def test_a_run_can_be_killed_halfway_and_run_twice_at_once(installation):
    expected = with_prices(installation)
    script = """
import os
from django.core.management import call_command
from strikes.listing import daily_run
save, daily_run.BATCH = daily_run.save_chains, 10
daily_run.save_chains = lambda *args: (save(*args), Series.objects.count() > 2000 and os.kill(os.getpid(), 9))[0]
call_command("list_series", "--date", "2015-06-03")
"""
    assert installation.run("shell", "-c", script, check=False).returncode == -signal.SIGKILL
    (halfway,) = set(counts(installation))
    assert 0 < halfway <= 2000
    runs = [installation.start(*RUN, stdout=subprocess.DEVNULL) for _ in range(3)]
    assert [run.wait(120) for run in runs] == [0, 0, 0]
    assert counts(installation) == expected


def test_sigterm_finishes_open_requests(installation):
    (request,) = submitted(installation, 'rename("New")')
    server = installation.serve().wait()
    hold = "from refdata.db.locks import *\nwith exclusive(Lock.REVISIONS): print('held', flush=True); input()"
    holder = installation.start(
        "-m", "strikebook", "shell", "-v0", "-c", hold, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    )
    assert holder.stdout.readline() == b"held\n"
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(approve, installation, server, request)
        time.sleep(2)
        server.process.terminate()
        time.sleep(2)
        assert not waiting.done()
        holder.communicate(b"\n")
        assert waiting.result()[1]["revision"] == 4
    assert server.process.wait(30) == 0


def test_two_runs_at_once_adjust_a_product_once(installation):
    (installation.folder / "prices.csv").write_text("date,product,price\n2015-06-02,AXA,23\n2015-06-03,AXA,23")
    installation.run("load_prices", "prices.csv")
    installation.run("list_series", "--date", "2015-06-03", "--product", "AXA")
    installation.run(
        "shell", "-c", "from tests.staff import *; publish(corporate_action('AXA', '2015-06-04', r_factor='0.5'))"
    )
    ex_date = ("-m", "strikebook", "list_series", "--date", "2015-06-04", "--product", "AXA")
    runs = [installation.start(*ex_date, stdout=subprocess.DEVNULL) for _ in range(3)]
    assert [run.wait() for run in runs] == [0, 0, 0]
    by_version = sql(installation, "SELECT version, count(*) FROM strikes_series GROUP BY version")
    assert dict(by_version) == {0: 196, 1: 98}


def test_racing_writers_of_every_kind_leave_no_gap_or_fork_in_the_ledger(installation):
    with_prices(installation)
    requests = submitted(installation, 'rename("One")', 'rename("Two", "BNP")')
    server = installation.serve().wait()

    def load(day):
        prices = [{"date": f"2015-05-{day}", "product": "AXA", "price": "50"}]
        assert server.call("/api/v1/prices/", prices, installation.tokens["operator"])[0] == 200

    with ThreadPoolExecutor(12) as pool:
        jobs = [pool.submit(installation.python, *RUN), pool.submit(installation.run, "token", "maker")]
        jobs += [pool.submit(load, day) for day in (18, 19, 20, 21, 22, 26, 27, 28)]
        jobs += [pool.submit(approve, installation, server, request) for request in requests]
        for job in jobs:
            job.result()
    (installation.folder / "key.pem").write_text(installation.run("public_key").stdout)
    assert "Revision 5" in installation.run("verify_audit", "--public-key", "key.pem").stdout


def test_ladders_are_answered_while_slow_requests_hold_every_thread(installation):
    """The one thread waits for a webhook's receiver, as it might for an import."""
    with Receiver() as receiver:
        receiver.secret = "whsec_" + "A" * 32
        receiver.may_answer.clear()
        create = f"Subscription.objects.create(name='Slow', url={receiver.url!r}, secret={receiver.secret!r})"
        installation.run("shell", "-c", create)
        server = installation.serve(STRIKEBOOK_THREADS="1", STRIKEBOOK_WEBHOOK_NETWORKS="127.0.0.1").wait()
        with requests.Session() as browser, ThreadPoolExecutor(1) as pool:
            browser.get(f"{server.url}/login/")
            form = {"username": "admin", "password": PASSWORD, "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
            browser.post(f"{server.url}/login/", form)
            form["csrfmiddlewaretoken"] = browser.cookies["csrftoken"]
            slow = pool.submit(browser.post, f"{server.url}/admin/refdata/subscription/1/test/", form)
            eventually(lambda: receiver.events)
            assert (server.call(LADDERS)[0], slow.done()) == (200, False)
            receiver.may_answer.set()
            assert "The test arrived" in slow.result().text
