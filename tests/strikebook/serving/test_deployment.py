"""The files in deploy/, and Strikebook behind a real proxy and cache."""

import re
import shlex
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from configparser import ConfigParser
from contextlib import contextmanager
from pathlib import Path

import pytest
import requests
from django.core.management import get_commands, load_command_class

from benchmarks.installations import PASSWORD, free_port
from tests.components import open_folder, program, running

DEPLOY = Path(__file__).parents[3] / "deploy"
LADDERS = "/api/v1/products/AXA/ladders/?price=16.30"
PRODUCTION = {
    "STRIKEBOOK_HTTPS": "true",
    "STRIKEBOOK_PROXIES": "1",
    "STRIKEBOOK_ALLOWED_HOSTS": "strikes.example.com",
    "STRIKEBOOK_BASE_URL": "https://strikes.example.com",
}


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
    parsed = set()
    for unit in DEPLOY.glob("strikebook*.[st]*"):
        text = unit.read_text().replace("/opt/strikebook/bin", str(Path(sys.executable).parent))
        (tmp_path / unit.name).write_text(text)
        for line in re.findall(r"^ExecStart=(.*)", text, re.MULTILINE):
            _program, name, *arguments = shlex.split(line)
            load_command_class(get_commands()[name], name).create_parser("strikebook", name).parse_args(arguments)
            parsed.add(name)
    assert {"serve", "daily", "deliver_webhooks"} <= parsed
    units = sorted(tmp_path.iterdir())
    done = subprocess.run([program("systemd-analyze"), "verify", *units], capture_output=True, text=True, check=False)
    assert (len(units), done.returncode, [line for line in done.stderr.splitlines() if "strikebook" in line]) == (
        4,
        0,
        [],
    )


@pytest.mark.parametrize("name", ["strikebook.service", "strikebook-webhooks.service"])
def test_systemd_never_gives_up_on_a_service(name):
    unit = ConfigParser()
    unit.read(DEPLOY / name)
    assert unit["Service"]["Restart"] in ("always", "on-failure")
    assert unit["Service"].getint("RestartSec", 0) >= 1
    assert unit["Unit"].get("StartLimitIntervalSec") == "0"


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


def test_the_documented_production_setup(installation):
    assert "no issues" in installation.run("check", "--deploy", "--fail-level", "WARNING", **PRODUCTION).stdout
    server, host = installation.serve(**PRODUCTION).wait(), {"Host": "strikes.example.com"}
    assert server.call("/api/v1/products/", **host)[0] == 301
    answer = server.call("/api/v1/products/?page_size=1", **host, **{"X-Forwarded-Proto": "https"})[1]
    assert answer["next"].startswith("https://strikes.example.com/")
