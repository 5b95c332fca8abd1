"""What our routes are measured against: the limit of this stack, and the obvious way to write them."""

from datetime import date
from decimal import Decimal

from django.db.models import Q
from django.urls import path
from rest_framework.authentication import BasicAuthentication, SessionAuthentication
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from refdata import models
from refdata.notation import plain
from refdata.records import state
from strikes.engine.days.calendars import Calendar
from strikes.engine.expiring.cycles import Cycle
from strikes.engine.expiring.expiries import ExpiryRules, Family
from strikes.engine.products import ProductRules
from strikes.engine.strike_models.conversions import Conversion, ModelTimeline
from strikes.engine.strike_models.grids import Band, Grid
from strikes.engine.strike_models.ladders import StrikeModel, Term
from strikes.rules.snapshot import expiry_fields


class Empty(APIView):
    """DRF's own defaults, and nothing to do."""

    authentication_classes = [SessionAuthentication, BasicAuthentication]
    permission_classes = [AllowAny]
    throttle_classes = []

    def get(self, request: Request, code: str) -> Response:
        return Response({})


class ThroughTheOrm(Empty):
    """An equity product's ladders, with its rules read from the live tables on each request."""

    def get(self, request: Request, code: str) -> Response:
        price, day = Decimal(request.GET["price"]), date.fromisoformat(request.GET["date"])
        ladders = []
        for live in _rules(code).on(day):
            ladder = live.term.ladder(price)
            strikes = [{"strike": plain(s, 2), "call": ladder.call(s), "put": ladder.put(s)} for s in ladder.strikes]
            prices = {"price": plain(price, 2), "atm": plain(ladder.atm, 2), "lepo": live.lepo and plain(live.lepo)}
            ladders.append(expiry_fields(live) | prices | {"strikes": strikes})
        return Response({"product": code, "date": day, "revision": state.latest().number, "ladders": ladders})


def _rules(code: str) -> ProductRules:
    product = models.Product.objects.select_related("group", "cycle__calendar").get(pk=code)
    group, cycle, stored = product.group, product.cycle, product.cycle.calendar
    assert group
    holidays = frozenset(stored.holidays.values_list("date", flat=True))
    calendar = Calendar(stored.code, stored.first_year, stored.last_year, holidays)
    named = models.Conversion.objects.filter(Q(groups__group=group) | Q(products__product=product))
    steps = list(named.order_by("effective_date").values_list("effective_date", "model").distinct())
    built = {code: _model(code) for code in {group.starting_model_id, *(code for _day, code in steps)}}
    months = Cycle(cycle.monthly, cycle.quarterly, cycle.half_yearly, cycle.yearly)
    return ProductRules(
        ExpiryRules(Family.EQUITY, months, calendar, calendar, lepo_expiries=cycle.lepo_expiries),
        ModelTimeline(built[group.starting_model_id], tuple(Conversion(day, built[code]) for day, code in steps)),
    )


def _model(code: str) -> StrikeModel:
    terms = []
    for term in models.Term.objects.filter(model=code).prefetch_related("bands"):
        bands = sorted((Band(b.lower, b.upper, b.interval) for b in term.bands.all()), key=lambda band: band.lower)
        terms.append(Term(term.months, term.strikes_each_side, Grid(tuple(bands))))
    return StrikeModel(code, tuple(sorted(terms, key=lambda term: term.months or 9999)))


urlpatterns = [path("baseline/empty/<code>/", Empty.as_view()), path("baseline/orm/<code>/", ThroughTheOrm.as_view())]
