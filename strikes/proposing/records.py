"""The engine's cycles and models as records: one that exists is used again, and else a new one gets a free code."""

from collections.abc import Container
from itertools import count

from refdata.models.base import Document
from refdata.notation import plain
from refdata.records import documents, kinds
from refdata.records.documents import Change
from refdata.records.state import State
from strikes.engine.expiring.cycles import Cycle
from strikes.engine.strike_models.ladders import StrikeModel, Term
from strikes.rules.expiry_rules import DAYS_EARLY
from strikes.rules.rulebook import Rulebook

_ENDS_ON = {days: name for name, days in DAYS_EARLY.items()}
_SUFFIXES = {"": "", "day_before": "-BEFORE", "day_after": "-AFTER"}


def term_document(term: Term) -> Document:
    bands = [
        {"lower": plain(band.lower), "upper": band.upper and plain(band.upper), "interval": plain(band.interval)}
        for band in term.grid.bands
    ]
    return {"months": term.months, "strikes_each_side": term.strikes_each_side, "bands": bands}


def _free(code: str, taken: Container[str]) -> str:
    codes = (code[:32] if number == 1 else f"{code[:28].rstrip('-')}-{number}" for number in count(1))
    return next(each for each in codes if each not in taken)


class Records:
    """Collects the changes of a proposal."""

    def __init__(self, book: Rulebook, calendar: str, source: str) -> None:
        self.book = book
        self.calendar = calendar
        self.source = source
        self.state: State = {kind: dict(records) for kind, records in book.state.items()}
        self.changes: list[Change] = []
        self._models: dict[StrikeModel, str] = {}

    def add(self, kind: str, values: Document) -> str:
        model = kinds.MODELS[kind]
        code = model.code_of(values)
        self.state[kind][code] = documents.complete(model, {"source": self.source, **values, "code": code})
        self.changes.append(Change(kind, code, None, self.state[kind][code]))
        return code

    def cycle(self, cycle: Cycle, days_early: int, lepo_expiries: int) -> str:
        counts = {name: getattr(cycle, name) for name in ("monthly", "quarterly", "half_yearly", "yearly")}
        ends_on = _ENDS_ON[days_early]
        wanted = counts | {"family": "equity", "calendar": self.calendar, "retired_on": None}
        wanted |= {"ends_on": ends_on, "lepo_expiries": lepo_expiries}
        for code, record in self.state[kinds.CYCLES].items():
            if wanted.items() <= record.items() and not self._has_further_rules(record):
                return code
        shape = [str(number) for number in counts.values()]
        code = f"{'EQUITY' if lepo_expiries else 'NO-LEPO'}-{'-'.join(shape)}{_SUFFIXES[ends_on]}"
        name = f"{'+'.join(shape)} months, {'with' if lepo_expiries else 'without'} LEPOs"
        name += f", ending the {ends_on.replace('_', ' ')} the third Friday" if ends_on else ""
        years = -(-cycle.span // 12)
        described = {"code": _free(code, self.state[kinds.CYCLES]), "name": name, "max_term_months": 12 * years}
        return self.add(kinds.CYCLES, wanted | described)

    def _has_further_rules(self, cycle: Document) -> bool:
        """A product that was fitted to third Fridays must not get another day, a further LEPO or weeklies."""
        has_weeklies = any(each["cycle"] == cycle["code"] for each in self.state[kinds.WEEKLY_CYCLES].values())
        return bool(cycle["which_day"] or cycle["front_lepo"] or has_weeklies)

    def model(self, model: StrikeModel) -> str:
        if model.code in self.book.state[kinds.STRIKE_MODELS] and self.book.model(model.code) == model:
            return model.code
        if model not in self._models:
            intervals = list(dict.fromkeys(plain(term.grid.bands[0].interval) for term in model.terms))
            code = model.code or f"STEPS-{'-'.join(intervals).replace('.', '_')}"[:32].rstrip("-_")
            name = "For prices in pence or cents" if model.code else f"Intervals of {', '.join(intervals)} by term"
            terms = list(map(term_document, model.terms))
            values = {"code": _free(code, self.state[kinds.STRIKE_MODELS]), "name": name, "terms": terms}
            self._models[model] = self.add(kinds.STRIKE_MODELS, values)
        return self._models[model]
