"""Running granian."""

import multiprocessing
import socket
import threading
import time
from collections.abc import Callable

from django.conf import settings
from django.core.management.base import CommandError
from granian import Granian
from granian.constants import Interfaces
from granian.log import LogLevels

#: How long open requests get to finish after SIGTERM.
GRACE_SECONDS = 60
#: For each worker. At Granian's default, 1,024 among all of them, waiting requests would keep a probe from getting in.
_CONNECTIONS = 65_536


def require_free_port(host: str, port: int) -> str:
    """Return the host's address. Granian shares a port with whoever allows that, and would not complain itself."""
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0 if ":" in host else -1]
        socket.create_server((str(address[0]), port), family=family).close()
    except OSError as error:
        raise CommandError(
            f"Cannot listen on {host} port {port}: {error.strerror}. Try another --host or --port."
        ) from error
    return str(address[0])


def serve(
    target: str, address: str, port: int, workers: int, when_ready: Callable[[], None], *, is_rsgi: bool = False
) -> None:
    """Serve until SIGTERM or SIGINT. Workers are new processes, and inherit no database connection."""
    multiprocessing.set_start_method("spawn", force=True)
    threading.Thread(target=_wait_until_listening, args=(address, port, when_ready), daemon=True).start()
    logs = {key: settings.LOGGING[key] for key in ("formatters", "handlers", "root")} | {"loggers": {"_granian": {}}}
    Granian(
        target,
        address=address,
        port=port,
        interface=Interfaces.RSGI if is_rsgi else Interfaces.WSGI,
        workers=workers,
        blocking_threads=1 if is_rsgi else settings.STRIKEBOOK_THREADS,
        backpressure=_CONNECTIONS,
        websockets=False,
        log_level=LogLevels.warning,
        log_dictconfig=logs,
        respawn_failed_workers=True,
        workers_kill_timeout=GRACE_SECONDS,
    ).serve()


def _wait_until_listening(address: str, port: int, then: Callable[[], None]) -> None:
    own = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)
    for _ in range(1200):
        try:
            socket.create_connection((own, port), timeout=1).close()
        except OSError:
            time.sleep(0.05)
        else:
            return then()
