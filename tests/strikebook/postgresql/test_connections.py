"""Strikebook behind a pooler, and with a database that restarts, goes away or freezes."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest
import requests

from benchmarks.installations import PASSWORD, free_port
from tests.components import Cable, eventually, open_folder, running
from tests.installations import needs_postgresql

LADDERS = "/api/v1/products/AXA/ladders/?price=16.30"


@pytest.fixture
def cable(installation):
    address = urlsplit(installation.database_url)
    with Cable((address.hostname, address.port or 5432)) as found:
        yield found


def through(installation, port):
    address = urlsplit(installation.database_url)
    return address._replace(netloc=f"{address.netloc.rpartition('@')[0]}@127.0.0.1:{port}").geturl()


@needs_postgresql
def test_behind_pgbouncer_in_transaction_mode(installation, cable):
    port, address = free_port(), urlsplit(installation.database_url)
    with open_folder() as folder:
        (folder / "users").write_text(f'"{address.username}" "{address.password or ""}"\n')
        (folder / "pgbouncer.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={cable.port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\n"
            f"listen_port = {port}\nunix_socket_dir =\nauth_type = trust\nauth_file = {folder}/users\n"
            "pool_mode = transaction\nserver_round_robin = 1\nmin_pool_size = 2\ndefault_pool_size = 2\n"
        )
        as_another = ["-u", "nobody"] if os.getuid() == 0 else []
        with running(port, "pgbouncer", "-q", *as_another, folder / "pgbouncer.ini"):
            pooled = {"DATABASE_URL": through(installation, port)}
            server = installation.serve(**pooled).wait()
            together = [installation.start("-m", "strikebook", "setup", env=pooled) for _ in range(3)]
            assert [each.wait(100) for each in together] == [0, 0, 0]
            installation.run("verify_audit", **pooled)
            with requests.Session() as browser:
                browser.trust_env = False
                browser.get(f"{server.url}/login/")
                form = {"username": "admin", "password": PASSWORD, "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
                browser.post(f"{server.url}/login/", form)
                paths = ["/admin/refdata/product/import/", "/admin/auth/user/1/change/"] * 12
                with ThreadPoolExecutor(4) as pool:
                    pages = pool.map(lambda path: browser.get(server.url + path, allow_redirects=False), paths)
                assert {page.status_code for page in pages} == {200}
            # Each transaction meets another connection, on which nothing was prepared.
            token = installation.run("token", "maker", **pooled).stdout.strip()
            for given, status in (("", 200), (token, 200), (token[::-1], 401)):
                assert {server.call(LADDERS, token=given)[0] for _ in range(8)} == {status}
            cable.pull()
            time.sleep(0.6)
            # pgbouncer would keep the query waiting for two minutes.
            assert requests.get(server.url + LADDERS, timeout=20).status_code == 503
            assert server.call("/static/icon.svg")[0] == 200


@needs_postgresql
def test_the_first_request_after_a_restart_is_answered(installation, cable):
    server = installation.serve(DATABASE_URL=through(installation, cable.port)).wait()
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(server.call, [LADDERS] * 16))
    cable.pull()
    cable.is_plugged = True
    assert [server.call(LADDERS)[0] for _ in range(8)] == [200] * 8


@needs_postgresql
def test_a_server_outlives_its_database(installation, cable):
    server = installation.serve(DATABASE_URL=through(installation, cable.port)).wait()
    assert [server.call(path)[0] for path in (LADDERS, "/readyz")] == [200, 200]
    cable.pull()
    for _ in range(2):
        assert [server.call(path)[0] for path in (LADDERS, "/", "/readyz", "/healthz")] == [503, 503, 503, 200]
    time.sleep(1)  # Past the pause after a 503, so that this request reaches the session middleware.
    assert server.call("/admin/", Cookie="sessionid=0123456789")[0] == 503
    cable.is_plugged = True
    eventually(lambda: server.call("/readyz")[0] == server.call(LADDERS)[0] == 200)
    assert {server.call(LADDERS)[0] for _ in range(10)} == {200}


@needs_postgresql
def test_a_database_that_freezes_holds_no_request_for_good(installation, cable):
    server = installation.serve(DATABASE_URL=through(installation, cable.port)).wait()
    paths = [LADDERS, "/products/AXA/", "/readyz", "/healthz"]
    assert [server.call(path)[0] for path in paths] == [200] * 4
    cable.flows.clear()
    with ThreadPoolExecutor(4) as pool:
        answers = pool.map(lambda path: requests.get(server.url + path, timeout=40), paths)
    assert [answer.status_code for answer in answers] == [503, 503, 503, 200]
    cable.flows.set()
    eventually(lambda: server.call(LADDERS)[0] == 200)
