"""Who may do what follows from four groups, and from nothing else. A superuser has every role."""

from typing import cast

from django.contrib.auth.models import AnonymousUser, Group, User
from django.db.models import TextChoices
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _


class Role(TextChoices):
    MAKER = "maker", _("Maker")
    CHECKER = "checker", _("Checker")
    AUDITOR = "auditor", _("Auditor")
    OPERATOR = "operator", _("Operator")


def create_roles() -> None:
    for role in Role.values:
        Group.objects.get_or_create(name=role)


def has_role(user: User | AnonymousUser, *roles: Role) -> bool:
    """Whether the user has one of these roles or, if none is named, any role at all."""
    if not user.is_active:
        return False
    if "_roles" not in vars(user):
        vars(user)["_roles"] = set(Role.values if user.is_superuser else user.groups.values_list("name", flat=True))
    return not vars(user)["_roles"].isdisjoint(roles or Role.values)


def signed_in(request: HttpRequest) -> User:
    """The user of a request that has passed a permission check."""
    return cast(User, request.user)
