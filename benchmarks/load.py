"""A small load generator for loopback: a few keep-alive connections, for a fixed time."""

import re
import selectors
import socket
import time
from collections.abc import Sequence
from itertools import cycle

CONNECTIONS = 4
_LENGTH = re.compile(rb"content-length: (\d+)", re.IGNORECASE)


def rate(port: int, paths: Sequence[str], seconds: float, token: str = "") -> float:
    """Requests a second. Any answer but a 200 stops the measurement."""
    headers = "Host: localhost\r\nAccept: application/json\r\n" + (f"Authorization: Token {token}\r\n" if token else "")
    requests = cycle([f"GET {path} HTTP/1.1\r\n{headers}\r\n".encode() for path in paths])
    received = {socket.create_connection(("127.0.0.1", port)): b"" for _ in range(CONNECTIONS)}
    answered, started = 0, time.perf_counter()
    with selectors.DefaultSelector() as selector:
        for connection in received:
            selector.register(connection, selectors.EVENT_READ, connection)
            connection.sendall(next(requests))
        while (elapsed := time.perf_counter() - started) < seconds:
            for key, _events in selector.select(1):
                connection = key.data
                received[connection] += connection.recv(1 << 20)
                head, found, body = received[connection].partition(b"\r\n\r\n")
                if found and len(body) >= int(_LENGTH.findall(head)[0]):
                    if not head.startswith(b"HTTP/1.1 200"):
                        raise RuntimeError(received[connection][:500])
                    answered, received[connection] = answered + 1, b""
                    connection.sendall(next(requests))
    for connection in received:
        connection.close()
    return answered / elapsed
