"""The files in deploy/, and Strikebook behind a real proxy, pooler and cache."""

import os
import re
import shlex
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import requests
from django.core.management import get_commands, load_command_class

from benchmarks.installations import PASSWORD, free_port
from tests.components import Cable, eventually, open_folder, program, running
from tests.installations import needs_postgresql

DEPLOY = Path(__file__).parents[2] / "deploy"
LADDERS = "/api/v1/products/AXA/ladders/?price=16.30"


@contextmanager
def nginx(port, server):
    """The shipped file, with only its name, ports and paths replaced. Yields the certificate."""
    with open_folder() as folder:
        request = (
            f"req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout {folder}/tls.key -out {folder}/tls.crt"
        )
        subprocess.run([program("openssl"), *request.split(), "-addext", "subjectAltName=DNS:localhost"], check=True)
        site = (DEPLOY / "nginx.conf").read_text().replace("strikes.example.com", "localhost")
        site = site.replace("/etc/strikebook", str(folder)).replace(":8000", f":{server.port}")
        site = site.replace("listen 443", f"listen 127.0.0.1:{port}").replace(
            "listen 80;", f"listen 127.0.0.1:{free_port()};"
        )
        paths = "".join(
            f"{name}_temp_path {folder}/{name};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        )
        whole = f"daemon off; pid {folder}/pid; events {{}} http {{ access_log off; {paths}\n{site} }}"
        (folder / "nginx.conf").write_text(whole)
        with running(port, "nginx", "-e", folder / "error.log", "-c", folder / "nginx.conf"):
            yield str(folder / "tls.crt")


def test_behind_nginx_with_the_shipped_settings(installation):
    port = free_port()
    url = f"https://localhost:{port}"
    shipped = dict(re.findall(r"^(STRIKEBOOK_\w+)=(.*)", (DEPLOY / "strikebook.env").read_text(), re.MULTILINE))
    own = {"STRIKEBOOK_DATA_DIR": str(installation.folder), "STRIKEBOOK_ALLOWED_HOSTS": "localhost"}
    server = installation.serve(**shipped | own | {"STRIKEBOOK_BASE_URL": url}).wait()
    with nginx(port, server) as certificate, requests.Session() as browser:
        browser.trust_env, browser.verify = False, certificate
        browser.headers.update({"Origin": url, "X-Forwarded-For": "jünk"})
        browser.cookies.set("city", "Köln")
        browser.get(f"{url}/login/")
        form = {"username": "operator", "password": PASSWORD, "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
        assert "Sign out operator" in browser.post(f"{url}/login/", form).text

        prices = "date,product,price\n2015-06-02,AXA,23\n" + "\n" * 3_000_000
        form = {"csrfmiddlewaretoken": browser.cookies["csrftoken"]}
        upload = f"{url}/admin/strikes/settlementprice/upload/"
        assert browser.post(upload, form, files={"file": ("p.csv", prices)}, allow_redirects=False).status_code == 302
        assert browser.get(f"{url}/api/v1/products/?page_size=1").json()["next"].startswith(f"{url}/api/v1/products/?")
        unchanged = browser.get(url + LADDERS, headers={"If-None-Match": browser.get(url + LADDERS).headers["ETag"]})
        assert (unchanged.status_code, unchanged.headers.get("Content-Length")) == (304, None)
        assert browser.get(url + LADDERS, headers={"Authorization": "Token jünk"}).status_code == 401
        too_large = {browser.post(f"{url}/api/v1/ladders/", b" " * 5_000_000).status_code for _ in range(10)}
        assert too_large == {413}
    assert server.call(LADDERS, **{"X-Forwarded-For": "jünk"})[0] == 400
    server.call(LADDERS, **{"X-Forwarded-For": "192.0.2.7:4711"})
    assert '"client":"192.0.2.7"' in server.log.read_text()


def test_the_units_are_valid_and_their_commands_parse(tmp_path):
    for unit in DEPLOY.glob("strikebook*.[st]*"):
        text = unit.read_text().replace("/opt/strikebook/bin", str(Path(sys.executable).parent))
        (tmp_path / unit.name).write_text(text)
        for line in re.findall(r"^ExecStart=(.*)", text, re.MULTILINE):
            _program, name, *arguments = shlex.split(line)
            load_command_class(get_commands()[name], name).create_parser("strikebook", name).parse_args(arguments)
    units = sorted(tmp_path.iterdir())
    done = subprocess.run([program("systemd-analyze"), "verify", *units], capture_output=True, text=True, check=False)
    assert (len(units), done.returncode, [line for line in done.stderr.splitlines() if "strikebook" in line]) == (
        4,
        0,
        [],
    )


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


def test_redis_counts_atomically_for_all_workers_and_its_absence_breaks_nothing(installation):
    port = free_port()
    limits = {"STRIKEBOOK_CACHE_URL": f"redis://127.0.0.1:{port}/0", "STRIKEBOOK_RATE_ANONYMOUS": "100/hour"}

    def statuses():
        with ThreadPoolExecutor(16) as pool:
            return Counter(status for status, _answer in pool.map(server.call, [LADDERS] * 220))

    with running(port, "redis-server", "--port", port, "--bind", "127.0.0.1", "--save", ""):
        server = installation.serve("--workers", 2, **limits).wait()
        assert statuses() == {200: 100, 429: 120}
        assert server.call("/readyz")[1]["cache"] == "up"
    alone = statuses()
    assert alone.keys() == {200, 429} and 100 <= alone[200] <= 200
    assert "counted by each worker alone" in server.log.read_text()
    assert server.call("/readyz")[1]["cache"].startswith("down")
    assert "strikebook.W001" in installation.run("check", "--deploy", **limits).stderr
