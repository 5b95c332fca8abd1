"""Recording changes to users, roles and tokens in the audit trail, whichever code makes them. No secret is kept."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from django.contrib.auth.models import Group, User
from django.db import transaction
from django.db.models import signals
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from knox.models import AuthToken

from refdata.access.accounts import require_free
from refdata.db.locks import Lock, hold
from refdata.ledger import tables
from refdata.ledger.tables import Table
from refdata.ledger.writing import NewEntry, Type
from refdata.models import AuditEntry, ExternalIdentity
from refdata.models.base import Document
from refdata.records.documents import Change, encode

ACCESS_KINDS = {"users": _("user"), "roles": _("role"), "tokens": _("token")}
ACCESS_FIELDS = {
    "username": _("User name"),
    "first_name": _("First name"),
    "last_name": _("Last name"),
    "email": _("Email address"),
    "is_active": _("Active"),
    "is_staff": _("May use the admin"),
    "is_superuser": _("Superuser"),
    "password_set": _("Password set"),
    "roles": _("Roles"),
    "name": _("Name"),
    "expires_at": _("Expires at"),
}
USER_FIELDS = ("username", "first_name", "last_name", "email", "is_active", "is_staff", "is_superuser")
#: What every sign-in saves. It is not recorded, and so waits for no lock.
_SIGN_IN = {"last_login"}
_CREDENTIALS = {User: tables.PASSWORDS, AuthToken: tables.TOKENS}

_request: ContextVar[HttpRequest | None] = ContextVar("request", default=None)
_is_password_change: ContextVar[bool] = ContextVar("is_password_change", default=False)


def actor_middleware(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Let the record name the person behind a change."""

    def middleware(request: HttpRequest) -> HttpResponse:
        token = _request.set(request)
        try:
            return get_response(request)
        finally:
            _request.reset(token)

    return middleware


@contextmanager
def changing_password() -> Iterator[None]:
    """A user who is saved inside gets the new password and nothing else.

    Django reads the user, waits for the person or the hash, and saves every column, which could undo a deactivation.
    """
    token = _is_password_change.set(True)
    try:
        yield
    finally:
        _is_password_change.reset(token)


def _actor() -> str:
    request = _request.get()
    return (request.user.get_username() or "(sign-in)") if request else "(command)"


def _record(change: Change | None, table: Table | None = None, key: object = None) -> None:
    """`table` and `key` name the credential that has changed, of which the ledger keeps a hash."""
    if change and change.before == change.after:
        change = None
    if change is None and table is None:
        return
    entry = NewEntry(Type.ACCESS, _actor())
    if change:
        stored = AuditEntry.objects.create(
            recorded_at=timezone.now(), outcome="access", makers=entry.by, **vars(change)
        )
        entry.cover(tables.CHANGES, "id = %s", stored.pk)
    if table:
        entry.note(table, [key])
    entry.append()


def _describe(row: Any) -> tuple[str, str, Document]:
    if isinstance(row, User):
        return "users", row.username, {name: getattr(row, name) for name in USER_FIELDS}
    if isinstance(row, Group):
        return "roles", row.name, {"name": row.name}
    return "tokens", token_label(row), {"username": row.user.username, "expires_at": encode(row.expiry)}


def token_label(token: AuthToken) -> str:
    """A name for a token that gives none of it away."""
    return f"{token.user.username[:140]}/{token.digest[:8]}"


def _lock(**kwargs: Any) -> None:
    hold(Lock.ACCESS)


def _before_save(sender: Any, instance: Any, update_fields: frozenset[str] | None, **kwargs: Any) -> None:
    if update_fields == _SIGN_IN:
        return
    _lock()
    instance._as_stored = sender.objects.filter(pk=instance.pk).first() if instance.pk else None
    if sender is User and _is_password_change.get():
        instance.refresh_from_db(fields=[*USER_FIELDS, "last_login"])
    if sender is User and (update_fields is None or "username" in update_fields):
        require_free(instance.username, instance._as_stored.username if instance._as_stored else "")


def _after_save(sender: Any, instance: Any, update_fields: object, **kwargs: Any) -> None:
    if update_fields == _SIGN_IN:
        return
    old, new = instance._as_stored, sender.objects.get(pk=instance.pk)
    kind, code, after = _describe(new)
    before = _describe(old)[2] if old else None
    if sender is User:
        has_new_credential = old is None or old.password != new.password
        if has_new_credential and new.has_usable_password():
            after["password_set"] = True
    else:
        has_new_credential = before != after
    _record(Change(kind, code, before, after), _CREDENTIALS.get(sender) if has_new_credential else None, new.pk)


def _before_delete(instance: Any, **kwargs: Any) -> None:
    _lock()
    instance._deletion = Change(*_describe(instance), None)


def _after_delete(sender: Any, instance: Any, **kwargs: Any) -> None:
    _record(instance._deletion, _CREDENTIALS.get(sender), instance.pk)


def _identity_changed(instance: ExternalIdentity, **kwargs: Any) -> None:
    _record(None, tables.IDENTITIES, instance.pk)


def _membership(instance: Any, action: str, reverse: bool, pk_set: set[int] | None, **kwargs: Any) -> None:
    if action.startswith("pre_"):
        _lock()
        users = [instance] if not reverse else User.objects.filter(pk__in=pk_set or instance.user_set.all())
        instance._memberships = [(user, _roles(user)) for user in users]
    else:
        for user, before in instance._memberships:
            _record(Change("users", user.username, before, _roles(user)))


def _roles(user: User) -> Document:
    return {"roles": sorted(Group.objects.filter(user=user).values_list("name", flat=True))}


def connect() -> None:
    for saved in (User, Group, AuthToken, ExternalIdentity):
        # Django sends a deletion's signals within its transaction, but a save's only after the commit.
        saved.save_base = transaction.atomic(saved.save_base)  # type: ignore[method-assign]
    for model in (User, Group, AuthToken):
        signals.pre_save.connect(_before_save, sender=model)
        signals.post_save.connect(_after_save, sender=model)
        signals.pre_delete.connect(_before_delete, sender=model)
        signals.post_delete.connect(_after_delete, sender=model)
    signals.pre_save.connect(_lock, sender=ExternalIdentity)
    signals.pre_delete.connect(_lock, sender=ExternalIdentity)
    signals.post_save.connect(_identity_changed, sender=ExternalIdentity)
    signals.post_delete.connect(_identity_changed, sender=ExternalIdentity)
    signals.m2m_changed.connect(_membership, sender=User.groups.through)
