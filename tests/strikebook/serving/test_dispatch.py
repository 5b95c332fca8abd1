"""Which requests wait for which, in a real server."""

import resource
import socket
from contextlib import ExitStack
from urllib.parse import urlsplit

import psycopg
import pytest
import requests

from tests.components import Cable, eventually
from tests.installations import needs_postgresql

LADDERS = "/api/v1/products/AXA/ladders/?price=16.30"
PRODUCTS = "/api/v1/products/"
WAITING = "SELECT count(*) FROM pg_locks WHERE NOT granted AND relation = 'auth_user'::regclass"


def ask(server, path, token):
    """Send a request, and leave its answer unread."""
    link = socket.create_connection(("127.0.0.1", server.port), timeout=20)
    link.sendall(f"GET {path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Token {token}\r\n\r\n".encode())
    return link


@needs_postgresql
def test_a_server_says_that_it_is_alive_while_every_thread_waits_for_a_table(installation):
    # So long a wait never runs out here, and only the lock's end lets a request go on.
    (installation.folder / "patient_settings.py").write_text(
        "from tests.served_settings import *\nfrom strikebook.postgresql import waiting\nwaiting.ANSWER_SECONDS = 600\n"
    )
    server = installation.serve(DJANGO_SETTINGS_MODULE="patient_settings", STRIKEBOOK_THREADS="2").wait()
    token = installation.tokens["maker"]
    with psycopg.connect(installation.database_url) as holder, ExitStack() as links:
        holder.execute("LOCK TABLE auth_user")
        stuck = [links.enter_context(ask(server, path, token)) for path in [PRODUCTS] * 4 + [LADDERS] * 4]
        eventually(lambda: holder.execute(WAITING).fetchone()[0] >= 3)

        answer = requests.get(f"{server.url}/healthz", headers={"Host": "other.example"}, timeout=20)
        assert (answer.status_code, answer.json()) == (200, {"status": "alive"})

        holder.rollback()
        assert {link.recv(12) for link in stuck} == {b"HTTP/1.1 200"}


@needs_postgresql
def test_a_server_says_that_it_is_alive_while_the_database_is_frozen(installation):
    address = urlsplit(installation.database_url)
    with Cable((address.hostname, address.port or 5432)) as cable:
        url = address._replace(netloc=f"{address.netloc.rpartition('@')[0]}@127.0.0.1:{cable.port}").geturl()
        server = installation.serve(DATABASE_URL=f"{url}?connect_timeout=600").wait()
        cable.flows.clear()
        links = len(cable.links)
        with ask(server, LADDERS, installation.tokens["maker"]) as stuck:
            eventually(lambda: len(cable.links) > links)
            assert requests.get(f"{server.url}/healthz", timeout=20).status_code == 200
            cable.flows.set()
            assert stuck.recv(12) == b"HTTP/1.1 200"


def test_a_call_that_moves_from_the_loop_to_the_pool_is_counted_once(installation):
    """A worker's first call does, because it has to load the rules."""
    server = installation.serve(STRIKEBOOK_RATE_ANONYMOUS="2/day").wait()
    assert [server.call(LADDERS)[0] for _ in range(3)] == [200, 200, 429]


def test_a_server_says_that_it_is_alive_beside_more_connections_than_its_backlog(installation):
    if resource.getrlimit(resource.RLIMIT_NOFILE)[0] < 2048:
        pytest.skip("Too few files may be open")
    server = installation.serve().wait()
    with ExitStack() as links:
        for _ in range(1100):
            links.enter_context(socket.create_connection(("127.0.0.1", server.port), timeout=20))
        assert requests.get(f"{server.url}/healthz", timeout=10).status_code == 200
