"""One signed POST, by the Standard Webhooks specification.

httpcore, the transport of httpx, is used bare because it can be handed a connection: the address that was checked is
the one connected to, and no proxy or redirect leads anywhere else. Unlike `http.client` and urllib3, it reads past
every 1xx answer. It is imported where it is used, because every command loads this module with the admin.
"""

import socket
import ssl
import threading
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import SplitResult, quote, urlsplit

import orjson
from django.conf import settings
from django.utils import timezone
from django.utils.http import parse_http_date_safe
from standardwebhooks import Webhook

from refdata.models import Subscription

if TYPE_CHECKING:
    import httpcore

CONNECT_SECONDS = 5
ANSWER_SECONDS = 15
_MOST_ADDRESSES = 4
#: IPv6 addresses that stand for IPv4 ones, which may be private.
_TRANSLATED = [ip_network(text) for text in ("64:ff9b::/96", "64:ff9b:1::/48", "2002::/16", "::/96")]


class Result(NamedTuple):
    status: int | None
    text: str
    #: How many seconds the subscriber asks us to wait. It can be any number, up to infinity.
    retry_after: float = 0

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
    import httpcore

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
        response = _post(urlsplit(subscription.url), body, headers)
    except (OSError, ValueError, httpcore.NetworkError, httpcore.ProtocolError, httpcore.TimeoutException) as error:
        cause = "".join(filter(str.isprintable, str(error)))[:200]
        return Result(None, cause or type(error).__name__)
    text = f"HTTP {response.status}"
    if 300 <= response.status < 400:
        text += " (redirects are not followed)"
    return Result(response.status, text, _retry_after(response))


def _retry_after(response: "httpcore.Response") -> float:
    headers = {name.lower(): value for name, value in response.headers}
    value = headers.get(b"retry-after", b"")
    if value.isdigit():
        return float(value)
    until = parse_http_date_safe(value.decode("latin-1"))
    if until is None:
        return 0
    return max(0, until - timezone.now().timestamp())


def _post(url: SplitResult, body: bytes, headers: dict[str, str]) -> "httpcore.Response":
    """The answer's body is left unread."""
    import httpcore

    host = url.hostname or ""
    usual_port = 443 if url.scheme == "https" else 80
    port = url.port or usual_port
    authority = f"[{host}]" if ":" in host else host.encode("idna").decode()
    if port != usual_port:
        authority += f":{port}"
    target = quote((url.path or "/") + (f"?{url.query}" if url.query else ""), safe="%/?=&:;,+@!$'()*[]")
    address = httpcore.URL(scheme=url.scheme, host=host.encode("idna"), port=port, target=target)
    with closing(_connect(host, port)) as stream, _deadline(stream.get_extra_info("socket")):
        if url.scheme == "https":
            stream = stream.start_tls(ssl.create_default_context(), server_hostname=host)
        with (
            httpcore.HTTP11Connection(address.origin, stream) as connection,
            connection.stream("POST", address, headers=[("Host", authority), *headers.items()], content=body) as answer,
        ):
            return answer


@contextmanager
def _deadline(connected: socket.socket) -> Iterator[None]:
    """A receiver that answers a byte at a time would never reach a socket's own timeout."""
    is_late = threading.Event()

    def cut_off() -> None:
        is_late.set()
        with suppress(OSError):
            duplicate.shutdown(socket.SHUT_RDWR)

    # TLS takes the original socket over.
    with connected.dup() as duplicate:
        timer = threading.Timer(ANSWER_SECONDS, cut_off)
        timer.start()
        try:
            yield
        except Exception:
            if is_late.is_set():
                raise TimeoutError(f"No answer within {ANSWER_SECONDS} seconds") from None
            raise
        finally:
            timer.cancel()
            timer.join()


def _connect(host: str, port: int) -> "httpcore.NetworkStream":
    import httpcore

    found = [str(each[4][0]) for each in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]
    allowed = [address for address in found if may_connect(ip_address(address))]
    failure: Exception
    failure = OSError(f"{found[0]} is not a public address, and STRIKEBOOK_WEBHOOK_NETWORKS does not allow it")
    for address in allowed[:_MOST_ADDRESSES]:
        try:
            return httpcore.SyncBackend().connect_tcp(address, port, CONNECT_SECONDS)
        except (httpcore.ConnectError, httpcore.ConnectTimeout) as error:
            failure = error
    raise failure
