from collections.abc import Iterator
from contextlib import contextmanager

from django.core.management.base import CommandParser

from refdata.api import params
from refdata.db.locks import rehearsal
from refdata.management.base import FileCommand, StrikebookCommand, argument
from strikes.answers import UnknownProduct
from strikes.engine.errors import RuleError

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
