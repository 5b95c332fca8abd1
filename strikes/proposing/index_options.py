"""The optional update with Eurex's three main index options."""

from collections.abc import Iterator
from typing import NamedTuple

from refdata.models.base import Document
from refdata.records import documents, kinds
from refdata.records.documents import Change
from strikes.rules.rulebook import Rulebook


class _Index(NamedTuple):
    name: str
    cycle: str
    #: By each term's limit in months.
    intervals: dict[int | None, str]


_INDEXES = {
    "ODAX": _Index("DAX", "INDEX-60", {12: "50", 24: "100", None: "200"}),
    "OESX": _Index("EURO STOXX 50", "INDEX-120", {6: "25", 24: "50", 36: "50", None: "100"}),
    "OESB": _Index("EURO STOXX Banks", "INDEX-60", {3: "2.5", 12: "5", 24: "10", None: "20"}),
}
_OF_2015 = "Observed in Eurex's listings of 2015-06-03, with no LEPO. Assumed: the same on other days."
_OF_2022 = "Observed for ODAX on 2022-07-05; on 2020-10-30 it still had the old cycle. Assumed: the change on that day."
#: Each with its maximum term; its months, quarters, half-years and years; and its source.
_CYCLES = {
    "INDEX-60": (60, (3, 3, 4, 2), _OF_2015),
    "INDEX-120": (120, (3, 3, 4, 7), _OF_2015),
    "INDEX-60-QUARTERLY": (60, (3, 11, 0, 2), _OF_2022),
}
_FIRST_DAY = "2015-01-02"
_MODEL_SOURCE = (
    "Observed: the intervals, in Eurex's listings of 2015-06-03. Assumed: three strikes each side up to 24 months and "
    "two beyond, where Eurex lists more. Eurex has changed these strikes since, and we do not know how."
)
_PRODUCT_SOURCE = (
    "Observed: cycle, intervals and weeklies on 2015-06-03. Assumed: that they hold from the start of 2015, although "
    "the product is older, and until today, although Eurex has listed weeklies differently since 2023."
)


def index_options(book: Rulebook) -> list[Change]:
    """A product that is there already keeps its dates, and takes the rest."""
    changes = []
    for kind, values in _records():
        model = kinds.MODELS[kind]
        code = model.code_of(values)
        before = book.state[kind].get(code)
        kept = {name: before[name] for name in ("listed_from", "weeklies_from") if before and before.get(name)}
        after = documents.complete(model, {**(before or {}), **values, **kept, "code": code})
        if after != before:
            changes.append(Change(kind, code, before, after))
    return changes


def _records() -> Iterator[tuple[str, Document]]:
    for code, (months, counts, source) in _CYCLES.items():
        steps = dict(zip(("monthly", "quarterly", "half_yearly", "yearly"), counts, strict=True))
        name = f"Index options, {'+'.join(map(str, counts))} months"
        described = {"code": code, "name": name, "source": source}
        yield kinds.CYCLES, described | steps | {"max_term_months": months, "calendar": "EUREX"}
    for code, index in _INDEXES.items():
        terms = [_term(months, interval) for months, interval in index.intervals.items()]
        yield kinds.STRIKE_MODELS, {"code": code, "name": index.name, "source": _MODEL_SOURCE, "terms": terms}
        rules = {"group": None, "cycle": index.cycle, "starting_model": code}
        dates = {"listed_from": _FIRST_DAY, "weeklies_from": _FIRST_DAY}
        yield kinds.PRODUCTS, {"code": code, "name": index.name, "source": _PRODUCT_SOURCE, **rules, **dates}
    later = {"product": "ODAX", "effective_date": "2022-07-05", "cycle": "INDEX-60-QUARTERLY", "source": _OF_2022}
    yield kinds.AMENDMENTS, later


def _term(months: int | None, interval: str) -> Document:
    each_side = 3 if months and months <= 24 else 2
    return {"months": months, "strikes_each_side": each_side, "bands": [{"lower": "0", "interval": interval}]}
