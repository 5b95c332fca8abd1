from typing import Any

from django.core.management.base import CommandParser

from refdata.management.base import StrikebookCommand
from strikebook.operations.installation import install


class Command(StrikebookCommand):
    help = "Migrate, create the roles, and load the shipped data into an empty database. Safe to repeat."
    needs_setup = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--demo", action="store_true", help="add demo users, a request and made-up prices")
        parser.add_argument("--empty", action="store_true", help="leave the shipped data out")

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(
            "\n".join([*install(with_demo=options["demo"], empty=options["empty"]), "The database is ready."])
        )
