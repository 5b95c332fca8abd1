"""A product's hub, and the page on which its strikes are ticked for withdrawal."""

from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple

from django.contrib import messages
from django.contrib.admin import AdminSite
from django.contrib.admin.utils import quote
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, re_path
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_http_methods

from refdata.access.roles import Role, has_role, signed_in
from refdata.admin.base import BOTH, GET
from refdata.admin.draft_choice import draft_of_page, require_draft_still_open
from refdata.errors import Conflict
from refdata.models import AuditEntry, ChangeItem, ChangeRequest
from refdata.records import kinds
from strikes.admin.hub import tabs
from strikes.admin.hub.changes_in_words import open_requests
from strikes.admin.hub.history import history_tab
from strikes.admin.hub.subject import Subject
from strikes.admin.hub.timeline import timeline_of
from strikes.admin.hub.withdrawal_form import WithdrawalForm
from strikes.proposing.withdrawals import stage_withdrawals
from strikes.rules import snapshot
from strikes.typed_input import typed_day

_PRODUCT = r"^refdata/product/(?P<code>[A-Z0-9][A-Z0-9_-]*)/"
_View = Callable[[AdminSite, HttpRequest, Subject], HttpResponse]
#: What each tab needs beyond what all of them have. Its template has its name.
_CONTEXT_OF_TAB: dict[str, Callable[[HttpRequest, Subject], dict[str, Any]]] = {
    "chain": tabs.chain_tab,
    "expiries": tabs.expiries_tab,
    "prices": tabs.prices_tab,
    "rules": tabs.rules_tab,
    "requests": lambda _request, _subject: {},
    "history": history_tab,
}


class _Tab(NamedTuple):
    name: str
    label: str
    total: int = 0


def routes(site: AdminSite) -> list[URLPattern]:
    return [
        re_path(rf"{_PRODUCT}$", _guarded(site, _hub, GET), name="product_hub"),
        re_path(rf"{_PRODUCT}withdraw/$", _guarded(site, _withdraw, BOTH, Role.MAKER), name="product_withdraw"),
    ]


def _guarded(site: AdminSite, view: _View, methods: tuple[str, ...], *roles: Role) -> Any:
    @require_http_methods(list(methods))
    @wraps(view)
    def respond(request: HttpRequest, code: str) -> HttpResponse:
        if not has_role(request.user, *roles):
            raise PermissionDenied
        book = snapshot.current()
        if code not in book.products:
            return _elsewhere(request, code)
        typed = request.GET.get("date", "").strip()
        try:
            day = typed_day(typed) if typed else None
        except ValueError as error:
            messages.error(request, str(error))
            day = None
        return view(site, request, Subject(book, code, day, request.GET.get("expiry", "")))

    return site.admin_view(respond)


def _elsewhere(request: HttpRequest, code: str) -> HttpResponse:
    """A product that is not approved yet is in its request, and a deleted one has its history."""
    item = ChangeItem.objects.filter(kind=kinds.PRODUCTS, code=code).select_related("request").last()
    if item:
        messages.info(request, _("%(code)s gets its own page once this request is approved.") % {"code": code})
        return redirect(item.request)
    if AuditEntry.objects.filter(kind=kinds.PRODUCTS, code=code).exists():
        return redirect("admin:refdata_product_history", quote(code))
    raise Http404


def _hub(site: AdminSite, request: HttpRequest, subject: Subject) -> HttpResponse:
    tab = request.GET.get("tab", "")
    if tab not in _CONTEXT_OF_TAB:
        tab = "chain"
    context = _shared_context(site, request, subject) | _CONTEXT_OF_TAB[tab](request, subject)
    if tab == "chain":
        context["timeline"] = timeline_of(subject, context["waiting"])
    return TemplateResponse(request, f"admin/hub/{tab}.html", context | {"tab": tab})


def _withdraw(site: AdminSite, request: HttpRequest, subject: Subject) -> HttpResponse:
    form = WithdrawalForm(subject, request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            _stage(request, form)
        except Conflict as conflict:
            form.add_error(None, str(conflict))
        else:
            return redirect(subject.url)
    context = {
        "tab": "chain",
        "is_ticking": True,
        "form": form,
        "ticked": form.ticked,
        "chosen_draft": draft_of_page(request),
        "own_drafts": ChangeRequest.objects.filter(owner=signed_in(request), status=ChangeRequest.Status.DRAFT),
    }
    return TemplateResponse(request, "admin/hub/withdraw.html", _shared_context(site, request, subject) | context)


def _stage(request: HttpRequest, form: WithdrawalForm) -> None:
    require_draft_still_open(request)
    series = list(form.ticked.values())
    draft = stage_withdrawals(
        user=signed_in(request),
        draft=draft_of_page(request),
        series=series,
        day=form.cleaned_data["effective_date"],
        reason=form.cleaned_data["reason"],
    )
    text = ngettext(
        'The withdrawal of {count} strike is in your <a href="{url}">draft {id}</a>. Submit that for approval.',
        'The withdrawal of {count} strikes is in your <a href="{url}">draft {id}</a>. Submit that for approval.',
        len(series),
    )
    messages.success(request, format_html(text, count=len(series), url=draft.get_absolute_url(), id=draft.pk))


def _shared_context(site: AdminSite, request: HttpRequest, subject: Subject) -> dict[str, Any]:
    request.current_app = site.name
    chain = subject.chain
    waiting = open_requests(subject)
    is_other_day = subject.asked != subject.usual_day
    return site.each_context(request) | {
        "title": f"{subject.code} {subject.facts['name']}",
        "subject": subject,
        "product": subject.facts,
        "chain": chain,
        "decimals": subject.facts["strike_decimals"],
        "waiting": waiting,
        "is_other_day": is_other_day,
        "kept_date": f"&date={subject.asked}" if is_other_day else "",
        "tabs": [
            _Tab("chain", _("Chain"), len(chain.series) if chain else 0),
            _Tab("expiries", _("Expiries"), len(chain.columns) if chain else 0),
            _Tab("prices", _("Prices")),
            _Tab("rules", _("Rules")),
            _Tab("requests", _("Open requests"), len(waiting)),
            _Tab("history", _("History")),
        ],
    }
