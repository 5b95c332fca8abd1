from typing import Any

from django.core.management.base import CommandParser

from refdata.access import tokens
from refdata.api.params import whole_number
from refdata.management.base import StrikebookCommand, active_user, argument


class Command(StrikebookCommand):
    help = "Print a new API token for a user."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("user")
        parser.add_argument("--days", type=argument(whole_number(1, tokens.MAX_DAYS)), help="until it expires")

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(tokens.issue(user=active_user(options["user"]), days=options["days"]))
