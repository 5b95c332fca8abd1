"""What `serve` runs."""

import os

from django.conf import settings
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, reset_queries

from strikebook import wsgi  # Importing it sets Django up.
from strikebook.middleware.entry import UPLOAD_BYTES
from strikebook.serving.dispatch import Dispatcher

# Django's guard against queries on an event loop's thread is lifted, because the dispatcher means to make them there.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"


# Queries are logged only for debugging, and the connection is checked when the next request starts.
request_started.disconnect(reset_queries)
request_finished.disconnect(close_old_connections)

application = Dispatcher(wsgi.application, settings.STRIKEBOOK_THREADS, UPLOAD_BYTES)
