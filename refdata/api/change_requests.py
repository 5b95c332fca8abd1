"""Change requests for staff's scripts: the same steps and refusals as in the admin."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Annotated, Any, TypedDict

from django.contrib.auth.models import User
from django.db import transaction
from django.http import HttpResponseBase
from django.urls import reverse
from drf_spectacular.utils import OpenApiExample, OpenApiParameter, extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.request import Request

from refdata.access.names import Names
from refdata.access.roles import signed_in
from refdata.api import proposals
from refdata.api import schema as s
from refdata.api.base import ApiView
from refdata.api.guards import HasAnyRole
from refdata.api.paging import Pager
from refdata.api.params import Params, one_of, whole_number
from refdata.api.revisions import ACTION, ChangedRecord  # noqa: F401 (ACTION was released here too)
from refdata.api.serializers import DraftSerializer, ItemsSerializer
from refdata.audit.digests import content_digest
from refdata.changes import decisions, drafts
from refdata.changes.content import Review, stored_changes_of
from refdata.changes.wording.diff import Diff, Line
from refdata.hooks import Effect, RehearsalDay, SeriesCounts
from refdata.models import ChangeRequest
from refdata.models.base import Document
from refdata.records import kinds
from refdata.records.documents import Change


class _Item(ChangedRecord):
    before: Document | None
    after: Document | None
    diff: list[Annotated[Line, "DiffLine"]]


class _ListedChangeRequest(TypedDict):
    title: str
    reason: str
    reference: str
    correction_reason: str
    comment: str
    digest: str
    id: int
    status: Annotated[str, ChangeRequest.Status]
    makers: list[str]
    decided_by: str | None
    submitted_at: datetime | None
    decided_at: datetime | None
    revision: int | None
    items: list[_Item]


class _Effect(TypedDict):
    products: list[str]
    action: str
    from_date: date | None
    ladders_from: date | None


class _Rehearsal(TypedDict):
    days: list[RehearsalDay]
    products: int
    products_left_out: int


class _Impact(TypedDict):
    revision: int
    effects: list[_Effect]
    series: SeriesCounts
    warnings: list[str]
    rehearsal: _Rehearsal


class _ChangeRequest(_ListedChangeRequest):
    conflicts: list[str]
    problems: list[str]
    warnings: list[str]
    corrects_from: date | None
    impact: _Impact | None


_DETAIL = s.shape(_ChangeRequest)
_DESCRIPTION = dict.fromkeys(drafts.DESCRIPTION, s.TEXT)
_KIND = s.named("Kind", s.enum(*kinds.MODELS))
_NEW_ITEMS = s.array(s.named("NewItem", s.record({"code": s.TEXT}, kind=_KIND, after=s.nullable(s.OBJECT))))
_EXAMPLE = {"title": "A new name", "items": [{"kind": "products", "code": "AXA", "after": {"name": "AXA SA"}}]}
_REQUESTS = ChangeRequest.objects.select_related("decided_by", "revision").prefetch_related("authors")


def _present(requests: list[ChangeRequest]) -> list[_ListedChangeRequest]:
    changes = stored_changes_of(requests)
    names = Names()
    return [
        _ListedChangeRequest(
            id=request.pk,
            status=request.status,
            title=request.title,
            reason=request.reason,
            reference=request.reference,
            correction_reason=request.correction_reason,
            comment=request.comment,
            makers=names.makers(request),
            decided_by=names.decider(request),
            submitted_at=request.submitted_at,
            decided_at=request.decided_at,
            revision=request.revision.number if hasattr(request, "revision") else None,
            digest=content_digest(request, changes[request.pk]),
            items=[_item(change) for change in changes[request.pk]],
        )
        for request in requests
    ]


def _item(change: Change) -> _Item:
    return _Item(
        kind=change.kind,
        code=change.code,
        before=change.before,
        after=change.after,
        action=change.action,
        diff=Diff(change).lines,
    )


def _effect(effect: Effect) -> _Effect:
    return _Effect(
        products=list(effect.products),
        action=effect.action,
        from_date=effect.from_date,
        ladders_from=effect.ladders_from,
    )


def _impact(review: Review) -> _Impact | None:
    if not review.request.is_open or not review.is_sound:
        return None
    rehearsal = review.series_impact.rehearsal
    return _Impact(
        revision=review.version.number,
        effects=[_effect(effect) for effect in review.effects],
        series=review.series_impact.counts,
        warnings=review.warnings,
        rehearsal=_Rehearsal(
            days=list(rehearsal.days), products=rehearsal.products, products_left_out=rehearsal.products_left_out
        ),
    )


class StaffView(ApiView):
    permission_classes = [HasAnyRole]
    formats = ("json",)

    def find(self, pk: int) -> ChangeRequest:
        if (found := _REQUESTS.filter(pk=pk).first()) is None:
            raise NotFound("There is no such change request.")
        return found

    def detail(self, pk: int) -> HttpResponseBase:
        review = Review(found := self.find(pk))
        answer: _ChangeRequest = {
            **_present([found])[0],
            "conflicts": review.conflicts if found.is_open else [],
            "problems": review.problems if found.is_open else [],
            "warnings": review.warnings,
            "corrects_from": review.corrects_from if found.is_open else None,
            "impact": _impact(review),
        }
        return self.answer(answer)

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
        responses=s.responses(s.named("ChangeRequestPage", s.page(s.shape(_ListedChangeRequest))), 403),
    )
    def get(self, request: Request) -> HttpResponseBase:
        params = self.query()
        pager, status = Pager(request, params, 20), params.get("status", one_of(*ChangeRequest.Status.values))
        cursor = params.get("cursor", whole_number(0))
        params.check()
        found = _REQUESTS.filter(status=status) if status else _REQUESTS.all()
        return self.answer(pager.page_below(found, cursor, _present))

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
    )
}
