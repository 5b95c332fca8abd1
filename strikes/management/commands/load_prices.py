from typing import Any

from django.core.management.base import CommandParser

from refdata.notation import plain
from strikes.management.base import BY, MarketFileCommand
from strikes.prices import storing
from strikes.rules import snapshot


class Command(MarketFileCommand):
    help = "Load settlement prices, all or none. A large move is held until an operator confirms it in the admin."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--dry-run", action="store_true", help="print what each price would do; store nothing")
        parser.add_argument("--skip-unknown", action="store_true", help="skip and name the products that we don't keep")

    def handle(self, *args: Any, **options: Any) -> None:
        content, read_options = self.read_file(options)
        found = storing.read_price_file(snapshot.current(), content, read_options, skip_unknown=options["skip_unknown"])
        self.remark(*found.remarks, found.account)
        with self.unless_dry_run(options["dry_run"]):
            loaded = storing.store(found.prices, by=BY)
            for (day, underlying, price), outcome, previous in loaded.stored:
                if outcome == "held":
                    self.stdout.write(f"Held until an operator confirms it: {underlying} on {day} at {plain(price)}")
                elif options["dry_run"]:
                    was = f" (was {plain(previous)})" if previous and outcome == "corrected" else ""
                    self.stdout.write(f"{day} {underlying} {plain(price)} {outcome}{was}")
            self.stdout.write(loaded.summary)
