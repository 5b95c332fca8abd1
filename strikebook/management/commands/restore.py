from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.base import CommandError, CommandParser
from django.db import Error as DatabaseError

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
        try:
            call_command("verify_audit", stdout=self.stdout, stderr=self.stderr)
        except (CommandError, DatabaseError) as error:
            raise CommandError(
                f"The backup has been restored whole, but `verify_audit` failed on it.\n{error}"
            ) from error
