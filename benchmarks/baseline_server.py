"""The baselines, served as a plain Django project would be: in a process of their own, with one thread."""

import os
import sys
from collections.abc import Callable
from typing import Any

from strikebook.serving import server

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
_handlers: list[Callable[..., Any]] = []


def application(environ: dict[str, Any], start_response: Any) -> Any:
    if not _handlers:
        _load()
    return _handlers[0](environ, start_response)


def _load() -> None:
    os.environ["STRIKEBOOK_SERVING"] = "true"
    from django.conf import settings
    from django.core.wsgi import get_wsgi_application

    settings.MIDDLEWARE = USUAL_MIDDLEWARE
    settings.ROOT_URLCONF = "benchmarks.baselines"
    _handlers.append(get_wsgi_application())


if __name__ == "__main__":
    os.environ["STRIKEBOOK_THREADS"] = "1"
    server.serve("benchmarks.baseline_server:application", "127.0.0.1", int(sys.argv[2]), 1, lambda: None)
