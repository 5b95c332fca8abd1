"""Reading a request's parameters. Each reader raises ValueError with a message that says what is allowed."""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, date, datetime
from decimal import Decimal
from difflib import get_close_matches
from typing import Any, TypeVar

from django.http import QueryDict
from django.utils.translation import gettext as _
from rest_framework.exceptions import ValidationError

from refdata.models.base import FIRST_YEAR, LAST_YEAR
from refdata.models.strike_models import MAX_PRICE
from refdata.records import state

T = TypeVar("T")

PRICE_DECIMALS = 8
MOST_NAMED = 20
_PRICE = re.compile(rf"(?=\.?[0-9])[0-9]{{0,12}}(\.[0-9]{{0,{PRICE_DECIMALS}}}0{{0,20}})?")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_OFFSET_AFTER_SPACE = re.compile(r"(:[0-9]{2}(?:\.[0-9]+)?) ([0-9]{2}(?::?[0-9]{2})?)$")


def price(text: str) -> Decimal:
    if _PRICE.fullmatch(text) and 0 < (number := Decimal(text)) <= MAX_PRICE:
        return number
    message = _("Give a price above 0 and up to %(most)s, with at most %(decimals)s decimals, such as 16.30.")
    raise ValueError(message % {"most": MAX_PRICE, "decimals": PRICE_DECIMALS})


def day(text: str) -> date:
    try:
        if _DATE.fullmatch(text) and FIRST_YEAR <= (found := date.fromisoformat(text)).year <= LAST_YEAR:
            return found
    except ValueError:
        pass
    raise ValueError(_("Give a real date as YYYY-MM-DD, in the years that the exchange's calendar covers."))


def instant(text: str) -> datetime:
    """A timestamp without an offset is UTC. A "+" that was not escaped in the URL arrives as a space.

    It is returned in UTC, because PostgreSQL refuses an offset of 16 hours or more.
    """
    try:
        found = datetime.fromisoformat(_OFFSET_AFTER_SPACE.sub(r"\1+\2", text[:60]))
        if FIRST_YEAR <= found.year < 9999:
            return found.astimezone(UTC) if found.tzinfo else found.replace(tzinfo=UTC)
    except ValueError:
        pass
    raise ValueError(_("Give an ISO timestamp such as 2026-01-31T17:00:00Z."))


def whole_number(least: int, most: int = 2**31 - 1) -> Callable[[str], int]:
    def read(text: str) -> int:
        if text.isascii() and text.isdigit() and len(text) <= 10 and least <= int(text) <= most:
            return int(text)
        raise ValueError(_("Give a whole number from %(least)s to %(most)s.") % {"least": least, "most": most})

    return read


def one_of(*choices: str) -> Callable[[str], str]:
    def read(text: str) -> str:
        if text.lower() in choices:
            return text.lower()
        raise ValueError(_("Give one of: %(choices)s.") % {"choices": ", ".join(choices)})

    return read


revision_number = whole_number(1)


def not_known(name: str, known: Iterable[str]) -> str:
    names = sorted(known)
    if close := get_close_matches(name[:64].lower(), names, n=1, cutoff=0.5):
        return f"This is not known here. Did you mean `{close[0]}`?"
    return f"This is not known here. The names are: {', '.join(names)}." if names else "Nothing is taken here."


class Params:
    """A query string or JSON object whose faults are collected, so that one 400 names them all."""

    def __init__(self, values: Mapping[str, Any], *, is_strict: bool = False) -> None:
        self.values = values
        self.is_strict = is_strict
        self.asked: set[str] = set()
        #: Once checked, the names that were given and that nothing asked for.
        self.ignored: list[str] = []
        #: The latest revision, if this request has read it already.
        self.latest: state.Version | None = None
        self.errors: dict[str, Any] = {}

    def get(self, name: str, read: Callable[[str], T], *, required: bool = False) -> T | None:
        self.asked.add(name)
        try:
            # A QueryDict finds out by an exception that it lacks a name, which is slow.
            value = self.values.get(name) if name in self.values else None
            if value is None:
                if required:
                    raise ValueError("This is required.")
                return None
            if isinstance(self.values, QueryDict) and len(self.values.getlist(name)) > 1:
                raise ValueError("Give this only once.")
            return read(as_text(value))
        except ValueError as error:
            self.errors[name] = [str(error)]
            return None

    def check(self) -> None:
        """Call this when every parameter has been read."""
        self.ignored = [name for name in self.values if name not in self.asked][:MOST_NAMED]
        if self.is_strict:
            self.errors |= {name: [not_known(name, self.asked)] for name in self.ignored}
        if self.errors:
            raise ValidationError(self.errors)

    def version(self) -> tuple[state.Version, datetime | None]:
        """Check all parameters read so far, and find the revision that `revision` or `known_at` names."""
        revision, known_at = self.get("revision", revision_number), self.get("known_at", instant)
        if revision and known_at:
            self.errors["known_at"] = ["Give either revision or known_at, not both."]
        self.check()
        if self.latest and not revision and not known_at:
            return self.latest, None
        return state.resolve(revision, known_at), known_at


def as_text(value: object) -> str:
    if not isinstance(value, str | int | Decimal) or isinstance(value, bool):
        raise ValueError("Give a string.")
    text = str(value)
    if not text.isprintable() and re.search(r"[\x00\ud800-\udfff]", text):
        raise ValueError("This holds a character that text cannot have.")
    return text
