import sys
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from refdata.files import writer
from refdata.files.kinds.catalogue import FILES
from refdata.management.base import StrikebookCommand, require_free
from refdata.paths import replacing
from refdata.records import state


class Command(StrikebookCommand):
    help = "Write reference data as the file that import_data reads."
    only_reads = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=list(FILES))
        parser.add_argument("--format", choices=list(writer.CONTENT_TYPES), help="default: by --output, else csv")
        parser.add_argument("--revision", type=int, metavar="N", help="default: the latest")
        parser.add_argument("--output", type=Path, metavar="FILE", help="default: standard output")

    def handle(self, *args: Any, **options: Any) -> None:
        file, output = FILES[options["kind"]], options["output"]
        if output and output.suffix.lower() in writer.ONLY_READ:
            raise CommandError(f"Strikebook reads {output.suffix} files, but writes only .csv and .xlsx.")
        file_format = options["format"] or ("xlsx" if output and output.suffix.lower() == ".xlsx" else "csv")
        data = state.load(state.resolve(options["revision"]))
        content = writer.write(file.layout, file.rows(data, data[file.kind].values()), file_format)
        if output:
            with replacing(require_free(output)) as target:
                target.write(content)
        elif file_format == "csv" and (
            options.get("stdout") or sys.stdout.isatty() or not hasattr(sys.stdout, "buffer")
        ):
            self.stdout.write(content.decode(), ending="")
        elif sys.stdout.isatty():
            raise CommandError("A workbook cannot be shown on a terminal. Give --output FILE.")
        else:  # Redirected to a file, CSV is UTF-8 whatever the console's encoding, so that no name is garbled.
            sys.stdout.buffer.write(content)
