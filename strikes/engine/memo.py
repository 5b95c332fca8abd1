"""Keeping results that are asked for again and again."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")


class Memo:
    """Keeps at most `most` results. When it is full it forgets the half that has gone unused, and so never all."""

    def __init__(self, most: int) -> None:
        self.half = max(1, most // 2)
        self.recent: dict[Hashable, Any] = {}
        self.older: dict[Hashable, Any] = {}

    def get(self, key: Hashable, work_out: Callable[[], T]) -> T:
        result = self.recent.get(key, self)
        if result is not self:
            return result
        result = self.older.get(key, self)
        if result is self:
            result = work_out()
        if len(self.recent) >= self.half:
            self.older = self.recent
            self.recent = {}
        self.recent[key] = result
        return result
