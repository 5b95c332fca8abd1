"""The admin's frame, with sections named for what they hold rather than for the libraries behind them."""

from typing import Any

from django.contrib.admin import AdminSite
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

_OWN_APPS = ("refdata", "strikes")
_NAMES = {"AuthToken": _("API tokens")}


class Site(AdminSite):
    site_header = site_title = "Strikebook"
    index_title = _("Listing rules and their history")

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        apps = {app["app_label"]: app for app in super().get_app_list(request, app_label)}
        own = [apps.pop(label) for label in _OWN_APPS if label in apps]
        models = [m | {"name": _NAMES.get(m["object_name"], m["name"])} for app in apps.values() for m in app["models"]]
        return own + [app | {"name": _("Access"), "models": models} for app in list(apps.values())[:1]]
