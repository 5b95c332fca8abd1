"""Serving the WSGI application through Granian's own interface, RSGI, which lets us choose a thread for each request.

Threads that take turns at Python's lock cost a ladder request a third of its rate. So ladders and expiries, which are
answered from memory after one query, run on the event loop's own thread. All else runs in a pool, where it can be slow.
The loop never waits long for PostgreSQL, so it can always say that the process is alive.
"""

import asyncio
import logging
import math
import re
import sys
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import Context
from io import BytesIO
from tempfile import SpooledTemporaryFile
from typing import IO, Any, NamedTuple

from granian.rsgi import ProtocolClosed

from refdata.api.counting import COUNTED
from refdata.db.patience import WouldWait

logger = logging.getLogger("strikebook.dispatch")
Environ = dict[str, Any]

_ALIVE = "/healthz"
_QUICK = re.compile(r"/api/v1/products/[^/]+/(ladders|expiries)/")
#: An earlier revision has to be loaded first.
_PINNED = re.compile(r"revision|known_at")
#: After a quick request that was not, as when the database is away, all go to the pool for a while.
SLOW_SECONDS = 0.5
POOLED_SECONDS = 5
_BODY_IN_MEMORY = 1024 * 1024
#: The server leaves out a value that is not all ASCII. These are then passed on as empty, so that it can be noticed.
_NOT_TO_BE_LOST = {
    "authorization": "HTTP_AUTHORIZATION",
    "cookie": "HTTP_COOKIE",
    "x-forwarded-for": "HTTP_X_FORWARDED_FOR",
}


class _Answer(NamedTuple):
    status: int
    headers: list[tuple[str, str]]
    #: A list, or else a response whose file is complete already.
    body: Any


class Dispatcher:
    def __init__(self, wsgi: Callable[..., Iterable[bytes]], threads: int, largest_body: int) -> None:
        self.wsgi = wsgi
        self.largest_body = largest_body
        self.pool = ThreadPoolExecutor(threads)
        # On a loop's thread Django keeps its connection in the context, and each request would get a new one.
        self.context = Context()
        self.pooled_until = 0.0

    async def __rsgi__(self, scope: Any, protocol: Any) -> None:
        environ = _environ(scope)
        with suppress(ProtocolClosed):
            if environ["PATH_INFO"] == _ALIVE:
                answer = self.context.run(self._answer, environ)
            elif time.monotonic() >= self.pooled_until and _is_quick(environ):
                answer = await self._answer_quickly(environ, scope, protocol)
            else:
                answer = await self._answer_in_pool(environ, protocol)
            if isinstance(answer.body, list):
                protocol.response_bytes(answer.status, answer.headers, b"".join(answer.body))
            else:
                await self._send_file(answer, protocol)

    def _answer(self, environ: Environ) -> _Answer:
        started: list[Any] = []
        body = self.wsgi(environ, lambda status, headers: started.extend((int(status[:3]), headers)))
        return _Answer(started[0], started[1], body)

    async def _answer_quickly(self, environ: Environ, scope: Any, protocol: Any) -> _Answer:
        started = time.monotonic()
        try:
            return self.context.run(self._answer, environ)
        except WouldWait:
            # The loop tries no other until this is through, because each try could leave a query behind a lock.
            self.pooled_until = math.inf
            return await self._answer_in_pool(_environ(scope) | {COUNTED: environ.get(COUNTED)}, protocol)
        finally:
            now = time.monotonic()
            self.pooled_until = now + POOLED_SECONDS if now - started > SLOW_SECONDS else now

    async def _answer_in_pool(self, environ: Environ, protocol: Any) -> _Answer:
        with SpooledTemporaryFile(_BODY_IN_MEMORY) as body:
            length = environ.get("CONTENT_LENGTH", "")
            # The application refuses one that is too large by its length. Up to the limit for uploads it is read all
            # the same, because a proxy that is still sending would report a broken connection instead.
            if length.isdecimal() and 0 < int(length) <= self.largest_body:
                if await _read(protocol, body) != int(length):
                    return _Answer(400, [], [b"The body ended early."])
                environ["wsgi.input"] = body
            return await asyncio.get_running_loop().run_in_executor(self.pool, self._answer, environ)

    async def _send_file(self, answer: _Answer, protocol: Any) -> None:
        try:
            stream = protocol.response_stream(answer.status, answer.headers)
            for chunk in answer.body:
                await stream.send_bytes(chunk)
        finally:
            self.pool.submit(answer.body.close)


def _is_quick(environ: Environ) -> bool:
    is_read = environ["REQUEST_METHOD"] == "GET"
    return is_read and bool(_QUICK.match(environ["PATH_INFO"])) and not _PINNED.search(environ["QUERY_STRING"])


async def _read(protocol: Any, body: IO[bytes]) -> int:
    size = 0
    async for chunk in protocol:
        size += body.write(chunk)
    body.seek(0)
    return size


def _environ(scope: Any) -> Environ:
    host, _colon, port = scope.server.rpartition(":")
    environ: Environ = {
        "REQUEST_METHOD": scope.method,
        "SCRIPT_NAME": "",
        "PATH_INFO": scope.path.encode().decode("latin-1"),
        "QUERY_STRING": scope.query_string.encode().decode("latin-1"),
        "SERVER_NAME": host,
        "SERVER_PORT": port,
        "SERVER_PROTOCOL": f"HTTP/{scope.http_version}",
        "REMOTE_ADDR": scope.client.rpartition(":")[0].strip("[]"),
        "wsgi.url_scheme": scope.scheme,
        "wsgi.input": BytesIO(),
        "wsgi.errors": sys.stderr,
    }
    headers = scope.headers
    for name, value in headers.items():
        if "_" in name:  # It could pass for the header with a dash, which a proxy vouches for.
            continue
        key = name.upper().replace("-", "_")
        if key not in ("CONTENT_LENGTH", "CONTENT_TYPE"):
            key = f"HTTP_{key}"
        if key in environ:
            value = environ[key] + ("; " if name == "cookie" else ",") + value
        environ[key] = value
    for name, key in _NOT_TO_BE_LOST.items():
        if key not in environ and name in headers:
            environ[key] = ""
            logger.warning("The header %s was lost, because it is not all ASCII. Let the proxy filter it.", name)
    if "HTTP_HOST" not in environ and scope.authority:
        environ["HTTP_HOST"] = scope.authority
    return environ
