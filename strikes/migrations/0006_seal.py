from django.db import migrations

FIXED = "revisions-1 impacts-1 requests-1 authors-1 attachments-1 changes-1 prices-1 runs-1 run-notes-1 chains-1 series-1 series-ends-1 applied-records-1"
CHANGING = "run-results-1 chain-terms-1 last-runs-1 passwords-1 tokens-1 identities-1"


def seal_what_is_there(apps: object, schema_editor: object) -> None:
    from refdata.ledger.sealing import seal

    seal(FIXED.split(), CHANGING.split())


class Migration(migrations.Migration):
    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
        ("knox", "0008_remove_authtoken_salt"),
        ("refdata", "0005_ledger"),
        ("strikes", "0005_adjusted_series"),
    ]

    operations = [migrations.RunPython(seal_what_is_there, migrations.RunPython.noop)]
