"""What must hold for the data set as a whole."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from django.utils.translation import gettext as _

from refdata import hooks
from refdata.changes.checks import amendments as amendment_checks
from refdata.changes.checks import cycles as cycle_checks
from refdata.changes.checks.amendments import Use
from refdata.changes.checks.single_record import record_problems
from refdata.hooks import Problem
from refdata.models.base import Document
from refdata.notation import name_some, shorten, show_date
from refdata.progress import track
from refdata.records import documents, kinds
from refdata.records.documents import Change
from refdata.records.products_in_force import Products
from refdata.records.state import State, overlay

_BOND_ONLY = ("future",)
_BOND_NEEDS = ("future", "close_of_trading", "tick_size", "tick_value", "price_decimals")


def problems(before: State, changes: Sequence[Change]) -> list[Problem]:
    """Everything wrong with the data set that these changes would leave."""
    after = overlay(before, changes)
    found = [
        problem
        for change in track(changes, "Checking")
        if change.after is not None
        for problem in record_problems(change.kind, change.after)
    ]
    found.extend(_broken_references(before, after))
    if not found:
        found = [*_retired_but_used(after, changes), *_ties(after, changes), *_cycles(after), *_families(after)]
        found.extend(amendment_checks.problems(after, changes))
        found.extend(cycle_checks.problems(after, changes))
    return found or list(hooks.reviewer().problems(after, changes))


def introduced(state: State, changes: Sequence[Change]) -> list[Problem]:
    """The problems that these changes add to a draft's working state, which may have some of its own."""
    found = problems(state, changes)
    known = set(problems(state, [])) if found else set()
    return [problem for problem in found if problem not in known]


def describe(problem: Problem) -> str:
    """A problem with its record and field named, for where no form shows it in place."""
    names = [kinds.title(problem.kind, problem.code)]
    fields = documents.fields(kinds.MODELS[problem.kind])
    if problem.path and problem.path[0] in fields:
        names.append(str(fields[str(problem.path[0])].verbose_name))
    return f"{', '.join(names)}: {problem.message}"


def _broken_references(before: State, after: State) -> Iterator[Problem]:
    users: dict[tuple[str, str], list[str]] = defaultdict(list)
    for kind, model in kinds.MODELS.items():
        if not any(map(documents.targets, documents.row_models(model))):
            continue
        for code, document in after[kind].items():
            for path, row_model, row in documents.walk(model, document):
                for name, target in documents.targets(row_model).items():
                    if not row[name] or row[name] in after[target]:
                        continue
                    if row[name] in before[target]:
                        users[target, row[name]].append(f"{kinds.label(kind)} {code}")
                    else:
                        values = {"kind": kinds.label(target), "code": shorten(row[name])}
                        yield Problem(kind, code, (*path, name), _("Unknown %(kind)s: %(code)s.") % values)
    for (kind, code), names in users.items():
        message = _("It cannot be deleted while it is used by: %(users)s. Retire it by a date instead.")
        yield Problem(kind, code, (), message % {"users": name_some(sorted(set(names)))})


def _retired_but_used(state: State, changes: Sequence[Change]) -> Iterator[Problem]:
    """Strike models are left to the reviewer, because conversions decide how long one is in use."""
    markets = defaultdict(list)
    for code, group in state[kinds.GROUPS].items():
        markets[group["cash_market"]].append(Use(kinds.GROUPS, code, group["retired_on"]))
    for target, name, by_code in (
        (kinds.CASH_MARKETS, "cash_market", markets),
        (kinds.GROUPS, "group", amendment_checks.uses(state, "group")),
        (kinds.CYCLES, "cycle", amendment_checks.uses(state, "cycle")),
    ):
        for code, uses in by_code.items():
            retired = state[target][code]
            users = defaultdict(list)
            for use in uses:
                if retired["retired_on"] and (use.until is None or use.until > retired["retired_on"]):
                    users[use.kind].append(use.code)
            for kind, codes in users.items():
                yield from used_after_retirement(retired, target, kind, codes, name, changes)


def used_after_retirement(
    retired: Document, kind: str, user_kind: str, users: list[str], field: str, changes: Sequence[Change]
) -> Iterator[Problem]:
    """The fault is shown on the users that are being changed, or else once, on the retired record."""
    values = {"record": kinds.title(kind, retired["code"]), "day": show_date(retired["retired_on"])}
    message = _("%(record)s is retired on %(day)s. Retire or move what uses it by then.") % values
    if changed := sorted({change.code for change in changes if change.kind == user_kind}.intersection(users)):
        yield from (Problem(user_kind, code, (field,), message) for code in changed)
    else:
        yield Problem(kind, retired["code"], ("retired_on",), f"{message} ({name_some(sorted(users))})")


def _ties(state: State, changes: Sequence[Change]) -> Iterator[Problem]:
    changed = {change.code for change in changes if change.kind == kinds.SCHEDULES}
    seen: dict[tuple[str, str, str], str] = {}
    # Changed schedules come last, so that a tie is reported where the maker can mend it.
    for code in sorted(state[kinds.SCHEDULES], key=lambda code: code in changed):
        for index, conversion in enumerate(state[kinds.SCHEDULES][code]["conversions"]):
            for name in ("groups", "products"):
                for position, target in enumerate(conversion[name]):
                    key = (conversion["effective_date"], name, target)
                    if key in seen:
                        message = _("%(code)s is already converted on %(day)s by schedule %(schedule)s.")
                        values = {"code": target, "day": show_date(key[0]), "schedule": seen[key]}
                        yield Problem(kinds.SCHEDULES, code, ("conversions", index, name, position), message % values)
                    seen[key] = code


def _cycles(state: State) -> Iterator[Problem]:
    """A group has its own rule for the last trading day, which a cycle's would contradict."""
    with_own_day = {code for code, cycle in state[kinds.CYCLES].items() if cycle["ends_on"]}
    if not with_own_day:
        return
    products = Products(state)
    message = _("Cycle %(cycle)s has its own last trading day, so it is only for products without a group.")
    for code, product in state[kinds.PRODUCTS].items():
        versions = [(kinds.PRODUCTS, code, product)]
        for amendment in products.amendments(code):
            then = products.on(code, date.fromisoformat(amendment["effective_date"]))
            versions.append((kinds.AMENDMENTS, amendment["code"], then))
        for kind, record, terms in versions:
            if terms["group"] and terms["cycle"] in with_own_day:
                yield Problem(kind, record, ("cycle",), message % terms)


def _families(state: State) -> Iterator[Problem]:
    for code, product in state[kinds.PRODUCTS].items():
        if state[kinds.CYCLES][product["cycle"]]["family"] == "bond":
            for name in (name for name in _BOND_NEEDS if product[name] in (None, "")):
                yield Problem(kinds.PRODUCTS, code, (name,), _("An option on a bond future needs this."))
        else:
            for name in (name for name in _BOND_ONLY if product[name]):
                yield Problem(kinds.PRODUCTS, code, (name,), _("Only options on bond futures have this."))
