from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.access.roles import Role
from refdata.admin.base import BOTH, POST, page_of
from refdata.files.reader import ReadOptions
from refdata.notation import show_number
from strikes import snapshot
from strikes.admin.base import MarketAdmin
from strikes.listing import prices
from strikes.listing.stored_prices import held_prices
from strikes.models import SettlementPrice


@admin.register(SettlementPrice)
class PriceAdmin(MarketAdmin):
    list_display = ("date", "product", "underlying_month", "amount", "status", "made_up", "recorded_at", "recorded_by")
    list_filter = ("status", "made_up", "date")
    search_fields = ("=product__code",)
    change_list_template = "admin/strikes/price_list.html"

    @admin.display(description=gettext_lazy("price"))
    def amount(self, price: SettlementPrice) -> str:
        return show_number(price.price, 2)

    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            self.route("upload/", self.upload, "upload", BOTH, Role.OPERATOR),
            self.route("held/", self.held, "held"),
            self.route("held/decide/", self.decide, "decide", POST, Role.OPERATOR),
        ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"held": held_prices().count()})

    def upload(self, request: HttpRequest) -> HttpResponse:
        def load(content: bytes, options: ReadOptions) -> HttpResponse:
            found, remarks = prices.read_prices(snapshot.current(), content, options)
            loaded = prices.store(found, by=request.user.get_username())
            (messages.warning if loaded.held else messages.success)(request, " ".join([f"{loaded.summary}.", *remarks]))
            return redirect(self.url("held" if loaded.held else "changelist"))

        return self.take_file(request, prices.LAYOUT, load, _("Load settlement prices"), action=_("Load"))

    def held(self, request: HttpRequest) -> HttpResponse:
        return self.render(request, "admin/strikes/held.html", _("Held prices"), page=page_of(request, held_prices()))

    def decide(self, request: HttpRequest) -> HttpResponse:
        ids = [int(text) for text in request.POST.getlist("price") if text.isdecimal() and len(text) < 18]
        confirm = "confirm" in request.POST
        count = prices.decide(ids, confirm=confirm, by=request.user.get_username())
        if count:
            message = _("Prices confirmed: %(count)s.") if confirm else _("Prices discarded: %(count)s.")
            messages.success(request, message % {"count": count})
        else:
            messages.warning(request, _("Tick at least one price that is still held."))
        return redirect(self.url("held"))
