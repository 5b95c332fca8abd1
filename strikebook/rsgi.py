"""What `serve` runs."""

import os

from django.conf import settings

from strikebook import wsgi  # Importing it sets Django up.
from strikebook.dispatch import Dispatcher
from strikebook.middleware.entry import largest_body

# Django's guard against queries on an event loop's thread is lifted, because the dispatcher means to make them there.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"


application = Dispatcher(wsgi.application, settings.STRIKEBOOK_THREADS, largest_body)
