"""Prints the rows of every table of our apps, by model, in the order of their keys."""

import json
from datetime import datetime

import django

django.setup()

from django.apps import apps


def as_text(value):
    if isinstance(value, bytes | memoryview):
        return bytes(value).hex()
    return value.isoformat() if isinstance(value, datetime) else str(value)


tables = {}
for model in apps.get_models(include_auto_created=True):
    if model._meta.app_label in ("refdata", "strikes"):
        tables[model.__name__] = list(model._base_manager.order_by("pk").values())
print(json.dumps(tables, default=as_text))
