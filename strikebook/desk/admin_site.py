"""The admin's frame, with a menu by job rather than by app."""

import re
from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from django.contrib import messages
from django.contrib.admin import AdminSite
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.response import TemplateResponse
from django.utils.translation import gettext_lazy as _

from refdata.db.migration_state import refuse_newer_database
from refdata.errors import Refused

_NAMES = {
    "AuthToken": _("API tokens"),
    "AccessLog": _("Sign-ins"),
    "AccessFailureLog": _("Failed sign-ins"),
    "AccessAttempt": _("Lockouts"),
}
#: The menu: for each job, its heading and its models. A kind of record names its job itself.
_JOBS = {
    "changes": (_("Changes"), "ChangeRequest"),
    "products": (_("Products"), ""),
    "strikes": (_("Strikes"), ""),
    "expiries": (_("Expiries"), ""),
    "market": (_("Prices and the daily run"), "SettlementPrice Run Series"),
    "audit": (_("Audit"), "AuditEntry Revision AccessLog AccessFailureLog"),
    "access": (_("Access"), "User AuthToken Subscription AccessAttempt"),
}
#: The ends of their routes' names. A preview uses its upload up, and says so.
_ACT_ONCE_ANYWAY = ("logout", "_preview", "_proposal")
_NOT_TYPED = re.compile(r"password|token|digest|_FORMS$|^(draft|next|go|base|revision|checked|_.*)$")


def _records_under(job: str) -> list[str]:
    """The names of their models, in the menu's order."""
    # The admin site is made while the apps load, before their models can be imported.
    from refdata.models import RECORDS

    by_place = sorted(RECORDS, key=lambda model: model.kind.menu_place)
    return [model.__name__ for model in by_place if model.kind.menu == job]


def _act(request: HttpRequest, view: Callable[[], HttpResponse]) -> HttpResponse:
    # The admin site is made while the apps load, before their models can be imported.
    from refdata.admin.acting_once import once

    name = (request.resolver_match and request.resolver_match.url_name) or ""
    return view() if name.endswith(_ACT_ONCE_ANYWAY) else once(request, view)


def _typed(request: HttpRequest) -> list[tuple[str, str]]:
    """What a refused form held, without its secrets and its own bookkeeping."""
    return [(name, text) for name, text in request.POST.dict().items() if text and not _NOT_TYPED.search(name)]


class Site(AdminSite):
    site_header = site_title = "Strikebook"
    index_title = _("My desk")
    enable_nav_sidebar = False

    def admin_view(self, view: Callable[..., Any], cacheable: bool = False) -> Any:
        """No page writes to a newer database or without a good key. That includes Django's own pages for users."""

        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
            try:
                if request.method == "POST" and view != self.logout:
                    refuse_newer_database()
                return _act(request, partial(view, request, *args, **kwargs))
            except Exception as error:
                # Django's pages announce their success before the commit. Reading a message takes it away.
                list(messages.get_messages(request))
                if isinstance(error, Refused):
                    return render(request, "409.html", {"message": error.message, "typed": _typed(request)}, status=409)
                raise

        return super().admin_view(guarded, cacheable)

    def each_context(self, request: HttpRequest) -> dict[str, Any]:
        # The admin site is made while the apps load, before their models can be imported.
        from refdata.access.roles import signed_in
        from strikebook.desk.menu import Menu

        return super().each_context(request) | {"menu": Menu(signed_in(request), request.path)}

    def get_urls(self) -> list[Any]:
        # The admin site is made while the apps load, before their models can be imported.
        from strikebook.desk.routes import desk_routes

        return [*desk_routes(self), *super().get_urls()]

    def password_change(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> TemplateResponse:
        # The admin site is made while the apps load, before their models can be imported.
        from refdata.access.log import changing_password
        from refdata.admin.access import one_at_a_time

        with one_at_a_time(request), changing_password():
            return super().password_change(request, extra_context)

    def index(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> TemplateResponse:
        # The admin site is made while the apps load, before their models can be imported.
        from refdata.access.roles import signed_in
        from strikebook.desk.front_page import front_page

        return super().index(request, front_page(signed_in(request)) | (extra_context or {}))

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        """A model that no job names comes last."""
        remaining = {}
        for app in super().get_app_list(request, app_label):
            for model in app["models"]:
                remaining[model["object_name"]] = model | {"name": _NAMES.get(model["object_name"], model["name"])}
        jobs = []
        for label, (heading, names) in _JOBS.items():
            in_order = [*_records_under(label), *names.split()]
            models = [remaining.pop(name) for name in in_order if name in remaining]
            if label == "access":
                models.extend(remaining.values())
            if models:
                jobs.append({"name": heading, "app_label": label, "app_url": models[0]["admin_url"], "models": models})
        return jobs
