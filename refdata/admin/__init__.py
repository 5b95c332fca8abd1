"""The admin. No page in it saves reference data: makers' forms stage changes, and checkers approve them."""

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from refdata.admin import access, change_requests, reference, revisions, trail

__all__ = ["access", "change_requests", "reference", "revisions", "trail"]

admin.site.site_header = admin.site.site_title = "Strikebook"
admin.site.index_title = _("Listing rules and their history")
