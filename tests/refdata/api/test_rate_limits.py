"""Calls are counted by address and by user."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.cache import cache

from refdata.api.counting import seconds_to_wait

pytestmark = pytest.mark.django_db
LADDERS = "/api/v1/products/AXA/ladders/?price=1"


def test_calls_at_once_are_counted_exactly_without_redis_too():
    cache.clear()
    with ThreadPoolExecutor(16) as pool:
        assert list(pool.map(lambda _: seconds_to_wait("key", 100, 3600), range(400))).count(None) == 100


def test_rate_limits_by_address_and_by_user(client, settings, command):
    cache.clear()
    settings.STRIKEBOOK_RATE_LIMITS = {"anonymous": "2/min", "user": "3/min"}
    token = {"Authorization": f"Token {command('token', 'reader').strip()}"}
    forged = [client.get(LADDERS, headers={"X-Forwarded-For": f"192.0.2.{n}"}) for n in range(3)]
    assert ([answer.status_code for answer in forged], "Retry-After" in forged[2]) == ([200, 200, 429], True)
    assert [client.get(LADDERS, headers=token).status_code for _ in range(4)] == [200, 200, 200, 429]
    settings.STRIKEBOOK_PROXIES = 1
    behind_proxy = [client.get(LADDERS, headers={"X-Forwarded-For": f"192.0.2.{n}, 192.0.2.99"}) for n in range(3)]
    assert [answer.status_code for answer in behind_proxy] == [200, 200, 429]
