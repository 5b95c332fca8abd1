"""Reading settings from the environment. A value that makes no sense stops the start; it never becomes a default."""

import os
import re
import secrets
from collections.abc import Callable
from importlib.util import find_spec
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import available_timezones

import environ
from django.core.exceptions import ImproperlyConfigured

from refdata.paths import create_secret

T = TypeVar("T")
#: psycopg's number for it. Importing psycopg would slow every start on SQLite.
_READ_COMMITTED = 2
_FLAGS = dict.fromkeys(("1", "true", "yes", "on"), True) | dict.fromkeys(("0", "false", "no", "off"), False)


def setting(name: str, default: T, read: Callable[[str], T], expected: str) -> T:
    if not (text := os.environ.get(name, "").strip()):
        return default
    try:
        return read(text)
    except (ValueError, LookupError, ArithmeticError, ImproperlyConfigured):
        raise ImproperlyConfigured(f"{name} must be {expected}.") from None


def text(name: str, default: str = "") -> str:
    return setting(name, default, str, "text")


def required(name: str) -> str:
    if not (value := text(name)):
        raise ImproperlyConfigured(f"{name} must be set.")
    return value


def require_extra(extra: str, module: str) -> None:
    if find_spec(module) is None:
        raise ImproperlyConfigured(f"These settings need Strikebook's `{extra}` extra, which is not installed.")


def flag(name: str) -> bool:
    return setting(name, False, lambda value: _FLAGS[value.lower()], "true or false")


def matching(name: str, default: str, pattern: str, expected: str) -> str:
    def read(value: str) -> str:
        if not re.fullmatch(pattern, value):
            raise ValueError(value)
        return value

    return setting(name, default, read, expected)


def count(name: str, default: int) -> int:
    return int(matching(name, str(default), "[1-9][0-9]{0,3}", "a whole number from 1 to 9999"))


def rate(name: str) -> str | None:
    return matching(name, "", "[1-9][0-9]*/(s|sec|second|m|min|minute|h|hour|d|day)", "a rate such as 600/min") or None


def time_zone(name: str, default: str) -> str:
    def read(value: str) -> str:
        if value == "localtime" or value not in available_timezones():
            raise ValueError(value)
        return value

    return setting(name, default, read, "the name of a time zone, such as Asia/Tokyo")


def networks(name: str) -> list[IPv4Network | IPv6Network]:
    def read(value: str) -> list[IPv4Network | IPv6Network]:
        return [ip_network(word) for word in value.replace(",", " ").split()]

    return setting(name, [], read, "addresses or networks such as 10.1.0.0/16, separated by commas")


def kept_secret(path: Path, length: int) -> str:
    """A secret that is generated once."""
    if not path.exists():
        create_secret(path, secrets.token_urlsafe(length).encode())
    return path.read_text().strip()


def database(data_dir: Path, *, pool_size: int | None) -> dict[str, Any]:
    """`pool_size` is a server's number of threads, each of which keeps one connection; None for a command."""

    def read(url: str) -> dict[str, Any]:
        if not url.startswith(("postgres", "sqlite://")):
            raise ValueError(url)
        return dict(environ.Env.db_url_config(url))

    embedded = {"ENGINE": "django.db.backends.sqlite3", "NAME": data_dir / "strikebook.sqlite3"}
    config: dict[str, Any] = setting("DATABASE_URL", embedded, read, "a postgres:// or sqlite:// URL")
    if config is embedded:
        data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    if "sqlite" in config.get("ENGINE", ""):
        # A transaction that takes the write lock at once can wait for it. One that upgrades later would fail.
        options = {"transaction_mode": "IMMEDIATE", "timeout": 120, "init_command": "PRAGMA journal_mode=WAL"}
        return config | {"OPTIONS": options, "CONN_MAX_AGE": None}
    options = {"connect_timeout": 5}
    if pool_size:
        # Short limits give a quick 503 while the database is away.
        dead_peer = {"tcp_user_timeout": 5000, "keepalives_idle": 2, "keepalives_interval": 1, "keepalives_count": 3}
        options = {"connect_timeout": 2, **dead_peer}
        # Behind a pooler, a cursor outside a transaction would be looked for on another connection.
        config |= {"ENGINE": "strikebook.postgresql", "CONN_MAX_AGE": None, "DISABLE_SERVER_SIDE_CURSORS": True}
    # Whoever has waited for a lock must see what its holder committed, whatever the database's own default is.
    options |= config.get("OPTIONS", {}) | {"isolation_level": _READ_COMMITTED}
    return config | {"OPTIONS": options, "CONN_HEALTH_CHECKS": True}
