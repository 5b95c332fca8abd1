"""Which of the trail's entries an auditor asks for: about what, by whom, and in which period."""

from collections import defaultdict
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.db.models.fields.json import KT
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from refdata.access.accounts import Account, Naming, accounts, is_same_name
from refdata.access.log import ACCESS_KINDS
from refdata.admin.fields import DayField
from refdata.changes.finding.request_search import MOST_HISTORIES, of_own_records
from refdata.changes.product_history import history_if_product, history_of
from refdata.db.many_values import among
from refdata.models import AuditEntry
from refdata.models.base import plausible_date
from refdata.notation import start_of
from refdata.records import kinds, state
from refdata.records.folding import Words
from refdata.records.search import find_products, named_products
from refdata.records.typed_search import request_number

_ANY = ("", _("All"))
#: Each with its length in months, and how many such periods it lies back.
_PERIODS = {
    "this-month": (_("This month"), 1, 0),
    "last-month": (_("Last month"), 1, 1),
    "this-quarter": (_("This quarter"), 3, 0),
    "last-quarter": (_("Last quarter"), 3, 1),
    "this-year": (_("This year"), 12, 0),
    "last-year": (_("Last year"), 12, 1),
}
_NAMES = ("before__name", "after__name", "before__title", "after__title")
_ISINS = ("before__underlying_isin", "after__underlying_isin")


def _kind_choices() -> list[tuple[str, Any]]:
    labels = {kind: kinds.label(kind) for kind in kinds.MODELS} | ACCESS_KINDS
    return [_ANY, *((kind, capfirst(label)) for kind, label in labels.items())]


def _days_of(period: str, today: date) -> tuple[date, date]:
    _label, months, back = _PERIODS[period]
    first = ((today.year * 12 + today.month - 1) // months - back) * months
    after = first + months
    return date(first // 12, first % 12 + 1, 1), date(after // 12, after % 12 + 1, 1) - timedelta(days=1)


class TrailFilter(forms.Form):
    record = forms.CharField(label=_("Product, record or request"), required=False, max_length=200)
    person = forms.CharField(label=_("Person"), required=False, max_length=150)
    kind = forms.ChoiceField(label=_("Kind"), required=False, choices=_kind_choices)
    outcome = forms.ChoiceField(label=_("Outcome"), required=False, choices=[_ANY, *AuditEntry.Outcome.choices])
    period = forms.ChoiceField(
        label=_("Period"),
        required=False,
        choices=[("", _("Any time")), *((name, period[0]) for name, period in _PERIODS.items())],
    )
    since = DayField(label=_("From"), required=False, validators=[plausible_date])
    until = DayField(label=_("Through"), required=False, validators=[plausible_date])

    def clean(self) -> None:
        """A date that is given takes the place of that end of the period."""
        data = self.cleaned_data
        if data.get("period"):
            first, last = _days_of(data["period"], timezone.localdate())
            data["since"] = data.get("since") or first
            data["until"] = data.get("until") or last
        if data.get("since") and data.get("until") and data["until"] < data["since"]:
            self.add_error("until", _("The period ends before it begins."))

    def entries(self) -> QuerySet[AuditEntry]:
        entries = AuditEntry.objects.select_related("request")
        if not self.is_valid():
            return entries.none()
        data = self.cleaned_data
        entries = entries.filter(**{name: data[name] for name in ("kind", "outcome") if data[name]})
        if data["person"]:
            entries = entries.filter(self._by_person(data["person"]))
        if data["record"]:
            entries = entries.filter(self._about(data["record"]))
        if data["since"]:
            entries = entries.filter(recorded_at__gte=start_of(data["since"]))
        if data["until"]:
            entries = entries.filter(recorded_at__lt=start_of(data["until"] + timedelta(days=1)))
        return entries

    @cached_property
    def products(self) -> list[str]:
        """Those that the text names, or else those that it finds."""
        text = self.cleaned_data.get("record", "")
        if not text or request_number(text) is not None:
            return []
        return named_products(state.current(), text) or find_products(state.current(), text)

    @property
    def namesakes(self) -> list[str]:
        """What the other accounts that once had the person's name are called now. Their entries are left out."""
        if not (name := self.cleaned_data.get("person")):
            return []
        return [account.name for account in self._bearers(name)[1:] if account.exists]

    @cached_property
    def _accounts(self) -> list[Account]:
        return accounts()

    def _bearers(self, name: str) -> list[Account]:
        """First the one that has the name now. Only an earlier release could give it to several."""
        found = [account for account in reversed(self._accounts) if account.has_had(name)]
        return sorted(found, key=lambda each: (not each.exists, each.name != name, not is_same_name(each.name, name)))

    def _namings(self, name: str) -> list[tuple[str, Q]]:
        """Each name of the account that is meant, with the entries in which it stands for that account."""
        bearers = self._bearers(name)
        if not bearers:
            return [(name, Q())]
        return [(each.name, _during(each) if self._bearers(each.name)[1:] else Q()) for each in bearers[0].namings]

    def _by_person(self, text: str) -> Q:
        found = Q()
        for name, during in self._namings(text):
            named = Q(makers__istartswith=f"{name} ") | Q(makers__iendswith=f" {name}")
            named |= Q(makers__icontains=f" {name} ") | Q(makers__iexact=name) | Q(checker__iexact=name)
            found |= named & during
        return found

    def _about(self, text: str) -> Q:
        if (number := request_number(text)) is not None:
            return Q(request=number)
        found = _of_products(self.products)
        if not named_products(state.current(), text):
            of_deleted = history_if_product(text).entries
            found |= among("pk", of_deleted) if of_deleted else _with_words(Words(text))
        # A user may be called like a product, and is then found under the kind "User".
        if not self.products or self.cleaned_data["kind"] == "users":
            for name, during in self._namings(text):
                found |= Q(kind="users", code=name) & during
        if self.cleaned_data["kind"] in ACCESS_KINDS:
            found |= Q(code__iexact=text)
        return found | Q(code=text.upper())


def _during(naming: Naming) -> Q:
    during = Q()
    if naming.since:
        during &= Q(recorded_at__gte=naming.since)
    if naming.until:
        during &= Q(recorded_at__lte=naming.until)
    return during


def _of_products(products: list[str]) -> Q:
    if len(products) > MOST_HISTORIES:
        return Q(pk__in=of_own_records(AuditEntry.objects.all(), products).values("pk"))
    entries: list[int] = []
    for product in products:
        entries += history_of(product).entries
    return among("pk", entries) | Q(kind=kinds.PRODUCTS, code__in=products)


def _with_words(words: Words) -> Q:
    """All entries of the records that have had these words in their code or name, deleted ones included."""
    named = AuditEntry.objects.order_by().values_list("kind", "code", *map(KT, (*_NAMES, *_ISINS)))
    codes = defaultdict(set)
    for kind, code, *texts in named.distinct():
        if words.are_in_any([code, *texts]):
            codes[kind].add(code)
    found = Q(pk__in=[])
    for kind, of_kind in codes.items():
        found |= Q(kind=kind) & among("code", of_kind)
    return found
