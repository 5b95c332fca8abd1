from typing import Any

from django.core.management.base import CommandError, CommandParser
from django.db.models import Count

from refdata.api import params as read
from refdata.management.base import argument
from refdata.notation import name_some
from strikes import answers
from strikes.management.base import BY, RulesCommand
from strikes.models import Run, RunNote
from strikes.rules import snapshot
from strikes.run.daily_run import list_series, run_days
from strikes.run.readiness import passed_over
from strikes.series import reading


class Command(RulesCommand):
    help = "List the strikes that are missing on an exchange day. Exits with 1 if any price was missing, stale or held."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--date", type=argument(read.day), help="default: today in Frankfurt")
        parser.add_argument("--through", type=argument(read.day), metavar="DATE", help="run each day up to this one")
        parser.add_argument("--product", action="append", help="only this product; can be repeated")
        parser.add_argument(
            "--dry-run", action="store_true", help="print every strike that would be listed; store nothing"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        book = snapshot.current()
        products = options["product"] and {answers.product_code(book, code) for code in options["product"]}
        days = run_days(book, options["date"] or snapshot.today(), options["through"])
        for first, codes in passed_over(book, days[0], products).items():
            self.remark(
                f"Warning: there has been no run from {first} on for {name_some(codes)}. "
                f"Once they are listed for {days[0]}, no earlier day can be run."
            )
        problems = 0
        with self.unless_dry_run(options["dry_run"]):
            for day in days:
                run = list_series(book, day, by=BY, products=products)
                problems += run.problems
                if options["dry_run"] or options["verbosity"] > 1:
                    self._print_strikes(book, run)
                self._report(run)
        if problems:
            raise CommandError(f"{problems} products or expiries could not be listed; any others were.")

    def _print_strikes(self, book: snapshot.Snapshot, run: Run) -> None:
        for row in reading.rows(book, reading.ended_by(run)):
            self.stdout.write(f"{run.date} {row['product']} {row['expiry']} {row['strike']} ended")
        for row in reading.rows(book, reading.added_by(run)):
            version = " to version {version}, size {contract_size}".format_map(row) if row["version"] else ""
            self.stdout.write("{listed_on} {product} {expiry} {strike} {reason}".format_map(row) + version)

    def _report(self, run: Run) -> None:
        counted = run.series.order_by("reason").values_list("reason").annotate(Count("id"))
        reasons = ", ".join(f"{count} {reason.replace('_', ' ')}" for reason, count in counted)
        self.stdout.write(f"{run.date}: {run.added} strikes added" + (f" ({reasons})" if reasons else ""))
        for reason, record, count in run.ends.order_by("record").values_list("reason", "record").annotate(Count("id")):
            self.stdout.write(f"  {count} strikes ended: {reason} {record}")
        for note in run.notes.exclude(why=RunNote.Why.LATER_DAY_LISTED):
            self.stdout.write(f"  held back: {note}")
        # Repeating a range of days would otherwise print a line for every product and day.
        if ahead := run.notes.filter(why=RunNote.Why.LATER_DAY_LISTED).values_list("product", flat=True):
            self.stdout.write(f"  held back: {' '.join(ahead)}: {RunNote.Why.LATER_DAY_LISTED.label}")
