"""Replaying one product over seven years. The steps run inside an installation."""

import random
from datetime import date
from pathlib import Path

from refdata.changes import decisions
from refdata.records import kinds
from refdata.records.documents import Change
from strikes.proposing.updates import UPDATES
from strikes.rules import snapshot

FIRST_DAY = date(2019, 1, 1)
LAST_DAY = date(2025, 12, 31)


def add_products() -> None:
    """Those with the most strikes that ship, and weeklies for a share. All are listed throughout the seven years."""
    for name in ("taifex", "osaka"):
        decisions.publish_as_system(changes=UPDATES[name].changes(snapshot.current()), title=name)
    products = snapshot.current().products
    edits = {"AXA": {"weeklies_from": "2018-01-02"}}
    for code in ("TXO", "NK225E", "NK225MWE"):
        edits[code] = {"listed_from": min(products[code]["listed_from"] or "9999", "2018-12-03")}
    changes = [Change(kinds.PRODUCTS, code, products[code], products[code] | edit) for code, edit in edits.items()]
    decisions.publish_as_system(changes=[each for each in changes if each.before != each.after], title="Seven years")


def write_prices(product: str, level: float) -> str:
    """A random walk of 1.5% a day, with a jump of five times that about once a year. Returns the file's name."""
    rng = random.Random(product)
    lines = ["date,product,price"]
    for day in snapshot.current().rules(product).expiries.exchange.open_days(FIRST_DAY, LAST_DAY):
        level *= rng.lognormvariate(0, 0.075 if rng.random() < 0.004 else 0.015)
        lines.append(f"{day},{product},{level:.2f}")
    path = Path(f"{product}.csv")
    path.write_text("\n".join(lines))
    return path.name
