"""Strikebook's server with one worker, which also serves the baselines under /baseline/."""

import sys
from collections.abc import Callable
from typing import Any

from strikebook import server

#: What `django-admin startproject` writes.
USUAL_MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
_handlers: dict[bool, Callable[..., Any]] = {}


def application(environ: dict[str, Any], start_response: Any) -> Any:
    if not _handlers:
        _load()
    return _handlers[environ["PATH_INFO"].startswith("/baseline/")](environ, start_response)


def _load() -> None:
    from strikebook import wsgi  # isort: skip (It sets Django up.)
    from django.core.handlers.wsgi import WSGIHandler
    from django.test import override_settings

    class Baseline(WSGIHandler):
        def get_response(self, request: Any) -> Any:
            request.urlconf = "benchmarks.baselines"
            return super().get_response(request)

    with override_settings(MIDDLEWARE=USUAL_MIDDLEWARE):
        _handlers.update({False: wsgi.application, True: Baseline()})


if __name__ == "__main__":
    server.serve("benchmarks.baseline_server:application", "127.0.0.1", int(sys.argv[2]), 1, lambda: None)
