"""Real nginx, pgbouncer and Redis on loopback, each started and ended by the test that needs it."""

import os
import shutil
import signal
import socket
import socketserver
import subprocess
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest


def program(name):
    if path := shutil.which(name, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin"):
        return path
    return (pytest.fail if os.environ.get("COMPONENT_TESTS") == "required" else pytest.skip)(f"{name} is not installed")


@contextmanager
def open_folder():
    """Started by root, these programs go on as another user, who must be able to get in."""
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o755)
        yield Path(folder)


@contextmanager
def running(port, name, *args):
    process = subprocess.Popen([program(name), *map(str, args)], stdout=subprocess.DEVNULL, process_group=0)
    try:
        deadline = time.monotonic() + 20
        while not _listens(port):
            assert process.poll() is None and time.monotonic() < deadline, f"{name} did not start"
            time.sleep(0.05)
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _listens(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
        return True
    return False


class Cable(socketserver.ThreadingTCPServer):
    """Passes connections on to a server, which can so be taken away without touching it."""

    daemon_threads = True

    def __init__(self, target):
        super().__init__(("127.0.0.1", 0), _Passing)
        self.target, self.port, self.links, self.is_plugged = target, self.server_address[1], [], True
        #: While this is clear, connections stay open and nothing gets through.
        self.flows = threading.Event()
        self.flows.set()
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def pull(self):
        self.is_plugged = False
        for link in self.links:
            with suppress(OSError):
                link.shutdown(socket.SHUT_RDWR)

    def __exit__(self, *args):
        self.pull()
        self.shutdown()
        super().__exit__(*args)


class _Passing(socketserver.BaseRequestHandler):
    def handle(self):
        if self.server.is_plugged:
            with socket.create_connection(self.server.target) as far:
                self.server.links += [self.request, far]
                threading.Thread(target=_copy, args=(far, self.request, self.server.flows), daemon=True).start()
                _copy(self.request, far, self.server.flows)


def _copy(source, sink, flows):
    with suppress(OSError):
        while data := source.recv(65536):
            flows.wait(120)
            sink.sendall(data)
        sink.shutdown(socket.SHUT_RDWR)


def eventually(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)
