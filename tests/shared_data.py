"""Set-up that a module's tests share, where each would otherwise publish the same records."""

from contextlib import contextmanager

from django.db import transaction


@contextmanager
def shared(django_db_blocker, set_up):
    """Give what `set_up` returns, and take its rows back afterwards. Each test still rolls back its own.

    The fixture must have the module's scope and `autouse`, so that no test's data depend on the order of the tests.
    """
    atomic = transaction.atomic()
    with django_db_blocker.unblock():
        atomic.__enter__()
    try:
        with django_db_blocker.unblock():
            made = set_up()
        yield made
    finally:
        with django_db_blocker.unblock():
            transaction.set_rollback(True)
            atomic.__exit__(None, None, None)
