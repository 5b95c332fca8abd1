from collections.abc import Collection, Iterable
from datetime import date
from typing import Any

from django.core.management.base import CommandError, CommandParser

from refdata.api import params as read
from refdata.management.base import argument
from refdata.notation import name_some, own_place
from strikes import answers
from strikes.management.base import BY, RulesCommand
from strikes.models import RunNote
from strikes.rules import snapshot
from strikes.run import reports
from strikes.run.daily_run import list_series, run_days
from strikes.run.forecasting import Forecast, ForecastRow, forecast, spelled
from strikes.run.readiness import passed_over
from strikes.series import reading
from strikes.series.series_rows import SeriesRow

_Row = SeriesRow | ForecastRow


class Command(RulesCommand):
    help = "List the strikes that are missing on an exchange day. Exits with 1 if any price was missing, stale or held."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--date", type=argument(read.day), help=f"default: today in {own_place()}")
        parser.add_argument("--through", type=argument(read.day), metavar="DATE", help="run each day up to this one")
        parser.add_argument("--product", action="append", help="only this product; can be repeated")
        parser.add_argument(
            "--dry-run", action="store_true", help="print every strike that would be listed; store nothing"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        book = snapshot.current()
        products = options["product"] and {answers.product_code(book, code) for code in options["product"]}
        days = run_days(book, options["date"] or snapshot.today(), options["through"], products)
        for first, codes in passed_over(book, days[0], products).items():
            self.remark(
                f"Warning: there has been no run from {first} on for {name_some(codes)}. "
                f"Once they are listed for {days[0]}, no earlier day can be run."
            )
        if options["dry_run"]:
            planned = forecast(book, days, products, as_run_today=True)
            problems = sum(self._show_forecast(book, each) for each in planned)
            self.stdout.write("This was a dry run: nothing was stored.")
        else:
            problems = sum(self._run(day, products, options["verbosity"]) for day in days)
        if problems:
            raise CommandError(f"{problems} products or expiries could not be listed; any others were.")

    def _run(self, day: date, products: Collection[str] | None, verbosity: int) -> int:
        """Each day takes the latest revision, because a record can be approved while earlier days are being run."""
        book = snapshot.current()
        run = list_series(book, day, by=BY, products=products and book.products.keys() & products)
        if verbosity > 1:
            self._print_strikes(
                day, reading.rows(book, reading.ended_by(run)), reading.rows(book, reading.added_by(run))
            )
        return self._report(reports.of_run(run))

    def _show_forecast(self, book: snapshot.Snapshot, planned: Forecast) -> int:
        ended, listed = ([spelled(book, series) for series in rows] for rows in (planned.ended, planned.listed))
        self._print_strikes(planned.day, ended, listed)
        return self._report(reports.of_forecast(planned))

    def _print_strikes(self, day: date, ended: Iterable[_Row], listed: Iterable[_Row]) -> None:
        for row in ended:
            self.stdout.write(f"{day} {row['product']} {row['expiry']} {row['strike']} ended")
        for row in listed:
            version = f" to version {row['version']}, size {row['contract_size']}" if row["version"] else ""
            self.stdout.write(f"{day} {row['product']} {row['expiry']} {row['strike']} {row['reason']}{version}")

    def _report(self, report: reports.Report) -> int:
        """Returns the number of problems."""
        run = report.run
        reasons = ", ".join(f"{count} {reason.replace('_', ' ')}" for reason, count in report.added_by_reason.items())
        self.stdout.write(f"{run.date}: {run.added} strikes added" + (f" ({reasons})" if reasons else ""))
        for ends in report.ends:
            self.stdout.write(f"  {ends.total} strikes ended: {ends.reason} {ends.record}")
        ahead = []
        for note in report.notes:
            if note.why == RunNote.Why.LATER_DAY_LISTED:
                ahead.append(note.product)
            else:
                self.stdout.write(f"  held back: {note}")
        # Repeating a range of days would otherwise print a line for every product and day.
        if ahead:
            self.stdout.write(f"  held back: {' '.join(ahead)}: {RunNote.Why.LATER_DAY_LISTED.label}")
        return run.problems
