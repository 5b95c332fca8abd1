"""Superusers' pages for webhook subscriptions."""

from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from refdata.access.roles import signed_in
from refdata.api.params import whole_number
from refdata.ledger import bookmarks
from refdata.models import Subscription
from refdata.webhooks import delivery

_EDITED = ("name", "url", "is_active")
_STATE = ("secret", "delivered", "waiting", "last_attempt_at", "last_result", "failures", "next_attempt_at")


class SubscriptionForm(forms.ModelForm):
    def clean_url(self) -> str:
        url: str = self.cleaned_data["url"]
        try:
            parts = urlsplit(url)
            is_usable = parts.username is None and parts.port != 0
        except ValueError:
            is_usable = False
        if not is_usable:
            raise forms.ValidationError(_("Give an http or https address without a user name or password."))
        return url


@admin.register(Subscription)
class SubscriptionAdmin(admin.ModelAdmin):
    form = SubscriptionForm
    actions = None
    list_display = ("name", "url", "is_active", "waiting", "last_attempt_at", "last_result")
    change_form_template = "admin/refdata/subscription_form.html"

    @admin.display(description=gettext_lazy("events waiting"))
    def waiting(self, subscription: Subscription) -> int:
        return bookmarks.now().number - subscription.delivered

    def has_module_permission(self, request: HttpRequest) -> bool:
        return request.user.is_active and signed_in(request).is_superuser

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_module_permission(request)

    has_view_permission = has_change_permission = has_delete_permission = has_add_permission

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return (*_EDITED, *self.get_readonly_fields(request, obj))

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return _STATE if obj else ()

    def save_model(self, request: HttpRequest, obj: Subscription, form: Any, change: bool) -> None:
        """A new subscriber starts from now. An edit is tried at once, and leaves the cursor to the worker."""
        if change:
            obj.next_attempt_at = None
            obj.save(update_fields=[*_EDITED, "next_attempt_at"])
        else:
            obj.delivered = bookmarks.now().number
            obj.save()

    def get_urls(self) -> list[URLPattern]:
        own = []
        for name, view in (("test", self.test), ("replay", self.replay)):
            guarded = self.admin_site.admin_view(require_POST(view))
            own.append(path(f"<int:pk>/{name}/", guarded, name=f"refdata_subscription_{name}"))
        return [*own, *super().get_urls()]

    def _find(self, request: HttpRequest, pk: int) -> Subscription:
        if not self.has_module_permission(request):
            raise PermissionDenied
        return get_object_or_404(Subscription, pk=pk)

    def test(self, request: HttpRequest, pk: int) -> HttpResponse:
        result = delivery.send_test(self._find(request, pk))
        if result.is_success:
            messages.success(request, _("The test arrived: %(result)s.") % {"result": result.text})
        else:
            messages.error(request, _("The test failed: %(result)s.") % {"result": result.text})
        return redirect("admin:refdata_subscription_change", pk)

    def replay(self, request: HttpRequest, pk: int) -> HttpResponse:
        subscription = self._find(request, pk)
        try:
            first = whole_number(1, bookmarks.now().number + 1)(request.POST.get("first", ""))
        except ValueError as error:
            messages.error(request, str(error))
        else:
            delivery.replay(subscription, first)
            messages.success(request, _("Delivery goes on from event %(number)s.") % {"number": first})
        return redirect("admin:refdata_subscription_change", pk)
