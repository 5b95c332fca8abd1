"""Turning a program's items into changes in a draft, with each fault keyed by its item and field."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NotRequired, TypedDict

from django.contrib.auth.models import User
from django.db import transaction
from rest_framework.exceptions import APIException, ValidationError

from refdata import hooks
from refdata.audit.digests import digest_of
from refdata.changes import drafts
from refdata.changes.checks import validation
from refdata.db.locks import Lock, exclusive
from refdata.models import ChangeRequest, IdempotencyKey
from refdata.models.base import Document
from refdata.records import documents, kinds
from refdata.records.documents import Change
from refdata.records.reversals import ActionPlaces
from refdata.records.state import State, overlay

_GENERAL = "non_field_errors"


class Item(TypedDict):
    kind: str
    code: NotRequired[str]
    after: Document | None


class KeyReused(APIException):
    status_code = 422
    default_detail = "This Idempotency-Key was used for another body."


@transaction.atomic
def add_items(user: User, draft: ChangeRequest, items: Sequence[Item]) -> None:
    """All or none."""
    draft = drafts.own(draft, user, ChangeRequest.Status.DRAFT)
    working = drafts.working_state(draft)
    changes = _changes(working, items)
    positions = {(change.kind, change.code): index for index, change in enumerate(changes)}
    errors: dict[Any, Any] = {}
    for problem in validation.introduced(working, list(map(hooks.reviewer().proposed, changes))):
        index = positions.get((problem.kind, problem.code))
        if index is None:
            errors.setdefault(_GENERAL, []).append(validation.describe(problem))
        else:
            field = ".".join(map(str, problem.path)) or _GENERAL
            errors.setdefault(index, {}).setdefault(field, []).append(problem.message)
    if errors:
        raise ValidationError({"items": errors})
    drafts.stage(user=user, draft=draft, changes=changes)


def _changes(working: State, items: Sequence[Item]) -> list[Change]:
    changes: dict[tuple[str, str], Change] = {}
    errors: dict[Any, Any] = {}
    places = ActionPlaces(_with_reversals(working, items))
    for index, item in enumerate(items):
        if item["kind"] == kinds.CORPORATE_ACTIONS:
            item = _placed_action(working, places, item)
        try:
            change = _change(working, item)
            if changes.setdefault((change.kind, change.code), change) is not change:
                raise ValidationError({"code": ["An earlier item has this record."]})
        except ValidationError as error:
            errors[index] = error.detail
    if errors:
        raise ValidationError({"items": errors})
    return list(changes.values())


def _with_reversals(working: State, items: Sequence[Item]) -> State:
    """A reversal counts for the actions among the items, whether it comes before them or after."""
    reversals = []
    for item in items:
        if item["kind"] == kinds.REVERSALS:
            with suppress(ValidationError):  # It is reported in its turn.
                reversals.append(_change(working, item))
    return overlay(working, reversals)


def _placed_action(working: State, places: ActionPlaces, item: Item) -> Item:
    """An item about a reversed action is for the action that takes its place."""
    given = item["after"]
    if given is None:
        return item
    model = kinds.MODELS[item["kind"]]
    named = item.get("code") or given.get("code")
    code = named or model.code_of(given)
    if not places.is_reversed(code):
        return item
    keys = {name: working[item["kind"]][code][name] for name in ("code", *model.key_fields)}
    values = keys | given
    if model.code_of(values) != code or values["code"] != code:
        return item  # It contradicts itself, and is refused for that.
    after = places.placed(values, is_new=not named)
    return Item(kind=item["kind"], code=after["code"], after=after)


def _change(working: State, item: Item) -> Change:
    """Keys that `after` leaves out keep their values. A code that follows from other fields can be left out."""
    kind = item["kind"]
    model = kinds.MODELS[kind]
    given = item["after"]
    code = item.get("code") or model.code_of({"code": "", **(given or {})})
    before = working[kind].get(code)
    if given is None:
        if before is None:
            raise ValidationError({"code": [f"There is no such {kinds.label(kind)} to delete."]})
        return Change(kind, code, before, None)
    after = documents.complete(model, {**(before or {}), "code": code, **given})
    required = [name for name in model.key_fields if not documents.fields(model)[name].blank]
    if missing := [name for name in required if not after[name]]:
        raise ValidationError({name: ["This field is required."] for name in missing})
    if code != model.code_of(after) or code != after["code"]:
        message = f"These values give the code {model.code_of(after)}. A code never changes: delete it and add another."
        raise ValidationError({"code": [message]})
    return Change(kind, code, before, after)


def once(user: User, key: str, body: object, create: Callable[[], ChangeRequest]) -> ChangeRequest:
    """The draft that this user's earlier call with the key made, or else a new one."""
    if not 0 < len(key) <= 255 or not key.isascii() or not key.isprintable():
        raise ValidationError({"Idempotency-Key": ["Give 1 to 255 ASCII characters."]})
    digest = digest_of(body)
    with exclusive(Lock.IDEMPOTENCY):
        earlier = IdempotencyKey.objects.filter(user=user, key=key).first()
        if earlier is None:
            return IdempotencyKey.objects.create(user=user, key=key, digest=digest, request=create()).request
        if earlier.digest != digest:
            raise KeyReused
        return earlier.request
