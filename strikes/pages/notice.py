"""The exchange's notice, written from the same data that the ladders are computed from."""

from collections.abc import Container, Iterator
from datetime import date
from typing import Any

from django.contrib.admin.views.decorators import staff_member_required
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from refdata.access.roles import has_role
from refdata.changes.content import Review
from refdata.changes.wording.diff import Diff
from refdata.models import ChangeRequest, Revision
from refdata.records import kinds
from refdata.records.documents import Change
from strikes.explaining.band_tables import term_pairs
from strikes.explaining.converted_products import Move, move_of
from strikes.pages.notice_sections import has_closures, sections
from strikes.pages.reference import markets_with_groups
from strikes.pages.viewpoint import Viewpoint, page
from strikes.review.comparing.replaced_models import added_conversions
from strikes.rules.rulebook import Rulebook, optional_date

REDLINED_RECORDS = 500


@page
def notices(view: Viewpoint) -> HttpResponse:
    revisions = Revision.objects.filter(number__lte=view.book.revision).select_related("request")
    return view.render(
        "notices",
        api=f"{reverse('api:revisions')}?",
        page=Paginator(revisions, 50).get_page(view.request.GET.get("page", "")[:9]),
    )


@require_safe
def published(request: HttpRequest, number: int) -> HttpResponse:
    notice = _notice(Review(get_object_or_404(Revision, pk=number).request))
    api = f"{reverse('api:revisions')}?after={number - 1}&through={number}&"
    return render(request, "pages/notice.html", notice | {"api": api})


@require_safe
@staff_member_required
def draft(request: HttpRequest, pk: int) -> HttpResponse:
    if not has_role(request.user):
        raise PermissionDenied
    review = Review(get_object_or_404(ChangeRequest, pk=pk))
    if review.revision:
        return redirect("notice", review.revision.number)
    if not review.is_sound:
        message = _("A notice can be written only for an open request that has no conflicts or errors.")
        return render(request, "400.html", {"message": message}, status=409)
    response = render(request, "pages/notice.html", _notice(review))
    response["Cache-Control"] = "private, no-store"
    return response


def _notice(review: Review) -> dict[str, Any]:
    book, changes = Rulebook(review.after), review.changes
    moves = sorted(_new_moves(review, book), key=lambda move: move.day)
    edited = [
        c.code
        for c in changes
        if c.kind == kinds.STRIKE_MODELS and c.after and c.after["terms"] != (c.before or {}).get("terms")
    ]
    replaced = sorted({(old, move.model) for move in moves for old in move.from_models})
    # A schedule that is new carries its circular's date. Everything else dates from its approval.
    new = (change.after for change in changes if change.kind == kinds.SCHEDULES and not change.before and change.after)
    issued = max(filter(None, (optional_date(schedule["published_on"]) for schedule in new)), default=None)
    issued = issued or timezone.localdate(review.revision.approved_at if review.revision else None)
    moved = {code for move in moves for batch in move.batches for code in batch.products}
    last_day = max((move.day for move in moves), default=issued)
    is_correction = bool(review.request.correction_reason)
    changed_kinds = {change.kind for change in changes}
    return {
        "title": review.request.title,
        "reference": review.request.reference,
        "revision": review.revision,
        "issued": issued,
        # A run back-dates nothing, so even a correction of its records leaves past days alone.
        "corrects_rules": is_correction and bool(changed_kinds - kinds.FOR_THE_RUNS),
        "corrects_series": is_correction and bool(changed_kinds & kinds.FOR_THE_RUNS),
        "moves": moves,
        "days": sorted({move.day for move in moves}),
        "moved_count": len(moved),
        "keeps_existing": any(not move.reaches_existing for move in moves),
        "sections": sections(review),
        "other_effects": list(_beyond(review, moves, moved)),
        "models": [(code, term_pairs(book.model(code))) for code in sorted({*edited, *(move.model for move in moves)})],
        "replaced": [(old, code, term_pairs(book.model(code), book.model(old))) for old, code in replaced],
        "diffs": [Diff(_without_source(change)) for change in changes[:REDLINED_RECORDS]],
        "not_redlined": max(0, len(changes) - REDLINED_RECORDS),
        "markets": markets_with_groups(book, last_day) if moves else [],
        "last_day": last_day,
    }


def _without_source(change: Change) -> Change:
    """A source note says where staff got a rule from. In the operator's own notice it would name another author."""
    return Change(change.kind, change.code, *(side and side | {"source": ""} for side in (change.before, change.after)))


def _new_moves(review: Review, book: Rulebook) -> Iterator[Move]:
    """The conversions that the request adds, each with only the groups and products that it adds."""
    for change in review.changes:
        if change.kind == kinds.SCHEDULES and change.after:
            for conversion in added_conversions(change.before, change.after):
                yield move_of(book, change.code, conversion)


def _beyond(review: Review, moves: list[Move], moved: set[str]) -> Iterator[tuple[str, date | None, list[str]]]:
    """The effects that neither the conversions nor the sections in words account for."""
    days = {move.day for move in moves}
    in_words = _told_in_words(review)
    for effect in review.effects:
        if effect.action == "changed":
            products = [code for code in effect.products if code not in moved or effect.from_date not in days]
            if products := [code for code in products if code not in in_words]:
                yield effect.action, effect.from_date, products
        elif effect.action in ("added", "deleted"):
            yield effect.action, effect.from_date, list(effect.products)


def _told_in_words(review: Review) -> Container[str]:
    """The products for which the sections say all that changes. A correction also says from when it reaches back."""
    changed = {change.kind for change in review.changes if change.before or change.kind == kinds.SCHEDULES}
    if review.request.correction_reason or changed & {kinds.STRIKE_MODELS, kinds.CYCLES, kinds.GROUPS, kinds.SCHEDULES}:
        return ()
    if any(change.kind == kinds.WEEKLY_CYCLES for change in review.changes):
        return ()
    told = set(review.after[kinds.PRODUCTS]) if has_closures(review.changes) else set()
    for effect in review.effects:
        if effect.moved or effect.action == "amended":
            told.update(effect.products)
    for change in review.changes:
        if change.kind == kinds.PRODUCTS and change.before and change.after:
            edited = {name for name, value in change.after.items() if change.before[name] != value}
            if edited - {"no_new_expiries_from", "retired_on", "source"}:
                told.discard(change.code)
            elif edited != {"source"}:
                told.add(change.code)
    return told
