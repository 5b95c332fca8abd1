"""Asking the installed version about the filled database, as its auditor."""

import csv
import io
import json
from pathlib import Path

from django.core.management import call_command
from django.test import Client

from strikes.listing.stored_prices import held_prices

filled = json.loads(Path("filled.json").read_text())
client = Client(headers={"Host": "localhost", "Authorization": f"Token {filled['tokens']['auditor']}"})


def table(text):
    return {"rows": list(csv.reader(io.StringIO(text)))}


def get(path):
    response = client.get(f"/api/v1/{path}")
    text = response.getvalue().decode()
    return [response.status_code, table(text) if "csv" in response["Content-Type"] else json.loads(text)]


def export(name, revision):
    out = io.StringIO()
    call_command("export_data", name, f"--revision={revision}", stdout=out)
    return table(out.getvalue())


def held():
    return [[price.product_id, str(price.date), float(price.price)] for price in held_prices()]
