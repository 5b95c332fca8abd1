"""What must hold within one record."""

from collections import Counter
from collections.abc import Callable, Iterator
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from refdata.changes.checks.reaches import MAX_LADDER, longest_ladder
from refdata.hooks import Problem
from refdata.models import Row, Term
from refdata.models.base import Document
from refdata.notation import name_some, show_date, show_number
from refdata.records import documents, kinds
from refdata.records.documents import Path

Faults = Iterator[tuple[Path, str]]


def record_problems(kind: str, document: Document) -> list[Problem]:
    model = kinds.MODELS[kind]
    faults = [
        ((*path, name), message)
        for path, row_model, row in documents.walk(model, document)
        for name, message in _row_faults(row_model, row)
    ]
    if not faults and kind in _WHOLE_RECORD:
        faults = list(_WHOLE_RECORD[kind](document))
    return [Problem(kind, document["code"], path, message) for path, message in faults]


def _row_faults(model: type[Row], document: Document) -> Iterator[tuple[str, str]]:
    references = documents.targets(model)
    missing = [name for name in references if not document[name] and not documents.fields(model)[name].null]
    yield from ((name, _("This field is required.")) for name in missing)
    row = model(**documents.columns(model, document))
    try:
        # References are checked against the drafted state, which the live tables don't hold yet.
        row.clean_fields(exclude={"id", getattr(model, "parent", ""), *references})
        row.clean()
    except ValidationError as error:
        for name, errors in error.error_dict.items():
            for each in errors:
                yield name, _("This field is required.") if each.code in ("null", "blank") else each.messages[0]


def _strike_model(document: Document) -> Faults:
    yield from _last_term(document["terms"])
    seen = set()
    for index, term in enumerate(document["terms"]):
        identity = documents.identity(Term, term)
        if identity in seen:
            yield ("terms", index, "applies_to" if term["applies_to"] else "months"), _said_twice(term)
        seen.add(identity)
        for path, message in _term(term):
            yield ("terms", index, *path), message


def term_faults(term: Document) -> list[str]:
    """What is wrong with a term, whatever the rest of its model is."""
    faults = [message for _path, model, row in documents.walk(Term, term) for _name, message in _row_faults(model, row)]
    return faults or [message for _path, message in _term(term)]


def _term(term: Document) -> Faults:
    table_faults = list(_band_table(term["bands"]))
    for path, message in table_faults:
        yield ("bands", *path), message
    if not table_faults and (too_far := _too_far_a_reach(term)):
        yield ("reach_percent",), too_far


def _last_term(terms: list[Document]) -> Faults:
    """Every expiry must have a ladder on every day, which only a term for all of them ensures."""
    applying = [index for index, term in enumerate(terms) if not term["is_layer"]]
    by_months = [index for index in applying if not terms[index]["applies_to"]]
    if not terms:
        yield ("terms",), _("A strike model needs at least one term.")
    elif not applying:
        message = _("A layer only adds to a term's ladder. Add a term that is no layer, with its months empty.")
        yield ("terms", 0, "is_layer"), message
    elif not by_months:
        message = _("These terms leave the other expiries without a ladder. Add a last term, with its months empty.")
        yield ("terms", applying[-1], "applies_to"), message
    elif all(terms[index]["months"] is not None for index in by_months):
        yield ("terms", by_months[-1], "months"), _("The last term must have no limit: leave its months empty.")


def _said_twice(term: Document) -> str:
    if term["is_layer"]:
        return _("Another layer is for the same expiries.")
    return _("Another term is for the same expiries.") if term["applies_to"] else _("Another term has the same limit.")


def _too_far_a_reach(term: Document) -> str | None:
    if term["reach_percent"] is None:
        return None
    price, count = longest_ladder(term)
    if count <= MAX_LADDER:
        return None
    message = _("At a price of %(price)s, a reach of %(percent)s%% gives %(count)s strikes. The most is %(most)s.")
    percent = show_number(term["reach_percent"])
    return message % {"price": show_number(price), "percent": percent, "count": count, "most": MAX_LADDER}


def _band_table(bands: list[Document]) -> Faults:
    if not bands:
        yield (), _("A term needs at least one band.")
        return
    reached: str | None = "0"
    for index, band in enumerate(bands):
        lower = band["lower"]
        if reached is None:
            yield (index - 1, "upper"), _("Only the last band may be without an upper bound.")
        elif Decimal(lower) > Decimal(reached):
            values = {"low": show_number(reached), "high": show_number(lower)}
            yield (index, "lower"), _("The bands leave a gap from %(low)s to %(high)s.") % values
        elif Decimal(lower) < Decimal(reached):
            values = {
                "low": show_number(lower),
                "high": show_number(min(reached, band["upper"] or reached, key=Decimal)),
            }
            yield (index, "lower"), _("The bands overlap from %(low)s to %(high)s.") % values
        reached = band["upper"]
    if reached is not None:
        message = _("The bands end at %(bound)s. The last band must have no upper bound.")
        yield (len(bands) - 1, "upper"), message % {"bound": show_number(reached)}


def _calendar(document: Document) -> Faults:
    years = {int(holiday["date"][:4]) for holiday in document["holidays"]}
    if years and (bare := [str(y) for y in range(document["first_year"], document["last_year"] + 1) if y not in years]):
        message = _("These years have no holidays: %(years)s. Add them, or leave those years out.")
        yield ("last_year",), message % {"years": name_some(bare)}
    yield from _calendar_days(document, "holidays")
    yield from _calendar_days(document, "open_days")


def _calendar_days(calendar: Document, part: str) -> Faults:
    counts = Counter(each["date"] for each in calendar[part])
    for index, each in enumerate(calendar[part]):
        if counts.pop(each["date"], 0) > 1:
            yield (part, index, "date"), _("%(day)s is given twice.") % {"day": show_date(each["date"])}
        if not calendar["first_year"] <= int(each["date"][:4]) <= calendar["last_year"]:
            message = _("%(day)s lies outside the calendar's years, %(first)s to %(last)s.")
            values = {"day": show_date(each["date"]), "first": calendar["first_year"], "last": calendar["last_year"]}
            yield (part, index, "date"), message % values


def _schedule(document: Document) -> Faults:
    if not document["conversions"]:
        yield ("conversions",), _("A schedule needs at least one conversion.")
    seen = set()
    for index, conversion in enumerate(document["conversions"]):
        key = (conversion["effective_date"], conversion["model"], conversion["reaches_existing"])
        if key in seen:
            message = _("Another conversion has the same date and model. Put their groups and products into one.")
            yield ("conversions", index, "effective_date"), message
        seen.add(key)
        if not conversion["groups"] and not conversion["products"]:
            yield ("conversions", index, "groups"), _("Name at least one group or product.")


_WHOLE_RECORD: dict[str, Callable[[Document], Faults]] = {
    kinds.STRIKE_MODELS: _strike_model,
    kinds.CALENDARS: _calendar,
    kinds.SCHEDULES: _schedule,
}
