from typing import Any

from django.core.management.base import CommandError, CommandParser

from refdata.audit.verify import verify
from refdata.management.base import StrikebookCommand

SHOWN = 50


class Command(StrikebookCommand):
    help = "Check that the audit chain is whole and that the live data equals it."
    only_reads = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--anchor", metavar="DIGEST", help="a revision's digest that you kept elsewhere")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["anchor"] is not None and not options["anchor"].strip():
            raise CommandError("--anchor is empty, so it would prove nothing.")
        verdict = verify(options["anchor"] or "")
        if faults := verdict.faults:
            more = [f"… and {len(faults) - SHOWN} more."] if len(faults) > SHOWN else []
            raise CommandError("\n".join(["The audit check failed.", *faults[:SHOWN], *more]))
        self.stdout.write(f"History is whole and equals the live data. Revision {verdict.head.number} has the digest")
        self.stdout.write(verdict.head.digest)
        if verdict.anchored:
            self.stdout.write(f"The anchor is the digest of revision {verdict.anchored}.")
