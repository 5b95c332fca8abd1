"""What a maker has typed and a draft cannot hold, because it is unfinished or wrong. It waits in the session."""

from typing import Any, NamedTuple

from django.contrib.sessions.backends.base import SessionBase

#: A page's input by field name, as a browser sends it.
Typed = dict[str, str]

_MODEL = "chosen_model"


class Kept(NamedTuple):
    typed: Typed
    #: Whether the maker has tried to go on with it. Until then, what is missing is no error.
    shows_errors: bool


class Unsaved:
    """`draft` is None before the first step has started one."""

    def __init__(self, session: SessionBase, draft: int | None) -> None:
        self._session = session
        self._key = f"circular-{draft or 'new'}"

    def of(self, step: str) -> Kept | None:
        found = self._all().get(step)
        return Kept(*found) if found else None

    def keep(self, step: str, typed: Typed, *, shows_errors: bool) -> None:
        self._session[self._key] = self._all() | {step: [typed, shows_errors]}

    def forget(self, step: str) -> None:
        if step in self._all():
            self._session[self._key] = {name: kept for name, kept in self._all().items() if name != step}

    def forget_all(self) -> None:
        self._session.pop(self._key, None)

    @property
    def chosen_model(self) -> str:
        """An existing model, until the first stage names it."""
        return str(self._all().get(_MODEL, ""))

    def choose_model(self, code: str) -> None:
        self._session[self._key] = self._all() | {_MODEL: code}

    def _all(self) -> dict[str, Any]:
        return dict(self._session.get(self._key, {}))
