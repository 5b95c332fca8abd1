import sys
from argparse import SUPPRESS
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils import translation

from refdata.audit import background
from refdata.audit.verify import MOST_FAULTS, verify
from refdata.ledger.keys import public_keys_in
from refdata.management.base import StrikebookCommand
from refdata.models import Verification

SHOWN = 50


class Command(StrikebookCommand):
    help = "Check that the audit chain and the ledger are whole, and that the live data equals them."
    only_reads = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--anchor", metavar="DIGEST", help="a revision's or entry's digest that you kept elsewhere")
        parser.add_argument("--public-key", metavar="FILE", type=Path, help="demand that only these keys have signed")
        parser.add_argument("--for-page", type=int, help=SUPPRESS)
        parser.add_argument("--language", help=SUPPRESS)

    def handle(self, *args: Any, **options: Any) -> None:
        if options["for_page"]:
            with translation.override(options["language"]):
                return background.carry_out(Verification.objects.get(pk=options["for_page"]))
        if options["anchor"] is not None and not options["anchor"].strip():
            raise CommandError("--anchor is empty, so it would prove nothing.")
        trusted = public_keys_in(options["public_key"]) if options["public_key"] else None
        verdict = verify(options["anchor"] or "", trusted)
        if verdict.faults:
            raise CommandError("\n".join(["The audit check failed.", *_shortened(verdict.faults)]))
        self.stdout.write(f"History is whole and equals the live data. Revision {verdict.head.number} has the digest")
        self.stdout.write(verdict.head.digest)
        if verdict.anchored:
            self.stdout.write(f"The anchor is the digest of revision {verdict.anchored}.")
        if verdict.anchored_entry:
            self.stdout.write(f"The anchor is the digest of ledger entry {verdict.anchored_entry}.")
        # Scripts take the last line of the plain output for the revision's digest, and any remark for a failure.
        if trusted or options["verbosity"] > 1 or sys.stderr.isatty():
            self.remark(*verdict.remarks)


def _shortened(faults: list[str]) -> list[str]:
    if len(faults) <= SHOWN:
        return faults
    at_least = "at least " if len(faults) >= MOST_FAULTS else ""
    return [*faults[:SHOWN], f"… and {at_least}{len(faults) - SHOWN} more."]
