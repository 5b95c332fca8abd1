"""Progress bars for long loops. They show only within a command whose standard error is a terminal."""

import sys
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_shown: ContextVar[bool] = ContextVar("progress", default=False)


@contextmanager
def on_terminal() -> Iterator[None]:
    token = _shown.set(sys.stderr.isatty())
    try:
        yield
    finally:
        _shown.reset(token)


def track(items: Iterable[T], description: str, total: int | None = None) -> Iterator[T]:
    if not _shown.get():
        yield from items
        return
    from rich.console import Console
    from rich.progress import Progress

    total = len(items) if isinstance(items, Collection) else total
    _shown.set(False)  # A loop within this one gets no bar of its own.
    try:
        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as progress:
            yield from progress.track(items, total=total, description=description)
    finally:
        _shown.set(True)
