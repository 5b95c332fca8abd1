"""The optional update with the equity rules of January 2021. It moves only products that have the shipped rules."""

from datetime import date

from refdata import shipped
from refdata.models.base import Document
from refdata.records import kinds
from refdata.records.documents import Change
from strikes.proposing.finer_strikes import with_conversions
from strikes.proposing.update_folders import Folder
from strikes.rules.rulebook import Rulebook

_FOLDER = Folder("eurex-2021", needs_shipped_data=True)
_DAY = date(2020, 10, 19)
_SCHEDULE = "EUREX/2021"
_SHIPPED_MODEL = "HOME-MARKET"
#: The second is what the update `finer-strikes` makes of the first.
_REPLACED_MODELS = (_SHIPPED_MODEL, "HOME-MARKET-2019")


def eurex_2021(book: Rulebook) -> list[Change]:
    changes = [*_conversions(book), *_amendments(book)]
    if not changes:
        return []
    rules = [change for change in _FOLDER.missing(book) if change.kind in (kinds.STRIKE_MODELS, kinds.CYCLES)]
    return [*rules, *changes]


def products_left_out(book: Rulebook) -> list[str]:
    """The titles of the shipped products that keep a model or a cycle of the installation's own."""
    titles = []
    for code in _products(book):
        model = book.rules(code).timeline.in_force(_DAY).code
        cycle = book.amended.on(code, _DAY)["cycle"]
        gets_model = model in _FOLDER.records[kinds.STRIKE_MODELS] or _has_shipped_model(book, code)
        gets_cycle = cycle in _FOLDER.records[kinds.CYCLES] or _with_front_lepo(book, cycle)
        if not (gets_model and gets_cycle):
            titles.append(kinds.title(kinds.PRODUCTS, code))
    return titles


def _products(book: Rulebook) -> list[str]:
    """The shipped shares that this installation has, unless they were retired by then."""
    found = []
    for amendment in _FOLDER.records[kinds.AMENDMENTS].values():
        product = book.products.get(amendment["product"])
        if product and (product["retired_on"] is None or product["retired_on"] > _DAY.isoformat()):
            found.append(product["code"])
    return found


def _is_as_shipped(book: Rulebook, kind: str, code: str) -> bool:
    """Its name and its source may differ."""
    original = shipped.starting_records()[kind].get(code)
    record = book.state[kind].get(code)
    if original is None or record is None:
        return False
    return all(record[name] == value for name, value in original.items() if name not in ("name", "source"))


def _has_shipped_model(book: Rulebook, product: str) -> bool:
    timeline = book.rules(product).timeline
    if any(conversion.effective_date == _DAY for conversion in timeline.conversions):
        return False
    is_replaced = timeline.in_force(_DAY).code in _REPLACED_MODELS
    return is_replaced and _is_as_shipped(book, kinds.STRIKE_MODELS, _SHIPPED_MODEL)


def _conversions(book: Rulebook) -> list[Change]:
    schedule = _FOLDER.records[kinds.SCHEDULES][_SCHEDULE]
    due = {code for code in _products(book) if _has_shipped_model(book, code)}
    conversions = []
    for conversion in schedule["conversions"]:
        if products := [code for code in conversion["products"] if code in due]:
            conversions.append(conversion | {"products": products})
    if not conversions:
        return []
    before = book.state[kinds.SCHEDULES].get(_SCHEDULE)
    after = with_conversions(before or schedule | {"conversions": []}, conversions)
    return [Change(kinds.SCHEDULES, _SCHEDULE, before, after)]


def _with_front_lepo(book: Rulebook, cycle: str | None) -> str | None:
    """The update's cycle that differs from this one in nothing else, if there is one."""
    twin = f"{cycle}-2021"
    if cycle is None or twin not in _FOLDER.records[kinds.CYCLES]:
        return None
    if not _is_as_shipped(book, kinds.CYCLES, cycle) or book.weekly_cycles(cycle):
        return None
    return twin


def _amendments(book: Rulebook) -> list[Change]:
    changes = []
    for product in _products(book):
        cycle = _with_front_lepo(book, book.amended.on(product, _DAY)["cycle"])
        if cycle is None:
            continue
        code = f"{product}-{_DAY}"
        before = book.state[kinds.AMENDMENTS].get(code)
        values: Document = before or _FOLDER.records[kinds.AMENDMENTS][code]
        changes.append(Change(kinds.AMENDMENTS, code, before, values | {"cycle": cycle}))
        changes += _later_amendments(book, product)
    return changes


def _later_amendments(book: Rulebook, product: str) -> list[Change]:
    """One that gives the product another maximum term would take the LEPO away again."""
    changes = []
    for amendment in book.amended.amendments(product):
        cycle = _with_front_lepo(book, amendment["cycle"])
        if cycle and amendment["effective_date"] > _DAY.isoformat():
            changes.append(Change(kinds.AMENDMENTS, amendment["code"], amendment, amendment | {"cycle": cycle}))
    return changes
