"""Bringing a database to where it can be served."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.management import call_command
from django.db import connection
from filelock import FileLock

from refdata import shipped
from refdata.access.roles import create_roles
from refdata.locks import Lock
from strikebook import demo


@contextmanager
def only_installer() -> Iterator[None]:
    """Servers that start together take turns. Migrations run their own transactions, so this lock spans them."""
    if connection.vendor != "postgresql":
        with FileLock(f"{connection.settings_dict['NAME']}.lock"):
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [int(Lock.SETUP)])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [int(Lock.SETUP)])


def install(*, with_demo: bool, empty: bool = False) -> list[str]:
    """Do whatever has not been done yet, and return what the user should know."""
    told = []
    with only_installer():
        call_command("migrate", verbosity=0, interactive=False)
        if with_demo:
            demo.refuse_real_users()
        create_roles()
        if not empty and shipped.load_if_empty():
            told.append("Loaded the shipped data as revisions 1 to 3.")
        if with_demo:
            told.append(f"Demo logins: {', '.join(demo.USERS)}. Password: {demo.create_users()}")
            demo.add_examples()
        elif demo.users().filter(is_active=True).exists():
            told.append("Warning: this database has the demo's users. Use a new one for real work.")
    return told
