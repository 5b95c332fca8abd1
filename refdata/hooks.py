"""The one place where the code that computes strikes plugs into the review of reference data."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from importlib import import_module
from typing import Protocol, cast

from django.conf import settings
from django.http import HttpRequest

from refdata.documents import Change, Path
from refdata.state import State


@dataclass(frozen=True)
class Problem:
    """Why a record cannot stand as it is, and where in it the fault lies."""

    kind: str
    code: str
    path: Path
    message: str


@dataclass(frozen=True)
class Effect:
    """Products whose answers change alike."""

    products: tuple[str, ...]
    #: "added", "changed" or "deleted".
    action: str
    #: The first day whose answer differs. None for a new product, which has no earlier answer.
    from_date: date | None
    #: The first day on which an expiry or a ladder differs, which can be later than a conversion's date.
    ladders_from: date | None


class Reviewer(Protocol):
    def problems(self, state: State, changes: Sequence[Change]) -> Iterable[Problem]:
        """Faults that only the listing rules can find in `state`, which is otherwise valid and has the changes."""

    def effects(self, before: State, after: State) -> list[Effect]:
        """Which products get other answers, and from when."""

    def preview(self, request: HttpRequest, before: State, after: State, effects: Sequence[Effect]) -> str:
        """HTML that shows an affected product's ladders before and after."""


def reviewer() -> Reviewer:
    return cast(Reviewer, import_module(settings.STRIKEBOOK_REVIEWER))
