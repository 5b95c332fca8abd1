"""Applying a circular. Every button sends the page's input, which goes into the draft or else waits in the session."""

from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple

from django.contrib import messages
from django.contrib.admin import AdminSite
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from refdata.access.roles import Role, has_role, signed_in
from refdata.admin.base import BOTH
from refdata.admin.draft_choice import refuse_if_taken_over
from refdata.errors import Refused
from refdata.models import ChangeRequest
from refdata.records import state
from strikes.admin.circular.attaching import Attaching
from strikes.admin.circular.describing import CircularForm, Describing, start_circular
from strikes.admin.circular.draft import Circular
from strikes.admin.circular.stages import Stages
from strikes.admin.circular.step import Step
from strikes.admin.circular.submitting import Submitting
from strikes.admin.circular.tables import Tables
from strikes.admin.circular.unsaved import Typed, Unsaved

_STEPS: dict[str, type[Step]] = {step.slug: step for step in (Describing, Tables, Stages, Attaching, Submitting)}
_REQUIRED = (Describing.slug, Tables.slug, Stages.slug)
_OFFERED_DRAFTS = 10


class _Marker(NamedTuple):
    """A step in the row at the top of the page."""

    slug: str
    label: str
    summary: str = ""
    has_unsaved: bool = False

    @property
    def holds_back(self) -> bool:
        return self.has_unsaved or (self.slug in _REQUIRED and not self.summary)


def routes(site: AdminSite) -> list[URLPattern]:
    def for_makers(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
        @require_http_methods(list(BOTH))
        @wraps(view)
        def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponse:
            if not has_role(request.user, Role.MAKER):
                raise PermissionDenied
            return view(site, request, **kwargs)

        return site.admin_view(guarded)

    return [
        path("circular/", for_makers(_begin), name="circular"),
        path("circular/<int:pk>/", for_makers(_continue), name="circular_resume"),
        path("circular/<int:pk>/<slug:slug>/", for_makers(_continue), name="circular_step"),
    ]


def _begin(site: AdminSite, request: HttpRequest) -> HttpResponse:
    maker = signed_in(request)
    unsaved = Unsaved(request.session, None)
    if request.method == "POST":
        return _start(request, unsaved)
    kept = unsaved.of(Describing.slug)
    begun = ChangeRequest.objects.filter(owner=maker, status=ChangeRequest.Status.DRAFT).exclude(reference="")
    context = {
        "form": CircularForm(kept.typed if kept else None, state=state.current(), label_suffix=""),
        "begun": begun.order_by("-touched_at")[:_OFFERED_DRAFTS],
        "markers": [_Marker(step.slug, step.label) for step in _STEPS.values()],
    }
    return _render(site, request, Describing.slug, context)


def _start(request: HttpRequest, unsaved: Unsaved) -> HttpResponse:
    typed = _typed(request)
    form = CircularForm(typed, state=state.current())
    if not form.is_valid():
        unsaved.keep(Describing.slug, typed, shows_errors=True)
        return redirect("admin:circular")
    draft = start_circular(user=signed_in(request), **form.cleaned_data)
    unsaved.forget_all()
    circular = Circular(signed_in(request), draft, Unsaved(request.session, draft.pk))
    typed["reason"] = typed.get("reason") or draft.reason
    return _take(request, Describing(circular, typed, is_bound=True))


def _continue(site: AdminSite, request: HttpRequest, pk: int, slug: str = "") -> HttpResponse:
    maker = signed_in(request)
    draft = get_object_or_404(ChangeRequest, pk=pk)
    refuse_if_taken_over(request, draft)
    if draft.status != ChangeRequest.Status.DRAFT or draft.owner_id != maker.pk:
        messages.warning(request, _("This is not a draft of yours, so its steps are closed."))
        return redirect(draft)
    circular = Circular(maker, draft, Unsaved(request.session, pk))
    if not slug:
        waiting = [marker.slug for marker in _markers(circular) if marker.holds_back]
        return redirect(_url(circular, waiting[0] if waiting else Submitting.slug))
    if slug not in _STEPS:
        raise Http404
    if request.method == "POST":
        return _take(request, _STEPS[slug](circular, _typed(request), is_bound=True))
    return _show(site, request, circular, slug)


def _show(site: AdminSite, request: HttpRequest, circular: Circular, slug: str) -> HttpResponse:
    kept = circular.unsaved.of(slug)
    step = _STEPS[slug](circular, kept.typed, is_bound=kept.shows_errors) if kept else _STEPS[slug](circular)
    markers = _markers(circular)
    context = {
        "draft": circular.draft,
        "markers": markers,
        "unfinished": [marker for marker in markers if marker.holds_back and marker.slug != slug],
        "has_errors": step.is_bound and not step.check(),
        "may_discard": kept is not None and bool(step.summary),
    }
    return _render(site, request, slug, context | step.context(request))


def _take(request: HttpRequest, step: Step) -> HttpResponse:
    """The button's value is a step to go to, "next", "submit", "discard", or one of the step's own actions."""
    circular = step.circular
    action = request.POST.get("go", "next")
    here = _url(circular, step.slug)
    if action == "discard":
        circular.unsaved.forget(step.slug)
        return redirect(here)
    elsewhere = _url(circular, action) if action in _STEPS else None
    try:
        step.take_files(request, action)
        if (edited := step.edited(request, action)) is not None:
            _take_edit(step, edited, action)
            return redirect(elsewhere or here + ("#newest" if action == "add" else ""))
        if elsewhere and step.is_untouched:
            circular.unsaved.forget(step.slug)
        elif not _save(step, shows_errors=True):
            return redirect(elsewhere or here)
        if action == "submit" and isinstance(step, Submitting):
            return _submit(request, step)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(here)
    if action == "next":
        return redirect(_url(circular, _neighbour(step.slug, 1) or step.slug))
    return redirect(elsewhere or here)


def _take_edit(step: Step, edited: Typed, action: str) -> None:
    """A row that was just added is still empty, so the draft gets the rows before it."""
    if action == "add":
        _save(step, shows_errors=False)
        step.circular.unsaved.keep(step.slug, edited, shows_errors=False)
    else:
        _save(type(step)(step.circular, edited, is_bound=True), shows_errors=False)


def _save(step: Step, *, shows_errors: bool) -> bool:
    """The input is kept first, so that it outlasts a refusal too."""
    unsaved = step.circular.unsaved
    unsaved.keep(step.slug, step.typed, shows_errors=shows_errors)
    if not step.check():
        return False
    step.save()
    unsaved.forget(step.slug)
    return True


def _submit(request: HttpRequest, step: Submitting) -> HttpResponse:
    circular = step.circular
    for marker in _markers(circular):
        if marker.holds_back:
            messages.error(request, _("Finish this step before you submit."))
            return redirect(_url(circular, marker.slug))
    step.submit()
    circular.unsaved.forget_all()
    messages.success(request, _("Submitted for approval."))
    return redirect(circular.draft)


def _typed(request: HttpRequest) -> Typed:
    return {name: str(value) for name, value in request.POST.items() if name not in ("csrfmiddlewaretoken", "go")}


def _markers(circular: Circular) -> list[_Marker]:
    markers = []
    for slug, step in _STEPS.items():
        markers.append(_Marker(slug, step.label, step(circular).summary, circular.unsaved.of(slug) is not None))
    return markers


def _neighbour(slug: str, distance: int) -> str | None:
    slugs = list(_STEPS)
    place = slugs.index(slug) + distance
    return slugs[place] if 0 <= place < len(slugs) else None


def _url(circular: Circular, slug: str) -> str:
    return reverse("admin:circular_step", args=[circular.draft.pk, slug])


def _render(site: AdminSite, request: HttpRequest, slug: str, context: dict[str, Any]) -> HttpResponse:
    request.current_app = site.name
    shared = {"title": _("Apply a circular"), "subtitle": _STEPS[slug].label, "slug": slug}
    shared["previous"] = _neighbour(slug, -1)
    return TemplateResponse(request, f"admin/circular/{slug}.html", site.each_context(request) | shared | context)
