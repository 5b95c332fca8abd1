"""Steps that lock the same rows take turns, in either order. None is the victim of a deadlock."""

import json

import psycopg
import pytest

from tests.installations import needs_postgresql

pytestmark = needs_postgresql
DELETED = "CommandError: These products have just been deleted, so nothing was stored: ZAA."


def last_line(installation, script, **env):
    return json.loads(installation.run("shell", "-v0", "-c", f"import json\n{script}", **env).stdout.splitlines()[-1])


@pytest.mark.parametrize(
    ("steps", "order", "outcomes"),
    [
        ("revoking_and_daily", 1, ["done", "done"]),
        ("revoking_and_daily", -1, ["done", "done"]),
        ("approving_and_renaming", 1, ["done", "done"]),
        ("approving_and_renaming", -1, ["done", "done"]),
        ("loading_and_deleting", 1, ["done", "AssertionError: 409"]),
        ("loading_and_deleting", -1, ["done", DELETED]),
    ],
)
def test_two_steps_at_once(installation, steps, order, outcomes):
    script = f"from tests.failures.racing import *\nprint(json.dumps(race(*{steps}()[::{order}])))"
    assert last_line(installation, script) == outcomes


def test_the_locks_hold_whatever_isolation_the_database_has_by_default(installation):
    script = "from tests.failures.racing import *\nprint(json.dumps(race(*approving_and_renaming())))"
    assert last_line(installation, script, PGOPTIONS="-c default_transaction_isolation=serializable") == ["done"] * 2


@pytest.mark.parametrize(
    ("limit", "status", "cause"), [("lock_timeout=200", 409, "collided"), ("statement_timeout=3000", 503, "too long")]
)
def test_a_step_that_the_database_gives_up_is_not_called_an_outage(installation, limit, status, cause):
    server = installation.serve(PGOPTIONS=f"-c {limit}").wait()
    prices = [{"date": "2015-06-02", "product": "AXA", "price": "23"}]
    with psycopg.connect(installation.database_url) as holder:
        holder.execute("LOCK TABLE strikes_settlementprice")
        answer = server.call("/api/v1/prices/", prices, installation.tokens["operator"])
    assert (answer[0], cause in answer[1]["detail"]) == (status, True)
    assert server.call("/api/v1/prices/", prices, installation.tokens["operator"])[0] == 200
