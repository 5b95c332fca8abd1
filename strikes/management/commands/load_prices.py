from typing import Any

from refdata.management.base import FileCommand
from refdata.notation import plain
from strikes import snapshot
from strikes.listing import prices
from strikes.management.base import BY, RulesCommand


class Command(FileCommand, RulesCommand):
    help = "Load settlement prices, all or none. A large move is held until an operator confirms it in the admin."

    def handle(self, *args: Any, **options: Any) -> None:
        found, remarks = prices.read_prices(snapshot.current(), *self.read_file(options))
        self.remark(*remarks)
        loaded = prices.store(found, by=BY)
        for day, underlying, price in loaded.held:
            self.stdout.write(f"Held until an operator confirms it: {underlying} on {day} at {plain(price)}")
        self.stdout.write(loaded.summary)
