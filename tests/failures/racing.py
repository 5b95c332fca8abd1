"""Two steps at once on PostgreSQL: the first stops with its ledger entry written, until the second waits for a lock."""

import threading
from concurrent.futures import ThreadPoolExecutor

from django.db import connection

from refdata.access import tokens
from refdata.audit.verify import verify
from refdata.changes.content import Review
from strikebook.management.commands import daily
from tests.components import eventually
from tests.failures import jobs
from tests.staff import delete, new_product, publish, rename, submit, user


def _someone_waits():
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
        )
        return cursor.fetchone()[0]


def _outcome(step, watch):
    try:
        with connection.execute_wrapper(watch):
            step.take()
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    finally:
        connection.close()
    return "done"


def race(first, second):
    has_written = threading.Event()
    may_go_on = threading.Event()

    def stop(execute, sql, *rest):
        result = execute(sql, *rest)
        if sql.startswith('INSERT INTO "refdata_ledgerentry"'):
            has_written.set()
            may_go_on.wait(60)
        return result

    with ThreadPoolExecutor(2) as pool:
        outcomes = [pool.submit(_outcome, first, stop)]
        assert has_written.wait(60), outcomes[0].result()
        outcomes.append(pool.submit(_outcome, second, lambda execute, *rest: execute(*rest)))
        eventually(_someone_waits)
        may_go_on.set()
    assert verify().faults == []
    return [each.result() for each in outcomes]


def _approval(change):
    request = submit(change, correction="A test")
    return jobs.api("checker", f"change-requests/{request.pk}/approve/", {"digest": Review(request).digest})


def revoking_and_daily():
    tokens.issue(user=user("maker"), days=-1)
    leaving = jobs.save(
        "admin", f"/admin/auth/user/{user('maker').pk}/change/", {"is_active": "", "revoke_tokens": "on"}
    )
    clearing = jobs.Step("daily", daily._clear_tokens)
    return leaving, clearing


def approving_and_renaming():
    return _approval(rename("New")), jobs.save(
        "admin", f"/admin/auth/user/{user('checker').pk}/change/", {"username": "x"}
    )


def loading_and_deleting():
    publish(new_product("ZAA"))
    with open("prices.csv", "w") as file:
        file.write("date,product,price\n2015-06-02,ZAA,23")
    return jobs.command("load_prices", "prices.csv"), _approval(delete("products", "ZAA"))
