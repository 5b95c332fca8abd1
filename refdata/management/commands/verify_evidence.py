from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from refdata.evidence.checking import check_pack
from refdata.ledger.keys import public_keys_in
from refdata.management.base import StrikebookCommand

SHOWN = 50


class Command(StrikebookCommand):
    help = "Check an evidence pack with the public key. No database is needed."
    needs_setup = False
    only_reads = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--public-key", metavar="FILE", required=True, type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        trusted = public_keys_in(options["public_key"])
        try:
            with options["file"].open("rb") as file:
                manifest, faults = check_pack(file, trusted)
        except OSError as error:
            raise CommandError(f"Cannot read {options['file']}: {error.strerror}.") from error
        if faults or manifest is None:
            raise CommandError("\n".join(["The evidence pack is not as it was signed.", *faults[:SHOWN]]))
        self.stdout.write("The pack for {first_day} to {last_day} is whole, made at {made_at}.".format_map(manifest))
        if manifest["first_entry"]:
            self.stdout.write("It holds the ledger's entries {first_entry} to {last_entry}.".format_map(manifest))
