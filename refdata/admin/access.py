"""Users, roles and tokens. Superusers manage users; everyone manages their own tokens; auditors see all."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin, messages
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.forms import AdminUserCreationForm, UserChangeForm
from django.contrib.auth.models import Group, User
from django.core.exceptions import PermissionDenied
from django.db.models import ManyToManyField, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _
from knox import admin as knox_admin
from knox.models import AuthToken

from refdata.access import tokens
from refdata.access.accounts import require_free
from refdata.access.log import token_label
from refdata.access.roles import Role, has_role, signed_in
from refdata.admin.base import BOTH, ViewOnlyAdmin
from refdata.admin.searching import NameOrder, with_words
from refdata.db.locks import Lock, exclusive

# Importing those libraries' admins has registered them, and ours take their place.
admin.site.unregister([User, Group, knox_admin.models.AuthToken])


def one_at_a_time(request: HttpRequest) -> AbstractContextManager[None]:
    """For a page that saves a user: all or nothing, and no other change comes between its reading and its saving."""
    return exclusive(Lock.ACCESS) if request.method == "POST" else nullcontext()


class _NewPersonForm(AdminUserCreationForm):
    def clean_username(self) -> str:
        require_free(self.cleaned_data["username"])
        return super().clean_username()


class PersonForm(UserChangeForm):
    revoke_tokens = forms.BooleanField(
        label=_("Revoke this user's API tokens"),
        required=False,
        help_text=_(
            "This user has tokens that are still valid. They keep working after a new password, and without "
            "“Staff status”, until they expire or the user is deactivated."
        ),
    )

    def clean_username(self) -> str:
        name: str = self.cleaned_data["username"]
        require_free(name, self.instance.username)
        return name


@admin.register(User)
class PeopleAdmin(NameOrder, UserAdmin):
    """Users are deactivated, never deleted, so that history keeps naming them."""

    actions = None
    form = PersonForm
    add_form = _NewPersonForm
    name_fields = ("username",)
    # Four roles need no two-pane picker, and Django's mislabels its search field for screen readers.
    filter_horizontal = ()
    formfield_overrides = {ManyToManyField: {"widget": forms.CheckboxSelectMultiple}}
    list_display = ("username", "email", "roles", "is_active", "is_staff", "is_superuser")

    @admin.display(description=_("Roles"))
    def roles(self, user: User) -> str:
        return ", ".join(sorted(group.name for group in user.groups.all()))

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return super().get_queryset(request).prefetch_related("groups")

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        if search_term.strip():
            queryset = queryset.filter(with_words(queryset, self.search_fields, search_term))
        return queryset, False

    def get_fieldsets(self, request: HttpRequest, obj: User | None = None) -> Any:
        if obj is None:
            return self.add_fieldsets
        secret = ("password",) if self.has_change_permission(request) else ()
        fieldsets = [
            (None, {"fields": ("username", *secret, "first_name", "last_name", "email")}),
            (_("Roles"), {"fields": ("is_active", "is_staff", "groups", "is_superuser")}),
        ]
        if self.has_change_permission(request) and tokens.valid(obj).exists():
            fieldsets.append((_("API tokens"), {"fields": ("revoke_tokens",)}))
        return fieldsets

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        with one_at_a_time(request):
            return super().changeform_view(request, *args, **kwargs)

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if form.cleaned_data.get("revoke_tokens"):
            tokens.revoke(found=AuthToken.objects.filter(user=obj))
            messages.success(request, _("The user's tokens were revoked."))
        elif "is_staff" in form.changed_data and not obj.is_staff:
            self._warn_of_tokens(request, obj)

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        """Django's own log misses most changes, and nothing vouches for it."""
        if not self.has_view_permission(request):
            raise PermissionDenied
        if (user := self.get_object(request, object_id)) is None:
            raise Http404
        query = urlencode({"kind": "users", "record": user.username})
        return redirect(f"{reverse('admin:refdata_auditentry_changelist')}?{query}")

    def user_change_password(self, request: HttpRequest, id: str, form_url: str = "") -> HttpResponse:
        with one_at_a_time(request):
            response = super().user_change_password(request, id, form_url)
        if response.status_code == 302 and (user := self.get_object(request, id)):
            self._warn_of_tokens(request, user)
        return response

    def _warn_of_tokens(self, request: HttpRequest, user: User) -> None:
        if user.is_active and tokens.valid(user).exists():
            message = _("The API tokens of %(user)s still work. You can revoke them on the user's form.")
            messages.warning(request, message % {"user": user})

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return has_role(request.user, Role.AUDITOR)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.has_change_permission(request)

    def has_change_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return request.user.is_active and signed_in(request).is_superuser

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return False


class TokenForm(forms.Form):
    days = forms.IntegerField(label=_("Valid for days"), min_value=1, max_value=tokens.MAX_DAYS)


@admin.register(AuthToken)
class TokenAdmin(ViewOnlyAdmin):
    """Nobody can make a token for another user here: it would let them approve in that user's name."""

    list_display = ("label", "user", "created", "expiry")
    list_select_related = ("user",)
    ordering = ("-created",)

    @admin.display(description=_("token"))
    def label(self, token: AuthToken) -> str:
        return token_label(token)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.is_active

    def has_add_permission(self, request: HttpRequest) -> bool:
        return request.user.is_active

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"title": _("API tokens")})

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        found = super().get_queryset(request)
        return found if has_role(request.user, Role.AUDITOR) else found.filter(user=request.user)

    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            self.route("add/", self.add, "add", BOTH),
            self.route("<slug:pk>/change/", self.revoke, "change", BOTH),
        ]

    def add(self, request: HttpRequest) -> HttpResponse:
        form = TokenForm(request.POST or None, initial={"days": settings.STRIKEBOOK_TOKEN_DAYS})
        token = tokens.issue(user=signed_in(request), days=form.cleaned_data["days"]) if form.is_valid() else None
        return self.render(request, "admin/refdata/token_add.html", _("New API token"), form=form, token=token)

    def revoke(self, request: HttpRequest, pk: str) -> HttpResponse:
        token, user = get_object_or_404(self.get_queryset(request), pk=pk), signed_in(request)
        may_revoke = user.is_superuser or token.user_id == user.pk
        if request.method == "POST":
            if not may_revoke:
                raise PermissionDenied
            tokens.revoke(found=AuthToken.objects.filter(pk=token.pk))
            messages.success(request, _("The token was revoked."))
            return redirect(self.url("changelist"))
        return self.render(request, "admin/refdata/token.html", token_label(token), token=token, may_revoke=may_revoke)
