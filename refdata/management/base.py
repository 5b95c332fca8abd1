"""What all commands share: a failure is one clear message and a non-zero exit."""

import os
from argparse import ArgumentTypeError
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import connection

from refdata import paths, progress
from refdata.db.migration_state import is_migrated, refuse_to_migrate_newer_database
from refdata.errors import Refused
from refdata.files import limits
from refdata.files.dates import DAY_FIRST, MONTH_FIRST
from refdata.files.errors import BadFile
from refdata.files.reading.reader import DECIMAL_MARKS, ReadOptions
from refdata.ledger import keys
from refdata.records.state import NoSuchRevision

T = TypeVar("T")


class StrikebookCommand(BaseCommand):
    requires_system_checks: list[str] = []
    needs_setup = True
    #: Whether the command may run on a database that a later version has upgraded.
    only_reads = False
    #: Errors whose text is written for the user.
    expected_errors: tuple[type[Exception], ...] = (BadFile, Refused, NoSuchRevision)

    def execute(self, *args: Any, **options: Any) -> Any:
        if self.needs_setup and not is_migrated():
            raise CommandError("The database is not set up for this version. Run `strikebook setup` first.")
        try:
            if not self.only_reads:
                refuse_to_migrate_newer_database()
            with progress.on_terminal(), keys.warnings_to(self.remark):
                return super().execute(*args, **options)
        except self.expected_errors as error:
            raise CommandError(str(error)) from error

    def remark(self, *lines: str) -> None:
        for line in lines:
            self.stderr.write(line, style_func=str)

    def say_written(self, path: Path, message: str) -> None:
        """Where the file is standard output, the message would ruin it."""
        if not paths.is_open_as(path, paths.STANDARD_OUTPUT):
            self.stdout.write(message)
        elif not paths.is_open_as(path, paths.STANDARD_ERROR):
            self.remark(message)


class FileCommand(StrikebookCommand):
    """A command that reads a file, with the options that settle an ambiguous one."""

    file_help = "CSV, xlsx, xls or ods; it can be packed in a .zip or .gz"

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help=self.file_help)
        parser.add_argument("--decimal", choices=list(DECIMAL_MARKS), help="the decimal mark, if 1,000 is unclear")
        parser.add_argument("--date-order", choices=[DAY_FIRST, MONTH_FIRST], help="if 01/02/2010 is unclear")
        parser.add_argument("--encoding", help="if the file is neither Unicode nor Windows-1252")
        parser.add_argument("--sheet", help="if several sheets of a workbook fit")
        parser.add_argument(
            "--column",
            action="append",
            type=argument(column_match),
            metavar="THEIRS=OURS",
            help="read the file's heading THEIRS as our column OURS, or ignore it if OURS is empty; can be repeated. "
            "THEIRS is empty for the first column without a heading, and #3 for the third column",
        )

    def read_file(self, options: dict[str, Any]) -> tuple[bytes, ReadOptions]:
        return content_of(options["file"]), self.read_options(options)

    def read_options(self, options: dict[str, Any]) -> ReadOptions:
        return ReadOptions(
            decimal=options["decimal"],
            date_order=options["date_order"],
            encoding=options["encoding"],
            sheet=options["sheet"],
            columns=tuple(options.get("column") or ()),
            day=options.get("date"),
            product=options.get("product"),
        )


def content_of(path: Path) -> bytes:
    """One byte more than a file may have, so that the reader can refuse it."""
    try:
        with open(path, "rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise CommandError(f"Cannot read {path}: {error.strerror}.") from error


def column_match(text: str) -> tuple[str, str]:
    theirs, equals, ours = text.rpartition("=")
    if not equals or not (theirs + ours).strip():
        raise ValueError("Give the file's heading, then =, then our column, such as MIC=cash_market.")
    return theirs.strip(), ours.strip()


def argument(read: Callable[[str], T]) -> Callable[[str], T]:
    """An argument type that reports its reader's own message."""

    def convert(text: str) -> T:
        try:
            return read(text)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None

    return convert


def require_free(output: Path) -> Path:
    """Whoever takes the argument for what is to be read must not lose the database or a key by it."""
    own = [keys.generated_key_path(), Path(settings.STRIKEBOOK_DATA_DIR, "secret-key")]
    if settings.STRIKEBOOK_SIGNING_KEY:
        own.append(Path(settings.STRIKEBOOK_SIGNING_KEY))
    if connection.vendor == "sqlite":
        own += [Path(f"{connection.settings_dict['NAME']}{ending}") for ending in ("", "-wal", "-shm")]
    if os.path.realpath(output) in map(os.path.realpath, own):
        raise CommandError(f"{output} is this installation's own database or key. Name another file to write.")
    return output


def active_user(name: str) -> User:
    if (user := User.objects.filter(username=name, is_active=True).first()) is None:
        raise CommandError(f"There is no active user named {name!r}.")
    return user
