from typing import Any

import orjson
from django.core.management.base import CommandParser

from refdata.api import params as read
from refdata.files import writer
from refdata.management.base import argument
from refdata.records import state
from refdata.records.expiry_names import show_week
from strikes import answers
from strikes.management.base import RulesCommand
from strikes.rules import snapshot


class Command(RulesCommand):
    help = "Print the strikes that a product's expiries must have at a price."
    only_reads = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("product")
        parser.add_argument("--price", type=argument(read.price), help="default: the last stored settlement price")
        parser.add_argument("--date", type=argument(read.day), help="default: today in Frankfurt")
        parser.add_argument("--expiry", type=argument(read.day), help="only the expiry with this last trading day")
        parser.add_argument("--revision", type=int, metavar="N", help="default: the latest")
        parser.add_argument("--format", choices=["table", "json", "csv"], default="table")

    def handle(self, *args: Any, **options: Any) -> None:
        book = snapshot.load(state.resolve(options["revision"]))
        product = answers.product_code(book, options["product"])
        answer = answers.ladders(book, product, options["price"], options["date"], options["expiry"])
        if options["format"] == "json":
            self.stdout.write(orjson.dumps(answer, option=orjson.OPT_INDENT_2).decode())
        elif options["format"] == "csv":
            self.stdout.write(writer.csv_text(answers.LADDER_COLUMNS, answers.ladder_rows(answer)), ending="")
        else:
            self.stdout.write(f"{product} on {answer['date']}, revision {answer['revision']}; [at the money]")
            self.table(["Expiry", "Model", "Term", "Price", "LEPO", "Strikes"], list(map(_row, answer["ladders"])))


def _row(ladder: answers.Ladder) -> list[str]:
    return [
        f"{ladder['expiry']} {show_week(ladder['week'], ladder['weekday'])}".rstrip(),
        ladder["model"],
        f"<= {ladder['term_months']}" if ladder["term_months"] else "last",
        ladder["price"] + (f" of {ladder['price_date']}" if "price_date" in ladder else ""),
        ladder["lepo"] or "",
        " ".join(f"[{row['strike']}]" if row["call"] == "atm" else row["strike"] for row in ladder["strikes"]),
    ]
