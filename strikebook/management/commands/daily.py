import logging
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.base import CommandError, CommandParser
from django.db import Error as DatabaseError
from django.db import connection
from django.utils import timezone
from knox.models import AuthToken

from refdata.access import tokens
from refdata.errors import Refused
from refdata.management.base import StrikebookCommand

_log = logging.getLogger(__name__)


class Command(StrikebookCommand):
    help = "Load prices, list series, verify the audit and clear what has expired. Exits with 1 if any step failed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--prices", metavar="FILE", type=Path, help="leave this out if prices come through the API")
        parser.add_argument("--skip-unknown", action="store_true", help="as for load_prices")
        parser.add_argument("--date", help="as for list_series")
        parser.add_argument("--public-key", metavar="FILE", help="as for verify_audit")

    def handle(self, *args: Any, **options: Any) -> None:
        """A failed step does not stop the others: the run itself refuses prices that are too old."""
        failed = []
        for name, step in self._steps(options):
            try:
                step()
            except Exception as error:
                self._report(name, error)
                failed.append(name)
                if not connection.in_atomic_block:
                    connection.close()  # It may be broken, and the next step opens another.
        if failed:
            raise CommandError(f"These steps failed: {', '.join(failed)}.")

    def _steps(self, options: dict[str, Any]) -> Iterator[tuple[str, Callable[[], object]]]:
        for name, *arguments in _commands(options):
            # The ledger's anchor is among the verification's remarks, and belongs in the day's log.
            remarks = self.stdout if name == "verify_audit" else self.stderr
            yield name, partial(call_command, name, *arguments, stdout=self.stdout, stderr=remarks)
        yield "clear_tokens", _clear_tokens

    def _report(self, name: str, error: Exception) -> None:
        if isinstance(error, DatabaseError):
            self.remark(f"{name}: Database error: {' '.join(str(error).split())}")
        else:
            self.remark(f"{name}: {error}")
        if not isinstance(error, CommandError | DatabaseError | OSError | Refused):
            _log.error("The step %s broke off.", name, exc_info=error)


def _clear_tokens() -> None:
    tokens.revoke(found=AuthToken.objects.filter(expiry__lt=timezone.now()))


def _commands(options: dict[str, Any]) -> Iterator[list[str]]:
    if options["prices"]:
        yield ["load_prices", str(options["prices"]), *(["--skip-unknown"] if options["skip_unknown"] else [])]
    yield ["list_series", *(["--date", options["date"]] if options["date"] else [])]
    yield ["verify_audit", "--verbosity=2", *(["--public-key", options["public_key"]] if options["public_key"] else [])]
    yield ["clearsessions"]
