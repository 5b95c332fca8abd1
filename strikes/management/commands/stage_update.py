from typing import Any

from django.core.management.base import CommandError, CommandParser

from refdata.management.base import active_user
from strikes.management.base import RulesCommand
from strikes.proposing.updates import UPDATES, stage_update
from strikes.rules import snapshot


class Command(RulesCommand):
    help = "List the optional rule sets that ship, or stage one as a draft and print the request's id last."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", nargs="?", choices=list(UPDATES))
        parser.add_argument("--user", metavar="NAME", help="the maker")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["name"] is None:
            for name, update in UPDATES.items():
                status = "" if update.changes(snapshot.current()) else " (nothing to change here)"
                self.stdout.write(f"{name}: {update.title}{status}\n  {update.reason}")
            return
        if options["user"] is None:
            raise CommandError("Name the maker with --user.")
        draft = stage_update(user=active_user(options["user"]), name=options["name"])
        if remark := UPDATES[options["name"]].remark(snapshot.current()):
            self.remark(remark)
        if draft is None:
            self.stdout.write("No changes.")
            return
        self.remark(f"Staged as a draft. Review and submit it at {draft.get_absolute_url()}")
        self.stdout.write(str(draft.pk))
