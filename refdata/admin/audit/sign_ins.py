"""The sign-in log, which auditors read and nobody edits."""

from typing import Any

from axes import admin as axes_admin
from django.contrib import admin
from django.http import HttpRequest

from refdata.access.roles import Role, has_role

# Importing the library's admin has registered these, and ours take their place.
admin.site.unregister([axes_admin.AccessLog, axes_admin.AccessFailureLog])


class _ForAuditors(admin.ModelAdmin):
    actions = None

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return has_role(request.user, Role.AUDITOR)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


@admin.register(axes_admin.AccessLog)
class SignInAdmin(_ForAuditors, axes_admin.AccessLogAdmin):
    pass


@admin.register(axes_admin.AccessFailureLog)
class FailedSignInAdmin(_ForAuditors, axes_admin.AccessFailureLogAdmin):
    pass
