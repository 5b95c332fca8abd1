"""All that a request's page shows, to its maker, to a checker and after the decision."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext as _

from refdata import hooks
from refdata.access.names import Names
from refdata.access.roles import Role, has_role, signed_in
from refdata.admin.base import page_of
from refdata.admin.requests import typed_work
from refdata.admin.requests.request_forms import CommentForm, DescriptionForm, RejectionForm, marked_warnings
from refdata.changes import decisions, discussion, drafts, queue
from refdata.changes.content import Review
from refdata.changes.outlines import outlines
from refdata.changes.wording.diff import company_of, with_company
from refdata.changes.wording.groups import grouped
from refdata.changes.wording.run_days import run_days
from refdata.errors import WrongPerson
from refdata.models import ChangeItem, ChangeRequest
from refdata.models.auditing.requests import OPEN
from refdata.notation import name_some
from refdata.records import kinds
from refdata.records.concerned_products import product_column, products_named

Status = ChangeRequest.Status
_CODE = re.compile(r"[A-Z0-9]+")
_COMPANIES_OF_A_WARNING = 12


class ShownWarning(NamedTuple):
    mark: str
    text: str
    #: The products that it names by their code alone, each with its company.
    companies: list[tuple[str, str]]
    #: The anchor of the change that it is about, if that is an odd one on this page.
    anchor: str


def request_page(request: HttpRequest, found: ChangeRequest) -> dict[str, Any]:
    review = Review(found)
    names = Names()
    page = page_of(request, review.groups)
    [waiting] = queue.waiting([found])
    impact = review.is_sound and hooks.reviewer().preview(request, review.before, review.after, review.effects)
    return {
        "change_request": found,
        "review": review,
        "waiting": waiting,
        "is_circular": not waiting.outline.counts.keys().isdisjoint([kinds.STRIKE_MODELS, kinds.SCHEDULES]),
        "authors": names.makers(found),
        "decided_by": names.decider(found),
        "page": page,
        "sentences": [group.sentence for group in page],
        "warnings": marked_warnings(review),
        "shown_warnings": _shown_warnings(review, has_anchors=page.number == 1),
        "kept_warnings": None if found.is_open else discussion.kept_warnings(found),
        "impact": impact,
        "run_days": run_days(review.series_impact.rehearsal, review.products),
        "attachments": found.attachments.defer("content"),
        "reworked_as": list(found.reworked_as.all()),
        "other_requests": _other_requests(review) if found.is_open else [],
        **_discussion(found),
        **_since_last_submission(review),
        **_rights(signed_in(request), found),
        **_forms(request, found),
    }


def _discussion(found: ChangeRequest) -> dict[str, Any]:
    entries = discussion.discussion_of(found)
    sent_back = [entry for entry in entries if entry.type == entry.Type.SENT_BACK]
    return {
        "discussion": entries,
        "comments": sum(1 for entry in entries if entry.text),
        "sent_back": sent_back[-1] if sent_back else None,
    }


def _rights(user: User, found: ChangeRequest) -> dict[str, Any]:
    is_maker = has_role(user, Role.MAKER)
    is_own = is_maker and found.owner_id == user.pk
    cannot_decide = _why_not_decide(user, found)
    return {
        "is_maker": is_maker,
        "is_own": is_own,
        "is_current": found == drafts.current_draft(user),
        "is_abandoned": found.is_open and decisions.may_close_abandoned(user, found),
        "may_attach": is_own and found.status == Status.DRAFT,
        "may_take_over": is_maker and not is_own and found.status == Status.DRAFT,
        "may_decide": found.status == Status.SUBMITTED and not cannot_decide,
        "cannot_decide": cannot_decide,
    }


def _why_not_decide(user: User, found: ChangeRequest) -> str:
    try:
        decisions.require_checker(user, found)
    except WrongPerson as error:
        return error.message if has_role(user, Role.CHECKER) else _("Waiting for a checker.")
    return ""


def _forms(request: HttpRequest, found: ChangeRequest) -> dict[str, Any]:
    typed = typed_work.typed_on(request, found)
    described: dict[str, Any] = {name: getattr(found, name) for name in drafts.DESCRIPTION}
    described["is_correction"] = bool(found.correction_reason)
    if any(name in typed for name in typed_work.DESCRIPTION):
        described = {name: typed.get(name, "") for name in typed_work.DESCRIPTION}
    return {
        "ticked": typed.getlist("checked"),
        "description": DescriptionForm(initial=described),
        "rejection": RejectionForm(initial={"comment": typed.get("comment", "")}),
        "remark": CommentForm(initial={"text": typed.get("text", "")}),
    }


def _shown_warnings(review: Review, *, has_anchors: bool) -> list[ShownWarning]:
    anchors: dict[str, str] = {}
    for group in review.groups if has_anchors else ():
        anchors |= {oddity.warning: group.anchor for oddity in group.oddities}
    found = []
    for mark, text in marked_warnings(review):
        named = {code: company_of(review.products, code) for code in _CODE.findall(text)}
        companies = [(code, company) for code, company in named.items() if company and company not in text]
        found.append(ShownWarning(mark, text, companies[:_COMPANIES_OF_A_WARNING], anchors.get(text, "")))
    return found


def _since_last_submission(review: Review) -> dict[str, Any]:
    since = discussion.since_last_submission(review.request)
    if since is None:
        return {"since": None}
    groups = grouped(since.changes, [], review.products, review.after)
    return {"since": since, "since_groups": groups}


def _other_requests(review: Review) -> list[tuple[ChangeRequest, str]]:
    """The open ones about the same products, each with those that it shares."""
    codes = set()
    for change in review.changes:
        codes.update(products_named(change))
    if not codes:
        return []
    others = list(ChangeRequest.objects.filter(status__in=OPEN).exclude(pk=review.request.pk).order_by("id"))
    shared: dict[int, set[str]] = defaultdict(set)
    items = ChangeItem.objects.exclude(request=review.request).annotate(product=product_column())
    for pk, code in items.values_list("request", "product").distinct():
        shared[pk] |= codes & {code}
    groups = _groups_of(review, sorted(codes))
    for pk, outline in outlines(others).items():
        shared[pk] |= outline.converted & (codes | groups)
    found = []
    for other in others:
        if shared[other.pk]:
            found.append((other, name_some([with_company(review.products, c) for c in sorted(shared[other.pk])], 3)))
    return found


def _groups_of(review: Review, codes: Sequence[str]) -> set[str]:
    today = timezone.localdate()
    return {review.products.on(code, today)["group"] for code in codes if code in review.products.first_listed}
