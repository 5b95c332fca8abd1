from typing import Any

from django.core.management.base import CommandParser

from strikes.chains.loading import load_series
from strikes.management.base import BY, MarketFileCommand
from strikes.rules import snapshot


class Command(MarketFileCommand):
    help = "Take over chains that are listed already, so that the daily run carries on from them."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--dry-run", action="store_true", help="print the strikes that are new; store nothing")
        parser.add_argument(
            "--skip-unexplained", action="store_true", help="skip and name the chains whose expiry no rule explains"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        with self.unless_dry_run(options["dry_run"]):
            skip = options["skip_unexplained"]
            imported = load_series(snapshot.current(), *self.read_file(options), by=BY, skip_unexplained=skip)
            self.remark(*imported.remarks, imported.account)
            if options["dry_run"]:
                for chain in imported.chains:
                    self.stdout.write(f"{chain.day} {chain.product} {chain.expiry} {' '.join(chain.shown)}")
            for warning in imported.warnings:
                self.stdout.write(warning)
            self.stdout.write(imported.summary)
