"""Filtering by more values than a statement may have parameters."""

import json
from collections.abc import Collection

from django.db import connection
from django.db.models import Q
from django.db.models.expressions import RawSQL

#: Up to this many are named one by one, which lets the database plan best.
_FEW = 200


def among(field: str, values: Collection[str] | Collection[int]) -> Q:
    """Like `field__in`, for any number of texts or of whole numbers."""
    listed = list(values)
    if len(listed) <= _FEW:
        return Q((f"{field}__in", listed))
    if connection.vendor != "postgresql":
        rows = RawSQL("SELECT value FROM json_each(%s)", [json.dumps(listed)])
    elif isinstance(listed[0], str):
        rows = RawSQL("SELECT unnest(%s::text[])", [listed])
    else:
        rows = RawSQL("SELECT unnest(%s::bigint[])", [listed])
    return Q((f"{field}__in", rows))
