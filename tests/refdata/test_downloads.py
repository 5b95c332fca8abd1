"""A download is whole and says its length, or else it is an error."""

import pytest
from django.db import OperationalError

from strikes.series import reading

pytestmark = pytest.mark.django_db


def test_a_download_that_breaks_off_is_an_error_and_not_a_short_file(client, monkeypatch):
    def breaking(*args):
        yield from [{"product": "AXA"}] * 3000
        raise OperationalError("The connection was lost")

    monkeypatch.setattr(reading, "rows", breaking)
    client.raise_request_exception = False
    assert client.get("/api/v1/series/?format=csv").status_code == 503


def test_downloads_say_their_length_and_how_to_cache(api, signed_in):
    for response in (api("series/", format="csv"), signed_in("auditor").get("/admin/refdata/auditentry/export.csv")):
        assert int(response["Content-Length"]) == len(response.getvalue()) > 0
        assert "no-cache" in response["Cache-Control"] and response["Vary"]
