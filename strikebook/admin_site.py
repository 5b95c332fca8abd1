"""The admin's frame, with sections named for what they hold rather than for the libraries behind them."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.admin import AdminSite
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from refdata.migrated import NewerDatabase, refuse_newer_database

_OWN_APPS = ("refdata", "strikes")
_NAMES = {
    "AuthToken": _("API tokens"),
    "AccessLog": _("Sign-ins"),
    "AccessFailureLog": _("Failed sign-ins"),
    "AccessAttempt": _("Lockouts"),
}


class Site(AdminSite):
    site_header = site_title = "Strikebook"
    index_title = _("Listing rules and their history")

    def admin_view(self, view: Callable[..., Any], cacheable: bool = False) -> Any:
        """No page writes to a newer database, and that includes Django's own pages for users and tokens."""

        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
            try:
                if request.method == "POST" and view != self.logout:
                    refuse_newer_database()
            except NewerDatabase as refusal:
                return render(request, "400.html", {"message": refusal.message}, status=409)
            return view(request, *args, **kwargs)

        return super().admin_view(guarded, cacheable)

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        apps = {app["app_label"]: app for app in super().get_app_list(request, app_label)}
        own = [apps.pop(label) for label in _OWN_APPS if label in apps]
        models = [m | {"name": _NAMES.get(m["object_name"], m["name"])} for app in apps.values() for m in app["models"]]
        return own + [app | {"name": _("Access"), "models": models} for app in list(apps.values())[:1]]
