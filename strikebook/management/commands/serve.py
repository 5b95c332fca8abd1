import os
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.db import connection

from refdata.api.params import whole_number
from refdata.management.base import StrikebookCommand, argument
from strikebook.operations.installation import install
from strikebook.serving import server

EXAMPLE = "/api/v1/products/AXA/ladders/?price=16.30&date=2010-01-18"


class Command(StrikebookCommand):
    help = "Set up the database if need be, and serve the pages, the admin and the API."
    needs_setup = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--demo", action="store_true", help="add demo users, a request and made-up prices")
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=argument(whole_number(1, 65535)), default=8000)
        parser.add_argument("--workers", type=argument(whole_number(1, 256)), default=1, metavar="N")

    def handle(self, *args: Any, **options: Any) -> None:
        host, port = options["host"], options["port"]
        address = server.require_free_port(host, port)
        told = install(with_demo=options["demo"], empty=False, to_serve=True)
        connection.close()
        name = "127.0.0.1" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
        url = settings.STRIKEBOOK_BASE_URL or f"http://{name}:{port}"
        os.environ.setdefault("STRIKEBOOK_ALLOWED_HOSTS", ",".join([*settings.ALLOWED_HOSTS, name]))
        os.environ.setdefault("STRIKEBOOK_OWN_URL", url)

        def announce() -> None:
            lines = [*told, f"Strikebook is at {url}/ and its admin at {url}/admin/", f"Try: curl '{url}{EXAMPLE}'"]
            self.stdout.write("\n".join(lines))
            self.stdout.flush()

        server.serve("strikebook.rsgi:application", address, port, options["workers"], announce, is_rsgi=True)
