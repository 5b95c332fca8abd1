from collections.abc import Iterator
from contextlib import contextmanager

from refdata.db.locks import rehearsal
from refdata.management.base import StrikebookCommand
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
