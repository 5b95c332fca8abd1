"""What the next run will list, for all staff."""

from datetime import date
from typing import Any

from django.contrib.admin import AdminSite
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from refdata.access.roles import has_role
from strikes.admin import run_overview
from strikes.admin.runs import RunForm, day_to_list
from strikes.models import Run, RunNote
from strikes.rules import snapshot
from strikes.run.forecasting import forecast
from strikes.run.trading_products import sitting_out


def routes(site: AdminSite) -> list[URLPattern]:
    @require_safe
    def page(request: HttpRequest) -> HttpResponse:
        if not has_role(request.user):
            raise PermissionDenied
        form = RunForm({"date": request.GET.get("date") or day_to_list().isoformat()})
        context = site.each_context(request) | {"title": _("Forecast of the run"), "form": form}
        if form.is_valid():
            context |= _context(request, form.cleaned_data["date"])
        return TemplateResponse(request, "admin/strikes/forecast.html", context)

    return [path("strikes/run/forecast/", site.admin_view(page), name="forecast")]


def _context(request: HttpRequest, day: date) -> dict[str, Any]:
    """Until the evening's prices are in, the run could list nothing. The last prices then stand in for them."""
    book = snapshot.current()
    [planned] = forecast(book, [day], as_run_today=True)
    stale = {product for product, held in planned.held_back if held.reason == RunNote.Why.STALE_PRICE}
    is_early = day > snapshot.today() and 2 * len(stale) > len(book.products) - len(sitting_out(book, day))
    if is_early:
        [planned] = forecast(book, [day], at_last_prices=True, as_run_today=True)
    runs = Run.objects.filter(date=day, is_import=False)
    return run_overview.of_forecast(request, book, planned) | {"is_early": is_early, "earlier_runs": runs[:5]}
