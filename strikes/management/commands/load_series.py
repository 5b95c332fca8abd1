from typing import Any

from django.core.management.base import CommandParser

from strikes.chains.loading import load_series
from strikes.firds.jobs import load_firds
from strikes.management.base import BY, ChainsCommand
from strikes.rules import snapshot


class Command(ChainsCommand):
    help = "Take over chains that are listed already, so that the daily run carries on from them."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--dry-run", action="store_true", help="print the strikes that are new; store nothing")
        parser.add_argument(
            "--skip-unexplained", action="store_true", help="skip and name the chains whose expiry no rule explains"
        )
        parser.add_argument(
            "--correct-isins",
            default="",
            metavar="REASON",
            help="let the file's ISINs replace stored ones that differ; the reason is kept with each",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        book = snapshot.current()
        given = self.read_chains_files(book, options)
        choices = {name: options[name] for name in ("skip_unexplained", "correct_isins")}
        with self.unless_dry_run(options["dry_run"]):
            if isinstance(given, bytes):
                imported = load_series(book, given, self.read_options(options), by=BY, **choices)
            else:
                imported = load_firds(book, given, by=BY, **choices)
            self.remark(*imported.remarks, imported.account)
            if options["dry_run"]:
                for chain in imported.chains:
                    self.stdout.write(f"{chain.day} {chain.product} {chain.expiry} {' '.join(chain.shown)}")
            for warning in imported.warnings:
                self.stdout.write(warning)
            self.stdout.write(imported.summary)
