"""An approved request's effects, as they are kept beside its revision."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import orjson

from refdata.hooks import Effect, MovedExpiry
from refdata.models import Impact, Revision


def store(revision: Revision, effects: Sequence[Effect]) -> None:
    plain = orjson.loads(orjson.dumps(effects, default=list))
    Impact.objects.create(revision=revision, effects=plain)


def load(revision: Revision) -> list[Effect] | None:
    """Version 0.1.0 kept none."""
    impact = Impact.objects.filter(revision=revision).first()
    return None if impact is None else [_effect(each) for each in impact.effects]


def _effect(stored: dict[str, Any]) -> Effect:
    moved = []
    for month, week, was, now in stored["moved"]:
        moved.append(MovedExpiry(month, week, date.fromisoformat(was), date.fromisoformat(now)))
    return Effect(
        products=tuple(stored["products"]),
        action=stored["action"],
        from_date=_optional_date(stored["from_date"]),
        ladders_from=_optional_date(stored["ladders_from"]),
        moved=tuple(moved),
    )


def _optional_date(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None
