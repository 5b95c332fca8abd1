import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from refdata.api import params
from refdata.db.locks import rehearsal
from refdata.files import limits
from refdata.management.base import FileCommand, StrikebookCommand, argument, content_of
from strikes.answers import UnknownProduct
from strikes.engine.errors import RuleError
from strikes.firds.reading import FirdsChains, are_for_firds, read_firds
from strikes.firds.unpacking import File
from strikes.rules.snapshot import Snapshot

#: Who is recorded for what a command does.
BY = "(command)"


class RulesCommand(StrikebookCommand):
    expected_errors = (*StrikebookCommand.expected_errors, RuleError, UnknownProduct)

    @contextmanager
    def unless_dry_run(self, dry_run: bool) -> Iterator[None]:
        """In a dry run, the same work is done and reported, and then taken back."""
        if not dry_run:
            yield
            return
        with rehearsal():
            yield
        self.stdout.write("This was a dry run: nothing was stored.")

    def table(self, header: list[str], rows: list[list[str]]) -> None:
        """Aligned columns, never wrapped or cut, so that the output can be searched."""
        widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
        for row in (header, *rows):
            self.stdout.write("  ".join(map(str.ljust, row, widths)).rstrip())


class MarketFileCommand(FileCommand, RulesCommand):
    """A command that reads an exchange's prices or chains."""

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--date", type=argument(params.day), help="every row's, if the file has no such column")
        parser.add_argument("--product", metavar="ID", help="every row's, if the file has no such column")


class ChainsCommand(MarketFileCommand):
    """A command that reads a chains file, or ESMA's FIRDS files."""

    file_help = f"{MarketFileCommand.file_help}. Or a FIRDS file, FULINS or DLTINS, zipped or not"

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("more_files", nargs="*", default=[], type=Path, metavar="more", help="further FIRDS files")
        parser.add_argument(
            "--venue",
            default="",
            metavar="MIC",
            help="read FIRDS files: this venue's options that were live on --date, of all products or of --product",
        )

    def read_chains_files(self, book: Snapshot, options: dict[str, Any]) -> FirdsChains | bytes:
        """What the FIRDS files give, or else the content of the one ordinary file."""
        files = [_file_at(path) for path in (options["file"], *options["more_files"])]
        if are_for_firds(files, options["venue"]):
            return read_firds(book, files, self.read_options(options), venue=options["venue"])
        return content_of(options["file"]) if os.path.isfile(options["file"]) else b"".join(files[0].pieces())


def _file_at(path: Path) -> File:
    """A pipe can be read only once, so its content is kept."""
    if os.path.isfile(path):
        return File.at(path)
    content = content_of(path)
    limits.check_size(len(content))
    return File.of(path.name, content)
