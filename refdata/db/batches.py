"""Reading many rows for a streamed response."""

from collections.abc import Iterator
from typing import TypeVar

from django.db import connection, models

M = TypeVar("M", bound=models.Model)
BATCH = 2000


def in_batches(rows: models.QuerySet[M]) -> Iterator[M]:
    """All rows by rising key. A slow client holds no cursor or pooled connection between batches."""
    rows, after = rows.order_by("pk"), 0
    while True:
        batch = list(rows.filter(pk__gt=after)[:BATCH])
        if not connection.in_atomic_block:
            connection.close_if_unusable_or_obsolete()
        yield from batch
        if len(batch) < BATCH:
            return
        after = batch[-1].pk
