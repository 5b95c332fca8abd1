import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.utils import timezone

from refdata.api import params
from refdata.files import writer
from refdata.management.base import argument, require_free
from refdata.paths import replacing
from refdata.progress import track
from strikes.contracts import fix, reading
from strikes.contracts.contract_rows import COLUMNS, ContractRow
from strikes.management.base import RulesCommand
from strikes.series import mirror

_NOT_WRITTEN = (".xlsx", *writer.ONLY_READ)


def _company_id(text: str) -> str:
    if not re.fullmatch(r"[!-~]{1,64}", text):
        raise ValueError("Give up to 64 ASCII characters, without spaces.")
    return text


class Command(RulesCommand):
    help = "Write a day's live calls and puts, as CSV or as FIX SecurityDefinition messages."
    only_reads = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--date", type=argument(params.day), help="default: today's exchange day")
        parser.add_argument("--product", metavar="ID", help="default: all")
        parser.add_argument("--format", choices=["csv", "fix"], help="default: fix for a .fix file, else csv")
        parser.add_argument("--output", type=Path, metavar="FILE", required=True, help="it can be /dev/stdout")
        parser.add_argument("--sender", type=argument(_company_id), default="STRIKEBOOK", help="FIX's SenderCompID")
        parser.add_argument("--target", type=argument(_company_id), default="ALL", help="FIX's TargetCompID")

    def handle(self, *args: Any, **options: Any) -> None:
        output = options["output"]
        suffix = output.suffix.lower()
        if suffix in _NOT_WRITTEN:
            raise CommandError(f"Contracts are written as CSV or FIX, so the file's name cannot end in {suffix}.")
        copy = mirror.new_copy(options["date"], options["product"])
        self.count = 0
        contracts = self._counted(reading.live(copy))
        if (options["format"] or suffix.removeprefix(".")) == "fix":
            header = fix.Header(sender=options["sender"], target=options["target"], sent_at=timezone.now())
            chunks = (message + b"\n" for message in fix.security_definitions(contracts, header))
        else:
            chunks = (text.encode() for text in writer.csv_chunks(COLUMNS, contracts))
        with replacing(require_free(output)) as file:
            file.writelines(chunks)
        self.say_written(output, f"Wrote {self.count} contracts of {copy.day} to {output}.")

    def _counted(self, contracts: Iterator[ContractRow]) -> Iterator[ContractRow]:
        for contract in track(contracts, "Writing"):
            self.count += 1
            yield contract
