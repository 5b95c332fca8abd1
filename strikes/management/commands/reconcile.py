from typing import Any

import orjson
from django.core.management.base import CommandError, CommandParser

from strikes.chains.reconciliation import Kind, reconcile
from strikes.management.base import MarketFileCommand
from strikes.rules import snapshot


class Command(MarketFileCommand):
    help = "Hold an exchange's chains against the rules. Nothing is stored."
    only_reads = True

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--format", choices=["table", "json"], default="table")
        parser.add_argument("--strict", action="store_true", help="exit with 1 if anything differs from the rules")

    def handle(self, *args: Any, **options: Any) -> None:
        report = reconcile(snapshot.current(), *self.read_file(options))
        self.remark(*report.remarks)
        if options["format"] == "json":
            self.stdout.write(orjson.dumps(report.as_json(), option=orjson.OPT_INDENT_2).decode())
        else:
            rows = [[f.kind.value, str(f.date), f.product, str(f.expiry), " ".join(f.strikes)] for f in report.findings]
            if rows:
                self.table(["Finding", "Date", "Product", "Expiry", "Strikes"], rows)
            if report.unknown_products:
                self.stdout.write(f"Unknown products: {' '.join(report.unknown_products)}")
            self.stdout.write(report.summary)
        if options["strict"] and (
            report.unknown_products or any(f.kind != Kind.EXCUSED_STRIKES for f in report.findings)
        ):
            raise CommandError("The chains differ from the rules.")
