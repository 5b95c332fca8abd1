"""On PostgreSQL, a series' references are checked once for each statement, and not once for each row.

The foreign keys took a quarter of a first listing. The rest of their work is done by the triggers that refuse to delete
or renumber a chain, a run or a series. SQLite's foreign keys are cheap, and stay.
"""

from typing import Any

from django.db import migrations

REFERENCES = {"chain_id": "strikes_chain", "run_id": "strikes_run", "adjusted_from_id": "strikes_series"}

# The subqueries probe an index once for each distinct value, whatever the planner believes about the tables' sizes.
CHECK = """
CREATE FUNCTION strikebook_check_series() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (
        SELECT FROM (SELECT DISTINCT chain_id, run_id, adjusted_from_id AS earlier FROM added) wanted
        WHERE (SELECT id FROM strikes_chain WHERE id = wanted.chain_id) IS NULL
           OR (SELECT id FROM strikes_run WHERE id = wanted.run_id) IS NULL
           OR (earlier IS NOT NULL AND (SELECT id FROM strikes_series WHERE id = wanted.earlier) IS NULL)
    ) THEN
        RAISE EXCEPTION 'a series refers to a row that does not exist' USING ERRCODE = 'foreign_key_violation';
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER strikes_series_references AFTER INSERT ON strikes_series REFERENCING NEW TABLE AS added
FOR EACH STATEMENT EXECUTE FUNCTION strikebook_check_series()
"""


def check_by_statement(apps: Any, editor: Any) -> None:
    if editor.connection.vendor != "postgresql":
        return
    with editor.connection.cursor() as cursor:
        constraints = editor.connection.introspection.get_constraints(cursor, "strikes_series")
    for name, constraint in constraints.items():
        if constraint["foreign_key"] and constraint["columns"][0] in REFERENCES:
            editor.execute(f"ALTER TABLE strikes_series DROP CONSTRAINT {editor.quote_name(name)}")
    editor.execute(CHECK)


def check_by_row(apps: Any, editor: Any) -> None:
    if editor.connection.vendor != "postgresql":
        return
    editor.execute("DROP FUNCTION strikebook_check_series CASCADE")
    for column, table in REFERENCES.items():
        editor.execute(
            f"ALTER TABLE strikes_series ADD FOREIGN KEY ({column}) REFERENCES {table} DEFERRABLE INITIALLY DEFERRED"
        )


class Migration(migrations.Migration):
    dependencies = [("strikes", "0006_seal")]

    operations = [migrations.RunPython(check_by_statement, check_by_row)]
