import signal
from typing import Any

from django.core.management.base import CommandError, CommandParser

from refdata.management.base import StrikebookCommand
from refdata.webhooks import delivery
from refdata.webhooks.worker import Worker


class Command(StrikebookCommand):
    help = "Send webhook subscribers the events that they have not had."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--follow", action="store_true", help="keep running, and send events as they happen")

    def handle(self, *args: Any, **options: Any) -> None:
        worker = Worker()
        if options["follow"]:
            signal.signal(signal.SIGTERM, lambda *_args: worker.stopping.set())
            worker.follow()
            return
        worker.run_once()
        if failing := delivery.behind().filter(failures__gt=0):
            lines = [f"{each.name}: {each.last_result}" for each in failing]
            raise CommandError("\n".join(["These subscribers are behind, and will be tried again:", *lines]))
