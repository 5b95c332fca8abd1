import shutil
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from refdata.api import params
from refdata.downloads import spool
from refdata.evidence.pack import write_pack
from refdata.ledger.period import Period
from refdata.management.base import StrikebookCommand, argument, require_free
from refdata.paths import replacing


class Command(StrikebookCommand):
    help = "Write an auditor's evidence pack for a period."
    only_reads = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--from", dest="first", metavar="DATE", required=True, type=argument(params.day))
        parser.add_argument("--to", dest="last", metavar="DATE", required=True, type=argument(params.day))
        parser.add_argument("--output", metavar="FILE.zip", required=True, type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        if options["last"] < options["first"]:
            raise CommandError("--to lies before --from.")
        with replacing(require_free(options["output"]), 0o600) as output, spool() as pack:
            manifest = write_pack(pack, Period(options["first"], options["last"]), by="(command)")
            pack.seek(0)
            shutil.copyfileobj(pack, output)
        entries = "{first_entry} to {last_entry}".format_map(manifest) if manifest["first_entry"] else "none"
        self.say_written(options["output"], f"Wrote {options['output']}. Ledger entries: {entries}.")
