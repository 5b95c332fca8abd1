"""What someone with the database's own password could do."""

from django.db import connection

from refdata.audit import triggers


def execute(*statements):
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


def drop_triggers():
    connection.check_constraints()
    for name in triggers.statements():
        execute(
            f"DROP TRIGGER {name}" + (f" ON {name.rpartition('_no_')[0]}" if connection.vendor == "postgresql" else "")
        )


def tamper(*statements):
    """The triggers are put back afterwards."""
    drop_triggers()
    execute(*statements)
    connection.check_constraints()
    triggers.install_after_migration()
