"""What a notice says in words: amendments, run-offs, closures and moved expiries, and then the series."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from refdata.changes.content import Review
from refdata.changes.wording.diff import show
from refdata.hooks import MovedExpiry
from refdata.models import Product
from refdata.models.base import Document
from refdata.models.contract_terms import NAME_FIELDS, TERM_FIELDS
from refdata.notation import name_some, place_of, show_long_date
from refdata.records import documents, kinds
from refdata.records.documents import Change
from refdata.records.products_in_force import Products, stated
from refdata.records.state import State
from strikes.engine.days.calendars import DEFAULT_ZONE
from strikes.explaining.day_words import record_in_words
from strikes.pages.notice_words.corporate_actions import action_sections, reversal_sections
from strikes.pages.notice_words.cycles import cycle_sentences, weekly_cycle_sentences
from strikes.pages.notice_words.extra_strikes import request_sentences
from strikes.pages.notice_words.phrases import Section, expiry_name, long_day
from strikes.pages.notice_words.withdrawals import withdrawal_sentences, withdrawn_series
from strikes.rules.stated_rules import calendar_of

__all__ = ["NAMED_PRODUCTS", "Section", "has_closures", "sections", "withdrawn_series"]

NAMED_PRODUCTS = 200


def sections(review: Review) -> list[Section]:
    by_kind = defaultdict(list)
    for change in review.changes:
        by_kind[change.kind].append(change)
    weeklies = [*weekly_cycle_sentences(by_kind[kinds.WEEKLY_CYCLES]), *_weeklies(by_kind[kinds.PRODUCTS])]
    found = [
        Section(_("Changes to products"), list(_amendments(by_kind[kinds.AMENDMENTS], review.after))),
        Section(_("Contracts' terms and names"), list(_contract_terms(by_kind[kinds.PRODUCTS], review.after))),
        Section(_("Expiry cycles"), list(cycle_sentences(by_kind[kinds.CYCLES]))),
        Section(_("Weekly expiries"), weeklies),
        Section(_("End of listing"), list(_endings(by_kind[kinds.PRODUCTS]))),
        Section(_("Trading days"), list(_closures(by_kind[kinds.CALENDARS]))),
        Section(_("Closing times"), list(_zones(by_kind[kinds.CALENDARS]))),
        Section(_("Last trading days"), list(_moved_expiries(review))),
        Section(_("Withdrawn series"), list(withdrawal_sentences(by_kind[kinds.WITHDRAWALS]))),
        Section(_("Extra strikes"), list(request_sentences(by_kind[kinds.EXTRA_STRIKES]))),
        *reversal_sections(review, by_kind[kinds.REVERSALS]),
        *action_sections(review, by_kind[kinds.CORPORATE_ACTIONS]),
    ]
    return [section for section in found if section.sentences]


def has_closures(changes: Sequence[Change]) -> bool:
    """Whether the notice names a day that closes or opens, which can bear on any product."""
    return any(_closures([change for change in changes if change.kind == kinds.CALENDARS]))


def _named(products: list[str]) -> str:
    return name_some(sorted(products), NAMED_PRODUCTS)


def _amendments(changes: Sequence[Change], after: State) -> Iterator[str]:
    """Products that change alike share a paragraph."""
    products = Products(after)
    alike = defaultdict(list)
    for change in changes:
        if change.after:
            steps = products.steps(change.after["product"])
            before = next(product for amendment, product in steps if amendment["code"] == change.code)
            for name, value in stated(change.after).items():
                if not change.before or change.before[name] != value:
                    sentence = _amended_value(after, name, before[name], value)
                    alike[change.after["effective_date"], sentence].append(change.after["product"])
        if change.before and stated(change.before).keys() - stated(change.after or _UNSTATED).keys():
            alike[change.before["effective_date"], _cancelled(change)].append(change.before["product"])
    paragraphs = defaultdict(list)
    for (day, sentence), codes in alike.items():
        paragraphs[day, _named(codes)].append(sentence)
    for (day, named), sentences in sorted(paragraphs.items()):
        values = {"products": named, "day": long_day(day), "change": " ".join(sentences)}
        yield _("%(products)s, from %(day)s: %(change)s") % values


_UNSTATED = documents.complete(kinds.MODELS[kinds.AMENDMENTS], {})


def _cancelled(change: Change) -> str:
    names = stated(change.before or _UNSTATED).keys() - stated(change.after or _UNSTATED).keys()
    labels = sorted(str(documents.fields(Product)[name].verbose_name) for name in names)
    return _("The change that was announced is cancelled (%(fields)s).") % {"fields": ", ".join(labels)}


def _amended_value(state: State, name: str, was: object, now: object) -> str:
    field = documents.fields(Product)[name]
    values: dict[str, object] = {"field": field.verbose_name, "was": show(field, was), "now": show(field, now)}
    if name == "cycle":
        values |= {"was": state[kinds.CYCLES][str(was)]["max_term_months"]}
        values |= {"now": state[kinds.CYCLES][str(now)]["max_term_months"], "cycle": now}
        message = _(
            "Expiries follow cycle %(cycle)s, with a maximum term of %(now)s months instead of %(was)s. "
            "Those that are listed already stay until they end."
        )
        cycles = state[kinds.CYCLES]
        if cycles[str(was)]["which_day"] or cycles[str(now)]["which_day"]:
            values["rule"] = record_in_words(kinds.CYCLES, cycles[str(now)])
            message += " " + _("The last trading day of new ones: %(rule)s")
    elif name == "group":
        message = _("The group is %(now)s. New expiries follow its rules, and listed ones keep theirs.")
    elif name == "contract_size":
        message = _("New series have a contract size of %(now)s. Listed series keep theirs.")
    elif name == "name" and was:
        message = _("The name changes from “%(was)s” to “%(now)s”.")
    elif was in (None, ""):
        message = _("The value of “%(field)s” is %(now)s.")
    else:
        message = _("The value of “%(field)s” changes from %(was)s to %(now)s.")
    return message % values


def _contract_terms(changes: Sequence[Change], after: State) -> Iterator[str]:
    """Products that change alike share a paragraph."""
    alike = defaultdict(list)
    for change in changes:
        if not (change.before and change.after):
            continue
        sentences = []
        for name in TERM_FIELDS + NAME_FIELDS:
            was, now = change.before[name], change.after[name]
            if now and now != was:
                sentences.append(_amended_value(after, name, was, now))
            elif was and not now:
                label = documents.fields(Product)[name].verbose_name
                sentences.append(_("The value of “%(field)s” is no longer stated.") % {"field": label})
        if sentences:
            alike[" ".join(sentences)].append(change.code)
    for words, codes in alike.items():
        yield _("%(products)s, for listed contracts too: %(change)s") % {"products": _named(codes), "change": words}


def _weeklies(changes: Sequence[Change]) -> Iterator[str]:
    by_day = defaultdict(list)
    for change in changes:
        day = change.after and change.after["weeklies_from"]
        if day and day != (change.before or {}).get("weeklies_from"):
            by_day[day].append(change.code)
    for day, codes in sorted(by_day.items()):
        yield _("%(products)s: weekly expiries are listed from %(day)s.") % {
            "products": _named(codes),
            "day": long_day(day),
        }


def _endings(changes: Sequence[Change]) -> Iterator[str]:
    messages = {
        ("no_new_expiries_from", True): _(
            "%(products)s: no new expiries are listed from %(day)s. The listed ones take new strikes and end as usual."
        ),
        ("no_new_expiries_from", False): _("%(products)s: new expiries go on being listed after %(day)s."),
        ("retired_on", True): _("%(products)s: the listing ends, with all open series, and is gone from %(day)s."),
        ("retired_on", False): _("%(products)s: the listing no longer ends on %(day)s."),
    }
    alike = defaultdict(list)
    for change in changes:
        for name in ("no_new_expiries_from", "retired_on"):
            if change.before and change.after and change.before[name] != change.after[name]:
                alike[change.after[name] or change.before[name], name, bool(change.after[name])].append(change.code)
    for (day, name, is_set), codes in sorted(alike.items()):
        yield messages[name, is_set] % {"products": _named(codes), "day": long_day(day)}


def _closures(changes: Sequence[Change]) -> Iterator[str]:
    """Years that a calendar gains are no news about any one day."""
    for change in changes:
        if not (change.before and change.after):
            continue
        was = {holiday["date"] for holiday in change.before["holidays"]}
        now = {holiday["date"]: holiday["name"] for holiday in change.after["holidays"]}
        years = range(change.before["first_year"], change.before["last_year"] + 1)
        for day in sorted(day for day in was ^ now.keys() if int(day[:4]) in years):
            values = {"calendar": change.after["name"] or change.code, "day": long_day(day)}
            if day in was:
                yield _("%(calendar)s: %(day)s is a trading day.") % values
            else:
                values["day"] += f" ({now[day]})" if now[day] else ""
                yield _("%(calendar)s: there is no trading on %(day)s.") % values
        yield from _sessions(change.before, change.after, years)


def _sessions(before: Document, after: Document, years: range) -> Iterator[str]:
    was, now = calendar_of(before), calendar_of(after)
    for day in sorted(was.weekend_sessions ^ now.weekend_sessions):
        if day.year not in years or day in now.holidays:
            continue
        values = {"calendar": after["name"] or after["code"], "day": show_long_date(day)}
        if day in now.weekend_sessions:
            yield _("%(calendar)s: %(day)s is a trading day.") % values
        else:
            yield _("%(calendar)s: there is no trading on %(day)s.") % values


def _zones(changes: Sequence[Change]) -> Iterator[str]:
    for change in changes:
        if change.after is None:
            continue
        was = calendar_of(change.before).zone if change.before else DEFAULT_ZONE
        now = calendar_of(change.after).zone
        if now.key != was.key:
            values = {"calendar": change.after["name"] or change.code, "place": place_of(now.key)}
            yield _("%(calendar)s: closing times are in %(place)s time.") % values


def _moved_expiries(review: Review) -> Iterator[str]:
    products: dict[MovedExpiry, list[str]] = defaultdict(list)
    for effect in review.effects:
        for moved in effect.moved:
            products[moved] += effect.products
    for moved in sorted(products, key=lambda moved: moved.was):
        values = {
            "expiry": expiry_name(moved.contract_month, moved.week),
            "was": show_long_date(moved.was),
            "now": show_long_date(moved.now),
            "products": _named(products[moved]),
        }
        yield _("The expiry of %(expiry)s moves from %(was)s to %(now)s for: %(products)s.") % values
