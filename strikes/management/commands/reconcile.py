from typing import Any

import orjson
from django.core.management.base import CommandError, CommandParser

from strikes.chains.reconciliation import Kind, reconcile
from strikes.firds.jobs import reconcile_firds
from strikes.management.base import ChainsCommand
from strikes.rules import snapshot


class Command(ChainsCommand):
    help = "Hold an exchange's chains against the rules. Nothing is stored."
    only_reads = True

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--format", choices=["table", "json"], default="table")
        parser.add_argument("--strict", action="store_true", help="exit with 1 if anything differs from the rules")

    def handle(self, *args: Any, **options: Any) -> None:
        book = snapshot.current()
        given = self.read_chains_files(book, options)
        if isinstance(given, bytes):
            report = reconcile(book, given, self.read_options(options))
        else:
            report = reconcile_firds(book, given)
        self.remark(*report.remarks)
        if options["format"] == "json":
            self.stdout.write(orjson.dumps(report.as_json(), option=orjson.OPT_INDENT_2).decode())
        else:
            rows = [[f.kind.value, str(f.date), f.product, str(f.expiry), " ".join(f.strikes)] for f in report.findings]
            if rows:
                self.table(["Finding", "Date", "Product", "Expiry", "Strikes"], rows)
            if report.unknown_products and isinstance(given, bytes):  # A remark names some of FIRDS' hundreds.
                self.stdout.write(f"Unknown products: {' '.join(report.unknown_products)}")
            for sentence in report.differing_isins:
                self.stdout.write(sentence)
            self.stdout.write(report.summary)
        has_findings = any(f.kind != Kind.EXCUSED_STRIKES for f in report.findings)
        if options["strict"] and (report.unknown_products or report.differing_isins or has_findings):
            raise CommandError("The chains differ from the rules.")
