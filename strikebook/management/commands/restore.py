from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.base import CommandParser

from refdata.ledger import bookmarks, keys
from refdata.ledger.reading import signing_keys
from refdata.management.base import StrikebookCommand
from strikebook.operations import backups
from strikebook.operations.installation import only_installer


class Command(StrikebookCommand):
    help = "Fill a new database from a backup, and verify its audit chain."
    needs_setup = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        with only_installer():
            backups.restore(options["file"])
        call_command("verify_audit", stdout=self.stdout, stderr=self.stderr)
        own = keys.own_key_name()
        first_entries = signing_keys()
        if len(first_entries) > 1 and first_entries[own] == bookmarks.now().number:
            self.remark(
                f"This installation signs with the key {own[:16]}, which is new to the ledger. "
                "Auditors must add `public_key --own` to their file."
            )
