"""Real installations in folders and databases of their own, driven through the command line and HTTP.

The benchmarks and the tests that need real processes both use them. They are on PostgreSQL if DATABASE_URL names a
server, and else on SQLite.
"""

import json
import os
import secrets
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import psycopg

POSTGRESQL = url if (url := os.environ.get("DATABASE_URL", "")).startswith("postgres") else ""
PASSWORD = "a-demo-password"
ROOT = Path(__file__).parents[1]


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


@dataclass
class Server:
    process: subprocess.Popen[bytes]
    port: int
    log: Path

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    def call(self, path: str, body: object = None, token: str = "", **headers: str) -> tuple[int, Any]:
        """GET, or POST if there is a body. Returns the status and the answer, decoded if it is JSON."""
        headers |= {"Content-Type": "application/json"} | ({"Authorization": f"Token {token}"} if token else {})
        connection = HTTPConnection("127.0.0.1", self.port, timeout=150)
        try:
            connection.request(
                "GET" if body is None else "POST", path, None if body is None else json.dumps(body), headers
            )
            response = connection.getresponse()
            content = response.read()
        finally:
            connection.close()
        return response.status, json.loads(content) if "json" in response.getheader("Content-Type", "") else content

    def wait(self) -> "Server":
        deadline = time.monotonic() + 120
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError):
                self.call("/healthz")
                return self
            time.sleep(0.1)
        raise RuntimeError(f"The server did not start:\n{self.log.read_text()}")


@dataclass
class Installation:
    folder: Path
    database_url: str
    stack: ExitStack
    #: The Python of an installed release, to use in place of this checkout.
    release_python: Path | None = None
    settings: str = "strikebook.settings"

    def start(self, *args: object, env: dict[str, str] | None = None, **popen: Any) -> subprocess.Popen[Any]:
        """Start Python in this installation, in a process group that ends with it."""
        clean = {k: v for k, v in os.environ.items() if not k.startswith(("STRIKEBOOK_", "DJANGO_"))}
        clean.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package is compiled already.
        own = {"STRIKEBOOK_DATA_DIR": str(self.folder), "STRIKEBOOK_DEMO_PASSWORD": PASSWORD, "PYTHONPATH": str(ROOT)}
        own |= {"DATABASE_URL": self.database_url, "DJANGO_SETTINGS_MODULE": self.settings}
        if self.release_python:
            own["PYTHONPATH"] = ""
        command = [self.release_python or sys.executable, *map(str, args)]
        process = subprocess.Popen(command, env=clean | own | (env or {}), cwd=self.folder, process_group=0, **popen)
        self.stack.callback(_end, process)
        return process

    def python(self, *args: object, check: bool = True, **env: str) -> subprocess.CompletedProcess[str]:
        process = self.start(*args, env=env, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        out, err = process.communicate(timeout=1800)
        if check and process.returncode:
            raise RuntimeError(f"{args} failed:\n{out[-2000:]}\n{err[-4000:]}")
        return subprocess.CompletedProcess(process.args, process.returncode, out, err)

    def run(self, *args: object, check: bool = True, **env: str) -> subprocess.CompletedProcess[str]:
        return self.python("-m", "strikebook", *args, check=check, **env)

    def serve(self, *args: object, module: tuple[str, ...] = ("strikebook", "serve"), **env: str) -> Server:
        """Start a server; `wait` for it before calling it."""
        port = free_port()
        with (log := self.folder / f"server-{port}.log").open("wb") as out:
            process = self.start("-m", *module, "--port", port, *args, env=env, stdout=out, stderr=subprocess.STDOUT)
        return Server(process, port, log)


def _end(process: subprocess.Popen[Any]) -> None:
    if process.poll() is None:
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


@contextmanager
def empty_installation(
    parent: Path, postgresql: str = POSTGRESQL, template: str = "template0"
) -> Iterator[Installation]:
    name = f"strikebook_{secrets.token_hex(6)}"
    (parent / name).mkdir()
    with ExitStack() as stack:
        if postgresql:
            _administer(postgresql, f"CREATE DATABASE {name} TEMPLATE {template} ENCODING 'UTF8'")
            stack.callback(_administer, postgresql, f"DROP DATABASE {name} WITH (FORCE)")
        yield Installation(parent / name, postgresql and urlsplit(postgresql)._replace(path=f"/{name}").geturl(), stack)


def _administer(server: str, statement: str) -> None:
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(statement.encode())
