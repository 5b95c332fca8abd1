from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from refdata.ledger import keys, rotation
from refdata.ledger.reading import signing_keys
from refdata.management.base import StrikebookCommand
from refdata.notation import name_some


class Command(StrikebookCommand):
    help = "Replace the key that signs the ledger, and print the new public key."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--to", metavar="FILE", type=Path, help="the next private key; default: generate one")

    def handle(self, *args: Any, **options: Any) -> None:
        new = keys.private_key_in(options["to"]) if options["to"] else None
        old = keys.own_key_name() if keys.has_key() else ""
        self.stdout.write(keys.public_pem([rotation.rotate(to=new, by="(command)")]), ending="")
        if settings.STRIKEBOOK_SIGNING_KEY:
            self.remark("Now set STRIKEBOOK_SIGNING_KEY to the new key on every server. The old one writes no more.")
        if others := [name[:16] for name in signing_keys() if not keys.successor_of(name)]:
            self.remark(
                f"Only the key {old[:16]} was retired. These have signed too, and still may: {name_some(others)}."
            )
