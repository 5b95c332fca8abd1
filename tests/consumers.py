"""Programs at the other end: a mirror of the series, and a receiver of webhooks."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlencode

from standardwebhooks import Webhook


class Mirror:
    def __init__(self, client, **params):
        self.client, self.size = client, params.get("page_size", 1000)
        self.url = f"/api/v1/series/live/?{urlencode(params)}"
        self.rows, self.ends, self.changes = {}, {}, []

    def read_page(self):
        """Returns whether more is known to wait."""
        was_live = "/live/" in self.url
        page = self.client.get(self.url).json()
        for row in page["results"]:
            change, ended_on = row.pop("change", "listed"), row.pop("ended_on", None)
            row.pop("end_reason", None)
            assert change != "listed" or row["id"] not in self.rows
            self.rows[row["id"]] = row
            self.changes += [] if was_live else [change]
            self.ends.pop(row["id"], None)
            if ended_on:
                self.ends[row["id"]] = ended_on
        self.url = page["next"] or f"/api/v1/series/changes/?after={page['cursor']}&page_size={self.size}"
        return bool(page["next"]) or was_live

    def read_all(self):
        while self.read_page():
            pass
        return self

    def live(self, day):
        day = str(day)
        rows = self.rows.items()
        return {
            pk: row for pk, row in rows if row["listed_on"] <= day <= row["expiry"] and day < self.ends.get(pk, "9")
        }


class Receiver(ThreadingHTTPServer):
    """On loopback. It answers with the statuses queued, and then with 204."""

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/hook?a=1"
        self.secret, self.statuses, self.events, self.ids = "", [], [], []
        self.may_answer = threading.Event()
        self.may_answer.set()
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def __exit__(self, *args):
        self.may_answer.set()
        self.shutdown()
        super().__exit__(*args)

    @property
    def numbers(self):
        return [event["number"] for event in self.events]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.events.append(Webhook(self.server.secret).verify(body, dict(self.headers)))
        self.server.ids.append(self.headers["webhook-id"])
        self.server.may_answer.wait(30)
        self.send_response(self.server.statuses.pop(0) if self.server.statuses else 204)
        self.send_header("Location", self.server.url)
        self.end_headers()

    def log_message(self, *args):
        pass
