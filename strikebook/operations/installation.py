"""Bringing a database to where it can be served."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

from django.contrib.auth.models import Group
from django.db import connection, connections
from filelock import FileLock

from refdata import shipped
from refdata.access.roles import Role, create_roles
from refdata.db.locks import Lock
from refdata.ledger import keys, rotation
from refdata.records import state
from strikebook import demo
from strikebook.operations import migrating


@contextmanager
def only_installer() -> Iterator[None]:
    """Servers that start together take turns. Migrations run their own transactions, so this lock spans them."""
    if connection.vendor != "postgresql":
        with FileLock(f"{connection.settings_dict['NAME']}.lock"):
            yield
        return
    # A second connection holds it within a transaction, because a pooler would not keep a session's lock with us.
    with closing(connections.create_connection(connection.alias)) as holder, holder.cursor() as cursor:
        while True:
            cursor.execute("BEGIN")
            cursor.execute("SELECT pg_try_advisory_xact_lock(%s)", [int(Lock.SETUP)])
            if cursor.fetchone()[0]:
                break
            # Waiting within the transaction could take the pool's last connection from the one whose turn it is.
            cursor.execute("ROLLBACK")
            time.sleep(0.2)
        yield


def install(*, with_demo: bool, empty: bool, to_serve: bool = False) -> list[str]:
    """Do whatever has not been done yet, and return what the user should know.

    A database that was set up empty stays so when it is served. Its roles show that it has been set up.
    """
    told = []
    keys.signing_key()  # A bad key stops the start, and not a migration or the first write.
    with only_installer():
        with migrating.schema_transaction():
            migrating.migrate()
        rotation.finish()
        keys.usable_key()
        if with_demo:
            demo.refuse_real_users()
        stays_empty = empty or (to_serve and Group.objects.filter(name=Role.MAKER).exists())
        if not stays_empty and shipped.load_if_empty():
            told.append("Loaded the shipped data as revisions 1 to 3.")
        elif not state.latest().number:
            told.append("There is no approved reference data yet.")
        create_roles()
        if with_demo:
            told.append(f"Demo logins: {', '.join(demo.USERS)}. Password: {demo.create_users()}")
            demo.add_examples()
        elif demo.users().filter(is_active=True).exists():
            told.append("Warning: this database has the demo's users. Use a new one for real work.")
    keys.warn_if_new(keys.usable_key())
    return told
