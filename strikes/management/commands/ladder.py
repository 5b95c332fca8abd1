from typing import Any

import orjson
from django.core.management.base import CommandParser

from refdata.api import params as read
from refdata.files import writer
from refdata.management.base import argument
from refdata.notation import own_place
from refdata.records import state
from refdata.records.expiry_names import show_week
from strikes import answers
from strikes.engine.products import LiveExpiry
from strikes.explaining.rule_words import terms_name
from strikes.management.base import RulesCommand
from strikes.rules import snapshot


class Command(RulesCommand):
    help = "Print the strikes that a product's expiries must have at a price."
    only_reads = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("product")
        parser.add_argument("--price", type=argument(read.price), help="default: the last stored settlement price")
        parser.add_argument("--date", type=argument(read.day), help=f"default: today in {own_place()}")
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
            listed = answers.listed_on(book, product, options["date"], options["expiry"])[1]
            rows = [_row(ladder, each.live) for ladder, each in zip(answer["ladders"], listed, strict=True)]
            self.table(["Expiry", "Model", "Term", "Price", "LEPO", "Strikes"], rows)


def _term(live: LiveExpiry) -> str:
    if not live.model.goes_by_months:
        return terms_name(live)
    return f"<= {live.term.months}" if live.term.months else "last"


def _row(ladder: answers.Ladder, live: LiveExpiry) -> list[str]:
    return [
        f"{ladder['expiry']} {show_week(ladder['week'], ladder.get('weekday'))}".rstrip(),
        ladder["model"],
        _term(live),
        ladder["price"] + (f" of {ladder['price_date']}" if "price_date" in ladder else ""),
        ladder["lepo"] or "",
        " ".join(f"[{row['strike']}]" if row["call"] == "atm" else row["strike"] for row in ladder["strikes"]),
    ]
