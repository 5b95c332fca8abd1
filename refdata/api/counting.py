"""Counting calls for the rate limits, atomically. Where the shared cache fails, each worker counts for itself."""

import logging
import threading
import time
from functools import lru_cache
from typing import Any

from django.conf import settings
from django.core.cache import BaseCache, caches
from django.core.cache.backends.locmem import LocMemCache

logger = logging.getLogger("strikebook.limits")

#: Set in the `META` of a call that has been let through, in case the server starts on it again.
COUNTED = "strikebook.counted"
#: After a failure, calls are not kept waiting for the cache again so soon.
PAUSE_SECONDS = 5
_REDIS_SECONDS = 0.5
_local = LocMemCache("rate-limits", {"OPTIONS": {"MAX_ENTRIES": 10_000}})
_paused_until = 0.0
#: The library takes a package that another thread is still importing for one that is too old.
_starting = threading.Lock()


def seconds_to_wait(key: str, most: int, seconds: int) -> float | None:
    """Count one call. None if it is within the limit."""
    global _paused_until
    if time.monotonic() >= _paused_until:
        try:
            return _count_shared(key, most, seconds)
        except Exception as error:  # Each cache's client has errors of its own, and may not even be installed.
            _paused_until = time.monotonic() + PAUSE_SECONDS
            logger.warning("Rate limits are counted by each worker alone, because the cache failed: %r", error)
    return _count_in(_local, key, most, seconds)


def cache_fault() -> str | None:
    try:
        _count_shared("probe", 1, 1)
    except Exception as error:
        return repr(error)
    return None


def _count_shared(key: str, most: int, seconds: int) -> float | None:
    url = settings.STRIKEBOOK_CACHE_URL
    if not url.startswith(("redis://", "rediss://")):
        return _count_in(caches["default"], key, most, seconds)
    with _starting:
        from limits import RateLimitItemPerSecond

        limiter = _redis(url)
    limit = RateLimitItemPerSecond(most, seconds)
    if limiter.hit(limit, key):
        return None
    return max(1.0, float(limiter.get_window_stats(limit, key).reset_time) - time.time())


@lru_cache(maxsize=1)
def _redis(url: str) -> Any:
    from limits.storage import RedisStorage
    from limits.strategies import MovingWindowRateLimiter

    timeouts = {"socket_timeout": _REDIS_SECONDS, "socket_connect_timeout": _REDIS_SECONDS}
    return MovingWindowRateLimiter(RedisStorage(url, **timeouts))  # type: ignore[arg-type]


def _count_in(cache: BaseCache, key: str, most: int, seconds: int) -> float | None:
    """The period begins with its first call. `limits` cannot do this job: it has no storage in a table or a folder."""
    now = time.time()
    began = cache.get_or_set(key, now, seconds) or now
    counter = f"{key}-{began}"
    cache.add(counter, 0, seconds + 60)
    return None if cache.incr(counter) <= most else max(1.0, began + seconds - now)
