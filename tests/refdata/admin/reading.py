"""Reading the admin's pages: the audit trail's rows, and the queries that a page costs."""

import csv
import io

from django.db import connection
from django.test.utils import CaptureQueriesContext

TRAIL = "/admin/refdata/auditentry/"


def trail(client, **filters):
    text = b"".join(client.get(f"{TRAIL}export.csv", filters).streaming_content).decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert client.get(TRAIL, filters).context["page"].paginator.count == len(rows)
    return rows


def queries(client, url):
    client.get(url)
    with CaptureQueriesContext(connection) as captured:
        assert client.get(url).status_code == 200
    return len(captured)
