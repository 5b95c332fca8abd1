"""Prints what the installed version answers about the filled database, by question."""

import csv
import io
import json
from pathlib import Path

import django

django.setup()

from django.core.management import call_command
from django.test import Client

from strikes.listing.stored_prices import held_prices

FILES = "holidays cash-markets bands expiry-cycles groups products conversions expiry-overrides extra-strikes"
LISTS = (
    "calendars cash-markets strike-models expiry-cycles groups products conversion-schedules expiry-overrides "
    "extra-strikes"
)
filled = json.loads(Path("filled.json").read_text())
client = Client(headers={"Host": "localhost", "Authorization": f"Token {filled['tokens']['auditor']}"})


def table(text):
    return {"rows": list(csv.reader(io.StringIO(text)))}


def get(path):
    response = client.get(f"/api/v1/{path}")
    text = response.getvalue().decode()
    return [response.status_code, table(text) if "csv" in response["Content-Type"] else json.loads(text)]


def questions():
    yield from ("revisions/", "change-requests/")
    yield from (f"change-requests/{pk}/" for pk in range(4, filled["draft"] + 1))
    for version in ("", "revision=1", "revision=4", f"known_at={filled['instant']}"):
        yield from (f"{name}/?page_size=1000&{version}" for name in LISTS.split())
        for day in ("2010-01-18", "2015-06-03", "2015-06-04", "2015-08-24", "2026-12-24"):
            for form in ("json", "csv"):
                query = f"date={day}&format={form}&{version}"
                yield f"series/?listed_on={day}&{query}"
                for product in ("AXA", "BNP", "AKE", "OWN", "OGBL"):
                    yield from (f"products/{product}/{route}/?{query}" for route in ("ladders", "expiries", "series"))
                    yield f"products/{product}/ladders/?price=16.30&{query}"
        yield from (f"products/{product}/calendar/?year=2015&{version}" for product in ("OWN", "OGBL"))


answers = {path: get(path) for path in questions()}
for name in FILES.split():
    for revision in (1, 3, 5):
        out = io.StringIO()
        call_command("export_data", name, f"--revision={revision}", stdout=out)
        answers[f"export {name} {revision}"] = table(out.getvalue())
answers["held prices"] = [[price.product_id, str(price.date), float(price.price)] for price in held_prices()]
print(json.dumps(answers))
