"""Our quicker executor of migrations sends the database just what Django's own does."""

SCRIPT = """
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from strikebook.operations import migrating

def show(execute, sql, *rest):
    if "SAVEPOINT" not in str(sql):
        print(sql)
    return execute(sql, *rest)

if {by_django}:
    migrating.Executor = MigrationExecutor
with connection.execute_wrapper(show), migrating.schema_transaction():
    migrating.migrate()
"""


def statements(installations, by_django):
    with installations.empty() as new:
        script = SCRIPT.format(by_django=by_django)
        return new.run("shell", "-v0", "-c", script, PYTHONHASHSEED="0").stdout.splitlines()


def test_the_statements_are_djangos(installations):
    expected = statements(installations, by_django=True)
    assert any(line.startswith('CREATE TABLE "refdata_product"') for line in expected)
    assert statements(installations, by_django=False) == expected
