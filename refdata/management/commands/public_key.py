from typing import Any

from django.core.management.base import CommandParser

from refdata.ledger import keys
from refdata.ledger.reading import signing_keys
from refdata.management.base import StrikebookCommand


class Command(StrikebookCommand):
    help = "Print the ledger's public key as PEM: this server's, and any others that have signed."
    only_reads = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--own", action="store_true", help="only the key that this server signs with")

    def handle(self, *args: Any, **options: Any) -> None:
        own = keys.own_key_name()
        others = {} if options["own"] else {key: first for key, first in signing_keys().items() if key != own}
        self.stdout.write(keys.public_pem([own, *others]), ending="")
        if keys.successor_of(own):
            self.remark(f"This server's key {own[:16]} has been replaced, and signs no more. Give it the new key.")
        for key, first in others.items():
            self.remark(
                f"The key {key[:16]} is not this server's present one, and is known only from the database. "
                f"It first signed entry {first}. Keep it only if you know whose it is."
            )
