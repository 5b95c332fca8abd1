"""Rate limits in the shared caches that need no server."""

import environ
import pytest
from django.core.cache import caches

from refdata.api.counting import cache_fault, seconds_to_wait


@pytest.mark.parametrize("url", ["dbcache://rate_limits", "filecache://{folder}"])
def test_calls_are_counted_in_a_shared_table_or_folder(url, settings, command, tmp_path, monkeypatch):
    monkeypatch.setattr("refdata.api.counting._paused_until", 0.0)
    settings.STRIKEBOOK_CACHE_URL = url.format(folder=tmp_path)
    settings.CACHES = {"default": environ.Env.cache_url_config(settings.STRIKEBOOK_CACHE_URL)}
    command("createcachetable")
    assert cache_fault() is None
    assert [seconds_to_wait("caller", 2, 3600) is None for _ in range(3)] == [True, True, False]
    # What another worker does to the cache, this one must see.
    caches.create_connection("default").clear()
    assert seconds_to_wait("caller", 2, 3600) is None
