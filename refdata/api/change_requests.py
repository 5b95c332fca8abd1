"""Change requests for staff's scripts: the same steps and refusals as in the admin."""

from collections.abc import Callable
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.http import HttpResponseBase
from django.urls import reverse
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.request import Request

from refdata.access.roles import signed_in
from refdata.api import proposals, request_answers
from refdata.api import schema as s
from refdata.api.base import ApiView
from refdata.api.guards import HasAnyRole
from refdata.api.paging import Pager
from refdata.api.params import Params, one_of, whole_number
from refdata.api.revisions import ACTION, ChangedRecord  # noqa: F401 (released here too)
from refdata.api.serializers import DraftSerializer, ItemsSerializer
from refdata.changes import decisions, discussion, drafts
from refdata.models import ChangeRequest
from refdata.records import kinds

_DETAIL = request_answers.DETAIL
_DESCRIPTION = dict.fromkeys(drafts.DESCRIPTION, s.TEXT)
_KIND = s.named("Kind", s.enum(*kinds.MODELS))
_NEW_ITEMS = s.array(s.named("NewItem", s.record({"code": s.TEXT}, kind=_KIND, after=s.nullable(s.OBJECT))))
_EXAMPLE = {"title": "A new name", "items": [{"kind": "products", "code": "AXA", "after": {"name": "AXA SA"}}]}
_REQUESTS = ChangeRequest.objects.select_related("decided_by", "revision").prefetch_related("authors")


class StaffView(ApiView):
    permission_classes = [HasAnyRole]
    formats = ("json",)

    def find(self, pk: int) -> ChangeRequest:
        if (found := _REQUESTS.filter(pk=pk).first()) is None:
            raise NotFound("There is no such change request.")
        return found

    def detail(self, pk: int) -> HttpResponseBase:
        return self.answer(request_answers.in_detail(self.find(pk)))

    def tagged(self, content: bytes, content_type: str) -> HttpResponseBase:
        response = super().tagged(content, content_type)
        response["Cache-Control"] = "private, no-cache"
        return response


class RequestList(StaffView):
    @extend_schema(
        operation_id="change-requests-list",
        summary="Change requests, newest first",
        tags=["Changes"],
        parameters=[
            s.query("status", s.shape(ChangeRequest.Status), "Only requests with this status."),
            *s.PAGING,
            s.CURSOR,
        ],
        responses=s.responses(s.named("ChangeRequestPage", s.page(request_answers.LISTED)), 403),
    )
    def get(self, request: Request) -> HttpResponseBase:
        params = self.query()
        pager, status = Pager(request, params, 20), params.get("status", one_of(*ChangeRequest.Status.values))
        cursor = params.get("cursor", whole_number(0))
        params.check()
        found = _REQUESTS.filter(status=status) if status else _REQUESTS.all()
        return self.answer(pager.page_below(found, cursor, request_answers.listed))

    @extend_schema(
        operation_id="change-requests-create",
        summary="Start a draft, with or without items",
        description="Keys left out of `after` keep their values, and null deletes the record.",
        tags=["Changes"],
        parameters=[
            OpenApiParameter("Idempotency-Key", s.TEXT, "header", description="A retry makes no second draft.")
        ],
        request={"application/json": s.named("NewDraft", s.record(_DESCRIPTION | {"items": _NEW_ITEMS}))},
        examples=[OpenApiExample("A new name", _EXAMPLE, request_only=True)],
        responses=s.responses(_DETAIL, 403, 409, 413, 415, 422, status=201),
    )
    def post(self, request: Request) -> HttpResponseBase:
        self.is_strict = True
        self.query().check()
        user = signed_in(request)
        drafts.require_maker(user)
        body = DraftSerializer().run_validation(self.body().values)

        @transaction.atomic
        def create() -> ChangeRequest:
            draft = drafts.start(user=user, **{name: body.get(name, "") for name in drafts.DESCRIPTION})
            proposals.add_items(user, draft, body.get("items", []))
            return draft

        key = request.headers.get("Idempotency-Key")
        draft = create() if key is None else proposals.once(user, key, body, create)
        response = self.detail(draft.pk)
        response.status_code = 201
        response["Location"] = reverse("api:change-request", args=[draft.pk])
        return response


class Items(StaffView):
    is_strict = True

    @extend_schema(
        operation_id="change-requests-add-items",
        summary="Add items to your draft, or change them further",
        tags=["Changes"],
        request={"application/json": s.named("NewItems", s.record(items=_NEW_ITEMS))},
        responses=s.responses(_DETAIL, 403, 409, 413, 415),
    )
    def post(self, request: Request, id: int) -> HttpResponseBase:
        self.query().check()
        draft = self.find(id)
        drafts.require_owner(signed_in(request), draft)
        proposals.add_items(signed_in(request), draft, ItemsSerializer().run_validation(self.body().values)["items"])
        return self.detail(id)


class OneItem(StaffView):
    is_strict = True

    @extend_schema(
        operation_id="change-requests-drop-item",
        summary="Drop an item from your draft",
        tags=["Changes"],
        parameters=[OpenApiParameter("kind", _KIND, "path"), s.code_in_path("AXA")],
        responses=s.responses(_DETAIL, 403, 409, 413),
    )
    def delete(self, request: Request, id: int, kind: str, code: str) -> HttpResponseBase:
        self.query().check()
        draft = self.find(id)
        drafts.require_owner(signed_in(request), draft)
        if draft.is_open and not draft.items.filter(kind=kind, code=code.upper()).exists():
            raise NotFound("The request has no such item.")
        drafts.drop(user=signed_in(request), draft=draft, kind=kind, code=code.upper())
        return self.detail(id)


class RequestDetail(StaffView):
    @extend_schema(
        operation_id="change-requests-detail",
        summary="One change request, with its diffs and the digest that approves it",
        tags=["Changes"],
        responses=s.responses(_DETAIL, 403),
    )
    def get(self, request: Request, id: int) -> HttpResponseBase:
        self.query().check()
        return self.detail(id)


def _text(name: str) -> Callable[[str], str]:
    field: Any = ChangeRequest._meta.get_field(name)

    def read(text: str) -> str:
        if len(text) > field.max_length or (field.get_internal_type() == "CharField" and not text.isprintable()):
            raise ValueError(f"Give plain text of at most {field.max_length} characters.")
        return text

    return read


def _submit(user: User, request: ChangeRequest, body: Params) -> None:
    given = {name: text for name in drafts.DESCRIPTION if (text := body.get(name, _text(name))) is not None}
    body.check()
    decisions.submit(user=user, request=request, **given)


def _approve(user: User, request: ChangeRequest, body: Params) -> None:
    decisions.require_checker(user, request)
    digest = body.get("digest", str, required=True)
    revision = body.get("revision", whole_number(0))
    comment = body.get("comment", _text("comment"))
    body.check()
    decisions.approve(user=user, request=request, digest=digest or "", revision=revision, comment=comment or "")


def _reject(user: User, request: ChangeRequest, body: Params) -> None:
    comment = body.get("comment", _text("comment"))
    body.check()
    decisions.reject(user=user, request=request, comment=comment or "")


def _send_back(user: User, request: ChangeRequest, body: Params) -> None:
    comment = body.get("comment", _text("comment"))
    body.check()
    decisions.send_back(user=user, request=request, comment=comment or "")


def _take_over(user: User, request: ChangeRequest, body: Params) -> None:
    body.check()
    drafts.take_over(user=user, draft=request)


def _comment(user: User, request: ChangeRequest, body: Params) -> None:
    text = body.get("text", str, required=True)
    body.check()
    discussion.comment(user=user, request=request, text=text or "")


def _withdraw(user: User, request: ChangeRequest, body: Params) -> None:
    body.check()
    decisions.withdraw(user=user, request=request)


def _step(name: str, summary: str, take: Callable[[User, ChangeRequest, Params], None], body: Any) -> type[StaffView]:
    class Step(StaffView):
        @extend_schema(
            operation_id=f"change-requests-{name}",
            summary=summary,
            tags=["Changes"],
            request={"application/json": body} if body else None,
            responses=s.responses(_DETAIL, 403, 409, 413, 415),
        )
        def post(self, request: Request, id: int) -> HttpResponseBase:
            self.params(request.query_params).check()
            has_body = request.META.get("CONTENT_LENGTH") not in (None, "", "0")
            take(signed_in(request), self.find(id), self.body() if has_body else Params({}))
            return self.detail(id)

    return Step


_REVIEWED = {"description": "The `impact.revision` that you reviewed. Default: the one current at submission."}
_APPROVAL = s.record({"revision": s.INTEGER | _REVIEWED, "comment": s.TEXT}, digest=s.TEXT)
STEPS = {
    name: _step(name, summary, take, body)
    for name, summary, take, body in (
        ("submit", "Submit your draft", _submit, s.named("Submission", s.record(_DESCRIPTION))),
        ("approve", "Approve exactly the content with this digest", _approve, s.named("Approval", _APPROVAL)),
        ("reject", "Reject with a comment", _reject, s.named("Rejection", s.record(comment=s.TEXT))),
        ("withdraw", "Withdraw your request", _withdraw, None),
        ("send-back", "Send back to its maker as a draft", _send_back, s.named("SendBack", s.record(comment=s.TEXT))),
        ("take-over", "Make a colleague's draft yours", _take_over, None),
        ("comments", "Add to an open request's discussion", _comment, s.named("NewComment", s.record(text=s.TEXT))),
    )
}
