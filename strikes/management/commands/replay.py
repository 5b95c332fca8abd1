from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, groupby
from operator import itemgetter
from pathlib import Path
from typing import Any

import orjson
from django.core.management.base import CommandError, CommandParser

from refdata.api import params
from refdata.changes.content import Review
from refdata.files import writer
from refdata.files.errors import BadFile
from refdata.files.reading.reader import ReadOptions
from refdata.management.base import FileCommand, argument, column_match, content_of
from refdata.models import ChangeRequest
from refdata.notation import name_some, shorten
from refdata.progress import track
from strikes.engine.days.calendars import ONE_DAY
from strikes.engine.planning.prices import Prices
from strikes.engine.planning.state import ProductState
from strikes.management.base import RulesCommand
from strikes.models import RunNote
from strikes.prices.storing import checked_prices
from strikes.replaying import rows
from strikes.replaying.counting import Comparison, LeftOut, compare
from strikes.replaying.listing_files import Listing, read_listings
from strikes.replaying.replays import Replay, by_product, days_of, replay
from strikes.replaying.start_chains import read_start
from strikes.rules import snapshot
from strikes.rules.rulebook import Rulebook

_LEFT_OUT = {
    LeftOut.OTHER_PRODUCT: "of a product that only one side has",
    LeftOut.ADJUSTED: "adjusted series",
    LeftOut.BEFORE: "listed before the first day that counts",
    LeftOut.AFTER: "listed after the last day of the replay or of the file",
    LeftOut.NO_PRICE: "listed on a day for which the replay had no fresh price",
    LeftOut.OTHER_EXPIRY: "in an expiry that the file does not name",
    LeftOut.LEPO: "LEPOs",
}
_Options = dict[str, Any]


class Command(FileCommand, RulesCommand):
    help = "Show what the daily runs would list over a file of settlement prices. Nothing is stored."
    only_reads = True

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        day: _Options = {"type": argument(params.day), "metavar": "DATE"}
        match: _Options = {"action": "append", "type": argument(column_match), "metavar": "THEIRS=OURS", "default": []}
        parser.add_argument("--product", metavar="ID", help="only this one; every row's, if a file has no such column")
        parser.add_argument("--from", **day, help="the first day to run; default: the one after the first price")
        parser.add_argument("--through", **day, help="the last day to run; default: the one after the last price")
        parser.add_argument("--request", type=int, metavar="ID", help="use the rules as this open request has them")
        parser.add_argument("--format", choices=["table", "json", "csv"], default="table")
        start = parser.add_argument_group("starting from listed chains")
        start.add_argument("--start", type=Path, metavar="CHAINS", help="a chains file; runs begin on the day after")
        start.add_argument("--date", **day, help="the chains' day, if their file has no such column")
        start.add_argument("--start-column", **match, help="as --column, for the chains")
        start.add_argument("--skip-unexplained", action="store_true", help="skip the chains that no rule explains")
        against = parser.add_argument_group("counting against an exchange's listings")
        against.add_argument("--against", type=Path, metavar="SERIES", help="a file of strikes with their first days")
        against.add_argument("--against-column", **match, help="as --column, for the listings")
        against.add_argument("--count-from", **day, help="leave earlier days out of the count")
        against.add_argument("--without-lepos", action="store_true", help="leave LEPOs out of the count")

    def handle(self, *args: Any, **options: Any) -> None:
        _check_options(options)
        latest = snapshot.current()
        book = latest if options["request"] is None else _rules_of_request(options["request"])
        if options["product"] and options["product"].strip().upper() not in book.products:
            raise CommandError(f"Unknown product: {shorten(options['product'])}.")
        content, read_options = self.read_file(options)
        read_options = replace(read_options, day=None, selects_product=True)
        prices = self._prices(book, content, read_options, options["file"])
        starts = self._starts(book, read_options, options) if options["start"] else {}
        listings = self._listings(book, read_options, options) if options["against"] else []

        replays = self._replays(book, prices, starts, options)
        comparison = None
        if listings:
            comparison = compare(
                replays, listings, first=options["count_from"], with_lepos=not options["without_lepos"]
            )
            if not comparison.by_product:
                raise CommandError(f"{options['against']} has none of the products that were replayed.")

        if options["format"] == "json":
            about = {"revision": latest.revision, "request": options["request"]}
            answer = about | _as_json(book, replays, comparison)
            self.stdout.write(orjson.dumps(answer, option=orjson.OPT_INDENT_2).decode())
        elif options["format"] == "csv":
            self._write_csv(book, replays, comparison)
            self.remark(*_summary(replays, comparison))
        else:
            self._write_table(book, replays, comparison)
            self.stdout.write("\n".join(_summary(replays, comparison)))

    def _prices(self, book: Rulebook, content: bytes, read_options: ReadOptions, path: Path) -> dict[str, Prices]:
        with _naming(path):
            prices, table = checked_prices(book, content, read_options, skip_unknown=True, allow_future=True)
        self._remark_on(path, table.remarks)
        return by_product(prices)

    def _starts(self, book: Rulebook, of_prices: ReadOptions, options: _Options) -> dict[str, ProductState]:
        path = options["start"]
        read_options = replace(of_prices, sheet=None, columns=tuple(options["start_column"]), day=options["date"])
        with _naming(path, "--start-column"):
            skip = options["skip_unexplained"]
            starts, remarks = read_start(book, content_of(path), read_options, skip_unexplained=skip)
        self._remark_on(path, remarks)
        return starts

    def _listings(self, book: Rulebook, of_prices: ReadOptions, options: _Options) -> list[Listing]:
        path = options["against"]
        read_options = replace(of_prices, sheet=None, columns=tuple(options["against_column"]))
        with _naming(path, "--against-column"):
            listings, remarks = read_listings(book, content_of(path), read_options)
        self._remark_on(path, remarks)
        return listings

    def _remark_on(self, path: Path, remarks: Sequence[str]) -> None:
        self.remark(*(f"{path.name}: {remark}" for remark in remarks))

    def _replays(
        self, book: Rulebook, prices: Mapping[str, Prices], starts: Mapping[str, ProductState], options: _Options
    ) -> list[Replay]:
        if starts and (unlisted := sorted(prices.keys() - starts.keys())):
            self.remark(f"These products have no chains to start from, and begin with none: {name_some(unlisted)}.")
        found = []
        for product in track(list(prices), "Replaying"):
            start = starts.get(product)
            first = options["from"]
            if start and start.last_day and (first is None or first <= start.last_day):
                first = start.last_day + ONE_DAY
            days = days_of(book.rules(product), prices[product], first=first, last=options["through"])
            found.append(replay(book, product, prices[product], days, start=start))
        if idle := [each.product for each in found if not each.days]:
            message = (
                f"There is no day to run for {name_some(idle)}. A day must follow a price and any chains, "
                "lie in the product's life, and be within --from and --through."
            )
            if len(idle) == len(found):
                raise CommandError(message)
            self.remark(message)
        return [each for each in found if each.days]

    def _write_csv(self, book: Rulebook, replays: Sequence[Replay], comparison: Comparison | None) -> None:
        if comparison:
            chunks = writer.csv_chunks(list(rows.DifferenceRow.__annotations__), rows.difference_rows(book, comparison))
        else:
            listed = chain.from_iterable(map(rows.listed_rows, replays))
            chunks = writer.csv_chunks(list(rows.ListedRow.__annotations__), listed)
        for chunk in chunks:
            self.stdout.write(chunk, ending="")

    def _write_table(self, book: Rulebook, replays: Sequence[Replay], comparison: Comparison | None) -> None:
        if comparison:
            header = ["Only", "Listed on", "Product", "Expiry", "Strike", "The other side"]
            lines = list(map(_difference_line, rows.difference_rows(book, comparison)))
        else:
            header = ["Listed on", "Product", "Expiry", "Reason", "Strikes"]
            lines = list(chain.from_iterable(map(_listed_lines, replays)))
        if lines:
            self.table(header, lines)


def _check_options(options: _Options) -> None:
    needed = {
        "date": "start",
        "start_column": "start",
        "skip_unexplained": "start",
        "against_column": "against",
        "count_from": "against",
        "without_lepos": "against",
    }
    for option, other in needed.items():
        if options[option] and not options[other]:
            raise CommandError(f"--{option.replace('_', '-')} needs --{other}.")
    if options["from"] and options["through"] and options["through"] < options["from"]:
        raise CommandError("--through is before --from.")


def _rules_of_request(number: int) -> Rulebook:
    request = ChangeRequest.objects.filter(pk=number).first()
    if request is None:
        raise CommandError(f"There is no request {number}.")
    if not request.is_open:
        raise CommandError(f"Request {number} is {request.status}. Only a draft or a submitted one can be replayed.")
    review = Review(request)
    if not review.is_sound:
        faults = review.conflicts or review.problems
        raise CommandError("\n".join([f"The rules of request {number} cannot be used as they stand:", *faults]))
    return Rulebook(review.after)


@contextmanager
def _naming(path: Path, column_option: str = "--column") -> Iterator[None]:
    """There are up to three files, each with an option of its own for its headings."""
    try:
        yield
    except BadFile as error:
        raise CommandError(f"{path}: {str(error).replace('(--column ', f'({column_option} ')}") from error


def _as_json(book: Rulebook, replays: Sequence[Replay], comparison: Comparison | None) -> dict[str, object]:
    products = []
    for each in replays:
        days = {"first_day": each.days[0], "last_day": each.days[-1], "days": len(each.days)}
        counts = comparison and comparison.by_product.get(each.product)
        about = {"product": each.product, **days, "listed": len(each.listed), "ended": each.ended}
        products.append(about | (counts._asdict() if counts else {}))
    answer: dict[str, object] = {"products": products}
    if comparison:
        answer |= comparison.total._asdict()
        answer["left_out"] = list(rows.left_out_rows(comparison))
        answer["differences"] = list(rows.difference_rows(book, comparison))
    answer["held_back"] = list(chain.from_iterable(map(rows.held_rows, replays)))
    answer["listed"] = list(chain.from_iterable(map(rows.listed_rows, replays)))
    return answer


def _listed_lines(replayed: Replay) -> Iterator[list[str]]:
    for cells, alike in groupby(rows.listed_rows(replayed), itemgetter("listed_on", "product", "expiry", "reason")):
        strikes = [f"{row['strike']}(v{row['version']})" if row["version"] else row["strike"] for row in alike]
        yield [*cells, " ".join(strikes)]


def _difference_line(row: rows.DifferenceRow) -> list[str]:
    other = f"on {row['other_listed_on']}" if row["other_listed_on"] else ""
    return [row["only"], row["listed_on"], row["product"], row["expiry"], row["strike"], other]


def _summary(replays: Sequence[Replay], comparison: Comparison | None) -> Iterator[str]:
    for each in replays:
        line = f"{each.product}: {len(each.listed)} strikes listed from {each.days[0]} through {each.days[-1]}"
        if each.ended:
            line += f", {each.ended} ended"
        if comparison and (counts := comparison.by_product.get(each.product)):
            line += f"; {counts.both} / {counts.only_ours} / {counts.only_theirs}"
        yield line
        yield from _held_lines(each)
    if comparison:
        for row in rows.left_out_rows(comparison):
            yield f"Not counted: {row['ours']} of ours and {row['theirs']} of theirs, {_LEFT_OUT[LeftOut(row['why'])]}"
        total = comparison.total
        yield f"Both: {total.both}, only ours: {total.only_ours}, only theirs: {total.only_theirs}"


def _held_lines(replayed: Replay) -> Iterator[str]:
    days = defaultdict(set)
    for day, held in replayed.held_back:
        days[held.reason].add(day.isoformat())
    for reason, of_reason in days.items():
        yield f"  held back: {RunNote.Why(reason.value).label}: {name_some(sorted(of_reason), 5)}"
