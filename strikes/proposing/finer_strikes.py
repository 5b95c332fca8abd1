"""The optional update with Eurex's finer equity strikes of 2019."""

from collections import defaultdict
from datetime import date

from refdata.models import Conversion, ConversionSchedule, StrikeModel
from refdata.models.base import Document
from refdata.records import documents, kinds
from refdata.records.documents import Change
from strikes.rules.rulebook import Rulebook

DAY = date(2019, 5, 9)
SCHEDULE = "FINER/2019"
_TERM_MONTHS = 3
#: By model, each band's upper bound and interval, and the bands that no notice showed.
_BANDS = {
    "STANDARD": ("2:0.02 4:0.05 8:0.1 20:0.2 52:0.5 100:1 200:2 400:5 :10", "up to 4 and 8"),
    "HOME-MARKET": ("5:0.05 10:0.1 25:0.2 50:0.5 100:1 200:2 400:5 :10", "up to 10, 25, 200 and 400 and above"),
}
_MODEL_SOURCE = (
    "Observed: the strikes in eleven of Eurex's adjustment notices from 2020 on. Assumed: the bands {assumed}, "
    "that the table replaces the term up to 3 months, and that counts and longer terms are as in {model}."
)
_SCHEDULE_SOURCE = (
    "Observed: the finer strikes are absent from Eurex's notices on 2018-04-23 and present on 2019-05-09. Assumed: "
    "that date, and that they reached every product on these two models, listed expiries included."
)


def finer_strikes(book: Rulebook) -> list[Change]:
    """It converts whatever this installation has on the two models on that day."""
    models = book.state[kinds.STRIKE_MODELS]
    finer = {code: f"{code}-2019" for code in _BANDS if code in models}
    conversions = _conversions(book, finer)
    if not conversions:
        return []
    changes = []
    for old, new in finer.items():
        if new not in models:
            changes.append(Change(kinds.STRIKE_MODELS, new, None, _finer_model(models[old], new)))
    before = book.state[kinds.SCHEDULES].get(SCHEDULE)
    values = before or {"code": SCHEDULE, "title": "Finer equity strikes", "source": _SCHEDULE_SOURCE}
    return [*changes, Change(kinds.SCHEDULES, SCHEDULE, before, with_conversions(values, conversions))]


def with_conversions(schedule: Document, conversions: list[Document]) -> Document:
    """Products that were added after an update join its conversions."""
    found: dict[object, Document] = {}
    for conversion in (*schedule.get("conversions", ()), *conversions):
        key = documents.identity(Conversion, conversion)
        earlier = found.get(key, conversion)
        found[key] = conversion | {name: [*earlier[name], *conversion[name]] for name in ("groups", "products")}
    return documents.complete(ConversionSchedule, schedule | {"conversions": list(found.values())})


def _finer_model(model: Document, code: str) -> Document:
    table, assumed = _BANDS[model["code"]]
    bands = []
    lower = "0"
    for band in table.split():
        upper, interval = band.split(":")
        bands.append({"lower": lower, "upper": upper or None, "interval": interval})
        lower = upper
    by_months = [term for term in model["terms"] if not term["applies_to"] and not term["is_layer"]]
    others = [term for term in model["terms"] if term not in by_months]
    longer = [term for term in by_months if term["months"] is None or term["months"] > _TERM_MONTHS]
    shortest = by_months[0] | {"months": _TERM_MONTHS, "bands": bands}
    source = _MODEL_SOURCE.format(assumed=assumed, model=model["code"])
    values = {"code": code, "name": f"{model['name']}, finer since 2019", "source": source}
    return documents.complete(StrikeModel, values | {"terms": [shortest, *longer, *others]})


def _conversions(book: Rulebook, finer: dict[str, str]) -> list[Document]:
    """A product is named only where its group's conversion would not give it the right model."""
    targets: dict[tuple[str, bool], Document] = defaultdict(lambda: {"groups": [], "products": []})
    of_group = {}
    for group in book.state[kinds.GROUPS]:
        if model := finer.get(book.group_timeline(group).in_force(DAY).code):
            of_group[group] = model
            targets[model, True]["groups"].append(group)
    for product in book.products:
        own = book.rules(product).timeline.in_force(DAY).code
        if finer.get(own) != of_group.get(book.amended.on(product, DAY)["group"]):
            targets[finer.get(own, own), own in finer]["products"].append(product)
    return [
        {"effective_date": DAY.isoformat(), "model": model, "reaches_existing": reaches_existing, **named}
        for (model, reaches_existing), named in targets.items()
    ]
