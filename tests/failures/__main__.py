"""Sweep one job in the installation that the environment names, and print the result as JSON."""

import json
import logging
import sys

import django
from django.conf import settings

django.setup()

from strikebook.middleware import outage  # noqa: E402
from tests.failures import jobs, sweeping  # noqa: E402

outage.PAUSE_SECONDS = 0
settings.WHITENOISE_AUTOREFRESH = True  # Or each new client would list all static files.
logging.disable()  # Each failure would log its traceback.
sweep = sweeping.Sweep()
for step in getattr(jobs, sys.argv[1])():
    sweep(step)
print(json.dumps({"faults": sweep.faults, "tried": sweep.tried}))
