"""Headers for caching and for the choice of language."""

import pytest

pytestmark = pytest.mark.django_db


def test_headers(client):
    tag = client.get("/api/v1/schema/")["ETag"]
    assert client.head("/api/v1/schema/")["ETag"] == tag
    assert client.get("/api/v1/schema/", headers={"If-None-Match": tag}).status_code == 304
    assert client.get("/", headers={"Accept-Language": "de;q=0, fr"})["Content-Language"] == "en"
