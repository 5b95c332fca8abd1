"""A change in one plain sentence, which is what a checker reads first."""

from django.utils.translation import gettext as _

from refdata import hooks
from refdata.changes.checks.single_record import record_problems
from refdata.changes.wording.diff import Diff, Line, beside, with_company
from refdata.changes.wording.product_timeline import changed_values
from refdata.models import Conversion, ExpiryOverride
from refdata.models.base import Document
from refdata.notation import name_some, shorten, show_date, show_number
from refdata.records import documents, kinds
from refdata.records.documents import Change
from refdata.records.expiry_names import show_expiry
from refdata.records.products_in_force import Products
from refdata.records.reversals import due_date, predecessor_code, reversals_by_action
from refdata.records.state import State

#: Only a record with parts has more, such as a model's bands, and the review shows those as tables.
_NAMED_VALUES = 24
_NAMED_TARGETS = 100


def sentence(change: Change, products: Products, data: State | None = None) -> str:
    """`products` and `data` are as they will be with the change. `data` lets it speak of a reversed action too."""
    diff = Diff(change, products)
    if change.after is None:
        return _("%(record)s is deleted.") % {"record": diff.title}
    if change.kind == kinds.SCHEDULES and (moves := _new_conversions(change.before, change.after, products)):
        return " ".join(moves)
    if change.kind == kinds.CALENDARS and change.before and (days := _closures(change.before, change.after)):
        return " ".join(days)
    if rule := _stated_rule(change):
        return f"{_beside_its_rule(diff)} {rule}"
    if change.kind == kinds.OVERRIDES and change.before is None:
        return moved_expiry(change.after, products)
    if change.before:
        return _in_values(diff)
    if data and (words := _of_mended_action(change.kind, change.after, data, products)):
        return words
    if change.kind == kinds.EXTRA_STRIKES:
        return _of_extra_strikes(change.after, products)
    if kinds.DECLARED[change.kind].sentence:
        return _of_dated_record(diff, change.after, products)
    if kinds.MODELS[change.kind].parts:
        return _("%(record)s is added.") % {"record": diff.title}
    return _in_values(diff)


def _in_values(diff: Diff, *without: str) -> str:
    message = _("%(record)s changes. %(values)s.") if diff.change.before else _("%(record)s is added. %(values)s.")
    return message % {"record": diff.title, "values": _values(_lines(diff, *without))}


def _beside_its_rule(diff: Diff) -> str:
    """The rule in words says a new record's fields, but not what a changed one had before."""
    if diff.change.before:
        return _in_values(diff)
    if diff.change.kind == kinds.WEEKLY_CYCLES:
        return _("%(record)s is added.") % {"record": diff.title}
    return _in_values(diff, "which_day", "weekday", "if_closed", "shift_days")


def _stated_rule(change: Change) -> str:
    """Of a weekly cycle, or of an expiry cycle that has or had a day rule of its own. Else nothing."""
    has_day_rule = any(side and side.get("which_day") for side in (change.before, change.after))
    if change.after is None or not (has_day_rule or change.kind == kinds.WEEKLY_CYCLES):
        return ""
    if record_problems(change.kind, change.after):
        return ""
    return _("The rule: %(rule)s") % {"rule": hooks.reviewer().rule_in_words(change.kind, change.after)}


def sentence_on_equal_changes(first: Diff, lines: list[Line], count: int) -> str:
    """`lines` are what all of them have in common."""
    change = first.change
    values = {"count": count, "records": kinds.MODELS[change.kind]._meta.verbose_name_plural}
    if change.after is None:
        return _("%(count)s %(records)s are deleted.") % values
    if change.kind == kinds.AMENDMENTS and change.before is None and first.replaced:
        message = _("From %(day)s, %(count)s products have new terms. %(values)s.")
        values["day"] = show_date(change.after["effective_date"])
        lines = changed_values(change.after, first.replaced)
    elif change.before is None:
        message = _("%(count)s %(records)s are added. %(values)s.")
    else:
        message = _("%(count)s %(records)s change alike. %(values)s.")
    return message % (values | {"values": _values(lines_without(change.kind, lines, "source") or lines)})


def lines_without(kind: str, lines: list[Line], *names: str) -> list[Line]:
    fields = documents.fields(kinds.MODELS[kind])
    left_out = {str(fields[name].verbose_name).lower() for name in names if name in fields}
    return [line for line in lines if line.label.lower() not in left_out]


def _lines(diff: Diff, *without: str) -> list[Line]:
    """A source note is long, and says nothing about what changes."""
    lines = diff.named_lines
    return lines_without(diff.change.kind, lines, "source", *without) or lines


def _values(lines: list[Line]) -> str:
    named = []
    for line in lines[:_NAMED_VALUES]:
        was = f"{shorten(line.before, 200)} → " if line.before else ""
        named.append(f"{line.label}: {was}{shorten(line.after, 200) or '–'}")
    if len(lines) > _NAMED_VALUES:
        named.append(_("and %(more)s more") % {"more": len(lines) - _NAMED_VALUES})
    return "; ".join(named)


def _of_dated_record(diff: Diff, record: Document, products: Products) -> str:
    declared = kinds.DECLARED[diff.change.kind]
    field = declared.takes_effect_on
    if diff.change.kind == kinds.CORPORATE_ACTIONS:
        product = products.first_listed.get(record["product"])
        values = hooks.reviewer().action_in_words(record, product["currency"] if product else "")
    elif diff.replaced:
        values = _values(changed_values(record, diff.replaced))
    else:
        values = _values(_lines(diff, "product", field))
    named = beside(diff.company, record["product"])
    return declared.sentence % {"day": show_date(record[field]), "product": named, "values": values}


def _of_extra_strikes(record: Document, products: Products) -> str:
    values = {
        "product": with_company(products, record["product"]),
        "expiry": show_expiry(record),
        "strikes": show_number(record["strikes"]).replace(" ", " · "),
    }
    if record["from_date"]:
        message = _("From %(day)s, %(product)s %(expiry)s gets extra strikes: %(strikes)s.")
        return message % (values | {"day": show_date(record["from_date"])})
    return _("With the next run, %(product)s %(expiry)s gets extra strikes: %(strikes)s.") % values


def _of_mended_action(kind: str, record: Document, data: State, products: Products) -> str:
    """A reversal with the terms that it takes back, or the action that follows it. Else nothing."""
    if kind not in (kinds.REVERSALS, kinds.CORPORATE_ACTIONS) or record["product"] not in data[kinds.PRODUCTS]:
        return ""
    reversals = reversals_by_action(data)
    currency = data[kinds.PRODUCTS][record["product"]]["currency"]
    values = {"product": with_company(products, record["product"]), "ex_date": show_date(record["ex_date"])}
    if kind == kinds.CORPORATE_ACTIONS and predecessor_code(record) in reversals:
        message = _("On %(day)s, after the reversal, the series of %(product)s are adjusted anew. %(action)s.")
        terms = hooks.reviewer().action_in_words(record, currency)
        return message % (values | {"day": show_date(due_date(record, reversals)), "action": terms})
    for code, reversal in reversals.items():
        if reversal == record and code in data[kinds.CORPORATE_ACTIONS]:
            message = _(
                "From %(day)s, the adjustment of %(product)s with the ex-date %(ex_date)s is taken back (%(action)s). "
                "Reason: %(reason)s"
            )
            terms = hooks.reviewer().action_in_words(data[kinds.CORPORATE_ACTIONS][code], currency)
            day = show_date(record["effective_date"])
            return message % (values | {"day": day, "action": terms, "reason": record["reason"]})
    return ""


def moved_expiry(override: Document, products: Products | None = None) -> str:
    values = {
        "expiry": show_expiry(override),
        "product": with_company(products, override["product"]),
        "day": show_date(override[ExpiryOverride.kind.takes_effect_on]),
    }
    return ExpiryOverride.kind.sentence % values


def _closures(before: Document, after: Document) -> list[str]:
    """None where anything else changes too, because the sentences would hide that."""
    was = {each["date"]: each for each in before["holidays"]}
    now = {each["date"]: each for each in after["holidays"]}
    was_open = {each["date"]: each for each in before.get("open_days", ())}
    now_open = {each["date"]: each for each in after.get("open_days", ())}
    days_alone = {part: after[part] for part in ("holidays", "open_days") if part in after}
    if before | days_alone != after or _is_edited(was, now) or _is_edited(was_open, now_open):
        return []
    messages = (
        (_("Calendar %(code)s is closed on %(days)s."), now.keys() - was),
        (_("Calendar %(code)s is no longer closed on %(days)s."), was.keys() - now),
        (_("Calendar %(code)s has a weekend session on %(days)s."), now_open.keys() - was_open),
        (_("Calendar %(code)s no longer has a weekend session on %(days)s."), was_open.keys() - now_open),
    )
    found = []
    for message, days in messages:
        if days:
            found.append(
                message % {"code": after["code"], "days": name_some(list(map(show_date, sorted(days))), _NAMED_TARGETS)}
            )
    return found


def _is_edited(was: dict[str, Document], now: dict[str, Document]) -> bool:
    """Whether a day that both have differs."""
    return any(was[day] != now[day] for day in was.keys() & now)


def _new_conversions(before: Document | None, after: Document, products: Products) -> list[str]:
    """None where the schedule also loses something, because the sentence would hide that."""
    known = {documents.identity(Conversion, each): each for each in (before or {}).get("conversions", [])}
    if any(each not in after["conversions"] for each in known.values()):
        return []
    return [conversion_in_words(each, products) for each in after["conversions"] if each not in known.values()]


def conversion_in_words(conversion: Document, products: Products | None = None) -> str:
    if conversion["reaches_existing"]:
        message = _("From %(day)s, all expiries of %(targets)s are on model %(model)s.")
    else:
        message = _("From %(day)s, new expiries of %(targets)s are on model %(model)s.")
    named = [with_company(products, code) for code in conversion["products"]]
    targets = name_some([*conversion["groups"], *named], _NAMED_TARGETS if products else 6)
    return message % (conversion | {"day": show_date(conversion["effective_date"]), "targets": targets})
