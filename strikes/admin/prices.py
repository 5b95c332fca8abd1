"""The operators' pages for settlement prices: loading, correcting, and deciding on held ones."""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple, cast

from django.conf import settings
from django.contrib import admin, messages
from django.contrib.admin.options import IncorrectLookupParameters
from django.core.exceptions import BadRequest
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.access.roles import Role
from refdata.admin.base import BOTH, POST, csv_download, page_of
from refdata.admin.searching import ProductSearch
from refdata.admin.way_back import way_back
from refdata.db.batches import in_batches
from refdata.errors import Refused
from refdata.files.reading.reader import ReadOptions
from refdata.notation import show_number
from strikes.admin.base import MarketAdmin, Outcome
from strikes.admin.price_forms import DecisionForm, PriceForm, PriceOptionsForm, PriceUploadForm
from strikes.admin.price_list import StandingFilter, standing_of, with_standing
from strikes.admin.product_names import Named, named
from strikes.engine.errors import RuleError
from strikes.models import SettlementPrice
from strikes.prices import storing
from strikes.prices.price_rows import STAFF_COLUMNS, staff_row
from strikes.prices.stored_prices import held_prices
from strikes.proposing import withdrawals
from strikes.rules import snapshot
from strikes.run import readiness
from strikes.run.standing import standing
from strikes.run.trading_products import trading_after
from strikes.run.wrong_strikes import wrong_strikes
from strikes.series import reading

_MOST_URGENT_FIRST = ("held", "corrected", "added")


class PreviewRow(NamedTuple):
    new: storing.NewPrice
    outcome: str
    previous: Decimal | None
    product: Named


@admin.register(SettlementPrice)
class PriceAdmin(ProductSearch, MarketAdmin):
    list_display = ("date", "company", "underlying_month", "amount", "standing", "origin", "recorded_at", "recorded_by")
    list_display_links = ("date",)  # type: ignore[assignment]
    list_filter = (StandingFilter, "made_up", "date")
    search_fields = ("product_id",)
    change_list_template = "admin/strikes/price_list.html"

    @admin.display(description=gettext_lazy("product"), ordering="product_id")
    def company(self, price: SettlementPrice) -> str:
        return cast(Named, vars(price)["named"]).link

    @admin.display(description=gettext_lazy("price"))
    def amount(self, price: SettlementPrice) -> str:
        return show_number(price.price, 2)

    @admin.display(description=gettext_lazy("status"))
    def standing(self, price: SettlementPrice) -> str:
        return standing_of(price)

    @admin.display(description=gettext_lazy("made up"), ordering="made_up")
    def origin(self, price: SettlementPrice) -> str:
        return format_html('<span class="tag warn">{}</span>', _("made up")) if price.made_up else ""

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return with_standing(super().get_queryset(request))

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        shown = super().get_changelist_instance(request)
        book = snapshot.current()
        for price in shown.result_list:
            price.named = named(book, price.product_id)
        return shown

    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            self.route("upload/", self.upload, "upload", BOTH, Role.OPERATOR),
            self.route("upload/<int:upload_id>/", self.preview, "preview", BOTH, Role.OPERATOR),
            self.route("enter/", self.enter, "enter", BOTH, Role.OPERATOR),
            self.route("export.csv", self.export, "export"),
            self.route("held/", self.held, "held"),
            self.route("held/decide/", self.decide, "decide", POST, Role.OPERATOR),
            self.route("<int:pk>/change/", self.show, "change"),
            self.route("<int:pk>/withdraw/", self.withdraw, "withdraw", POST, Role.MAKER),
        ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"held": held_prices().count()})

    def export(self, request: HttpRequest) -> HttpResponseBase:
        """Every version of the prices that the list's search and filters find."""
        try:
            found = self.get_changelist_instance(request).queryset
        except IncorrectLookupParameters as error:
            raise BadRequest from error
        return csv_download(STAFF_COLUMNS, map(staff_row, in_batches(found)), "prices")

    def upload(self, request: HttpRequest) -> HttpResponse:
        note = _("You see a preview first. A price for a day that has one already corrects it.")
        return self.upload_for_preview(request, storing.LAYOUT, _("Load settlement prices"), note, PriceUploadForm)

    def preview(self, request: HttpRequest, upload_id: int) -> HttpResponse:
        form = PriceOptionsForm(request.GET)

        def store(content: bytes, options: ReadOptions) -> Outcome:
            skip_unknown = form.cleaned_data["skip_unknown"]
            found = storing.read_price_file(snapshot.current(), content, options, skip_unknown=skip_unknown)
            loaded = storing.store(found.prices, by=request.user.get_username())
            book = snapshot.current()
            last_day = max((price.date for price in found.prices), default=None)
            most_urgent_first = sorted(loaded.stored, key=lambda stored: _MOST_URGENT_FIRST.index(stored.outcome))
            return Outcome(
                summary=loaded.summary,
                remarks=found.remarks,
                account=found.account,
                rows=[PreviewRow(*stored, named(book, *stored.new.underlying)) for stored in most_urgent_first],
                next_url=self.url("held" if loaded.held else "changelist"),
                needs_attention=bool(loaded.held),
                missing=_without_price(book, last_day) if last_day else [],
                last_day=last_day,
            )

        return self.preview_then_store(request, upload_id, form, storing.LAYOUT, store)

    def enter(self, request: HttpRequest) -> HttpResponse:
        form = PriceForm(request.POST if request.method == "POST" else None, initial=request.GET.dict())
        if not form.is_valid():
            return self.render(request, "admin/strikes/price_form.html", _("Enter or correct one price"), form=form)
        new = form.new_price()
        loaded = storing.store([new], by=request.user.get_username())
        for remark in storing.remarks([new]):
            messages.warning(request, remark)
        if loaded.held:
            messages.warning(request, f"{loaded.summary}.")
            return redirect(self.url("held"))
        messages.success(request, f"{loaded.summary}.")
        if request.GET.get("next") and (back := way_back(request, self.url("changelist"))):
            return redirect(back)
        return redirect(self.url("change", _versions(*new.underlying, new.date)[-1].pk))

    def show(self, request: HttpRequest, pk: int) -> HttpResponse:
        """Every version of the day's price, each with the series that it has listed."""
        price = get_object_or_404(SettlementPrice, pk=pk)
        book = snapshot.current()
        versions = _versions(price.product_id, price.underlying_month, price.date)
        accepted = {each.price: each for each in versions if each.status == SettlementPrice.Status.ACCEPTED}
        listings = []
        for version in accepted.values():
            series = withdrawals.of_price(version).series.select_related("chain", "run").order_by("id")
            if rows := list(reading.rows(book, series)):
                listings.append((version, rows))
        context = {
            "price": price,
            "product": named(book, price.product_id, price.underlying_month),
            "versions": versions,
            "listings": listings,
            "wrong": [
                each for each in wrong_strikes(book, snapshot.today(), price.product_id) if each.price in versions
            ],
            "to_run": _day_to_run(book, price),
        }
        return self.render(request, "admin/strikes/price.html", str(price), **context)

    def withdraw(self, request: HttpRequest, pk: int) -> HttpResponse:
        """All that the price listed, or with `?only=wrong` just what its correction would not have listed."""
        price = get_object_or_404(SettlementPrice, pk=pk)
        mistake = withdrawals.of_price(price)
        if request.GET.get("only") == "wrong":
            ids = []
            for each in wrong_strikes(snapshot.current(), snapshot.today(), price.product_id):
                if each.price == price:
                    ids += [series.pk for series in each.series]
            mistake = replace(mistake, series=mistake.series.filter(pk__in=ids))
        return self.draft_withdrawal(request, mistake, self.url("change", pk))

    def held(self, request: HttpRequest, form: DecisionForm | None = None) -> HttpResponse:
        book = snapshot.current()
        page = page_of(request, held_prices())
        context = {
            "page": page,
            "rows": [(price, named(book, price.product_id, price.underlying_month)) for price in page],
            "due": standing(book).due,
            "form": form or DecisionForm(),
            "ticked": _ticked(request),
            "second_person": settings.STRIKEBOOK_SECOND_PERSON,
        }
        return self.render(request, "admin/strikes/held.html", _("Held prices"), **context)

    def decide(self, request: HttpRequest) -> HttpResponse:
        form = DecisionForm(request.POST)
        confirm = "confirm" in request.POST
        if not form.is_valid():
            return self.held(request, form)
        try:
            by = request.user.get_username()
            count = storing.decide(_ticked(request), confirm=confirm, by=by, reason=form.cleaned_data["reason"])
        except Refused as refusal:
            form.add_error(None, refusal.message)
            return self.held(request, form)
        if count:
            message = _("Prices confirmed: %(count)s.") if confirm else _("Prices discarded: %(count)s.")
            messages.success(request, message % {"count": count})
        else:
            messages.warning(request, _("Tick at least one price that is still held."))
        return redirect(self.url("held"))


def _without_price(book: snapshot.Snapshot, day: date) -> list[Named]:
    """What the run after a day needs, and is neither accepted nor held."""
    held = set(held_prices().filter(date=day).values_list("product", "underlying_month"))
    with suppress(RuleError):
        trading = trading_after(book, day)
        return [named(book, *each) for each in readiness.without_price(trading) if each not in held]
    return []


def _day_to_run(book: snapshot.Snapshot, price: SettlementPrice) -> date | None:
    """The day whose run the price's product is waiting for."""
    due = standing(book).due
    if (
        due
        and price.date == due.eve_of(price.product_id)
        and price.product_id in (*due.unlisted, *due.outdated.products)
    ):
        return due.day
    return None


def _ticked(request: HttpRequest) -> list[int]:
    return [int(text) for text in request.POST.getlist("price") if text.isdecimal() and len(text) < 18]


def _versions(product: str, month: str, day: date) -> list[SettlementPrice]:
    versions = SettlementPrice.objects.filter(product=product, underlying_month=month, date=day)
    return list(with_standing(versions).order_by("id"))
