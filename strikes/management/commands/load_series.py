from typing import Any

from refdata.management.base import FileCommand
from strikes import snapshot
from strikes.listing.live_market import load_series
from strikes.management.base import BY, RulesCommand


class Command(FileCommand, RulesCommand):
    help = "Take over chains that are listed already, so that the daily run carries on from them."

    def handle(self, *args: Any, **options: Any) -> None:
        imported = load_series(snapshot.current(), *self.read_file(options), by=BY)
        self.remark(*imported.remarks)
        self.stdout.write(imported.summary)
