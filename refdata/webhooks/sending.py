"""One signed POST, by the Standard Webhooks specification.

`http.client` is used bare because it can be handed a socket: the address that was checked is the one connected to, and
no proxy or redirect leads anywhere else.
"""

import socket
import ssl
import threading
from collections.abc import Mapping
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from typing import NamedTuple
from urllib.parse import SplitResult, quote, urlsplit

import orjson
from django.conf import settings
from django.utils import timezone
from standardwebhooks import Webhook

from refdata.models import Subscription

CONNECT_SECONDS = 5
ANSWER_SECONDS = 15
_MOST_ADDRESSES = 4
#: IPv6 addresses that stand for IPv4 ones, which may be private.
_TRANSLATED = [ip_network(text) for text in ("64:ff9b::/96", "64:ff9b:1::/48", "2002::/16", "::/96")]


class Result(NamedTuple):
    status: int | None
    text: str

    @property
    def is_success(self) -> bool:
        return self.status is not None and 200 <= self.status < 300


def may_connect(address: IPv4Address | IPv6Address) -> bool:
    if isinstance(address, IPv6Address) and address.ipv4_mapped:
        address = address.ipv4_mapped
    if any(address in network for network in settings.STRIKEBOOK_WEBHOOK_NETWORKS):
        return True
    is_special = address.is_multicast or getattr(address, "is_site_local", False)
    return address.is_global and not is_special and not any(address in network for network in _TRANSLATED)


def send(subscription: Subscription, message_id: str, payload: Mapping[str, object]) -> Result:
    body = orjson.dumps(payload)
    now = timezone.now()
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "Strikebook",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Webhook(subscription.secret).sign(message_id, now, body.decode()),
    }
    try:
        status = _post(urlsplit(subscription.url), body, headers)
    except (OSError, HTTPException, ValueError) as error:
        cause = "".join(filter(str.isprintable, str(error)))[:200]
        return Result(None, cause or type(error).__name__)
    return Result(status, f"HTTP {status}" + (" (redirects are not followed)" if 300 <= status < 400 else ""))


def _post(url: SplitResult, body: bytes, headers: dict[str, str]) -> int:
    host = url.hostname or ""
    port = url.port or (443 if url.scheme == "https" else 80)
    target = quote((url.path or "/") + (f"?{url.query}" if url.query else ""), safe="%/?=&:;,+@!$'()*[]")
    with closing(HTTPConnection(host, port)) as connection:
        connection.sock = _connect(host, port)
        if url.scheme == "https":
            connection.default_port = 443
            connection.sock = ssl.create_default_context().wrap_socket(connection.sock, server_hostname=host)
        connection.sock.settimeout(ANSWER_SECONDS)
        # A receiver that answers a byte at a time would never reach the socket's own timeout.
        deadline = threading.Timer(ANSWER_SECONDS, _cut_off, [connection.sock])
        deadline.start()
        try:
            connection.request("POST", target, body, headers)
            with connection.getresponse() as response:
                return response.status
        except (OSError, HTTPException):
            if deadline.finished.wait(0.1):
                raise TimeoutError(f"No answer within {ANSWER_SECONDS} seconds") from None
            raise
        finally:
            deadline.cancel()


def _cut_off(connected: socket.socket) -> None:
    with suppress(OSError):
        connected.shutdown(socket.SHUT_RDWR)


def _connect(host: str, port: int) -> socket.socket:
    found = [str(each[4][0]) for each in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]
    allowed = [address for address in found if may_connect(ip_address(address))]
    failure = OSError(f"{found[0]} is not a public address, and STRIKEBOOK_WEBHOOK_NETWORKS does not allow it")
    for address in allowed[:_MOST_ADDRESSES]:
        try:
            return socket.create_connection((address, port), CONNECT_SECONDS)
        except OSError as error:
            failure = error
    raise failure
