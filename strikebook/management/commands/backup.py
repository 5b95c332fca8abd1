from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from refdata.management.base import StrikebookCommand, require_free
from strikebook.operations import backups


class Command(StrikebookCommand):
    help = (
        "Write all data, as of one moment, to a file that SQLite or PostgreSQL can restore. Servers may keep running."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        backups.write(require_free(options["file"]))
        self.say_written(options["file"], f"Wrote {options['file']}. It holds password hashes, so keep it safe.")
