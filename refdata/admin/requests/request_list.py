"""The list of requests: the open ones by urgency, then the closed ones."""

from typing import Any, NamedTuple

from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.views.main import ORDER_VAR, ChangeList
from django.contrib.auth.models import User
from django.core.exceptions import BadRequest
from django.core.paginator import Page
from django.db.models import Case, Count, F, Q, QuerySet, When
from django.http import FileResponse, HttpRequest
from django.urls import URLPattern
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from refdata.access.names import Names
from refdata.access.roles import Role, has_role
from refdata.admin.base import ViewOnlyAdmin, csv_download
from refdata.changes import queue
from refdata.changes.finding.request_search import requests_about
from refdata.changes.wording.diff import company_of, with_company
from refdata.models import AuditEntry, ChangeItem, ChangeRequest, DiscussionEntry, Revision
from refdata.notation import name_some
from refdata.records import kinds, state
from refdata.records.products_in_force import Products

Status = ChangeRequest.Status
_TABS = {
    Status.SUBMITTED: Status.SUBMITTED.label,
    Status.DRAFT: _("Drafts"),
    Status.APPROVED: Status.APPROVED.label,
    Status.REJECTED: Status.REJECTED.label,
    Status.WITHDRAWN: Status.WITHDRAWN.label,
}
_STATUS = "status__exact"
_COLUMNS = ("request", "status", "title", "reference", "maker", "submitted_at", "decided_by", "decided_at")


class _KindFilter(admin.SimpleListFilter):
    title = _("kind")
    parameter_name = "kind"
    unchosen = _("Any kind of change")

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(kind, str(capfirst(model._meta.verbose_name_plural))) for kind, model in kinds.MODELS.items()]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if self.value() not in kinds.MODELS:
            return queryset
        in_open = ChangeItem.objects.filter(kind=self.value()).values("request")
        in_closed = AuditEntry.objects.filter(kind=self.value(), request__isnull=False).values("request")
        return queryset.filter(Q(pk__in=in_open) | Q(pk__in=in_closed))


class _PersonFilter(admin.SimpleListFilter):
    """Whoever wrote part of a request, or decided on it."""

    title = _("person")
    parameter_name = "person"
    unchosen = _("Anyone")

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        authors = ChangeRequest.authors.through.objects.values("user")
        deciders = ChangeRequest.objects.exclude(decided_by=None).values("decided_by")
        people = User.objects.filter(Q(pk__in=authors) | Q(pk__in=deciders)).order_by("username")
        return [(name, name) for name in people.values_list("username", flat=True)]

    def has_output(self) -> bool:
        return True

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if not self.value():
            return queryset
        written = ChangeRequest.objects.filter(authors__username=self.value()).values("pk")
        return queryset.filter(Q(pk__in=written) | Q(decided_by__username=self.value()))


class Row(NamedTuple):
    request: ChangeRequest
    waiting: queue.Waiting
    #: Its one product, with the company.
    product: tuple[str, str] | None
    #: Whether that product has been approved, and so has a hub.
    is_listed: bool
    converted: str
    #: Who took its last step.
    by: str | None
    comments: int
    is_sent_back: bool
    revision: int | None
    reworked_as: int | None


class _Requests(ChangeList):
    """The template takes its tabs and rows from here."""

    def __init__(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        self.request = request
        self.queue = queue.waiting(ChangeRequest.objects.filter(status=Status.SUBMITTED))
        super().__init__(request, *args, **kwargs)

    def get_ordering(self, request: HttpRequest, queryset: QuerySet[Any]) -> list[Any]:
        if ORDER_VAR in self.params:
            return super().get_ordering(request, queryset)
        places = [When(pk=each.request.pk, then=place) for place, each in enumerate(self.queue)]
        place = Case(*places, When(status=Status.DRAFT, then=len(places)), default=len(places) + 1)
        return [place, F("decided_at").desc(nulls_first=True), "-pk"]

    @property
    def is_by_urgency(self) -> bool:
        return ORDER_VAR not in self.params

    def page(self) -> Page[ChangeRequest]:
        return self.paginator.get_page(self.page_num)

    def most_urgent(self) -> ChangeRequest | None:
        """Of those that the reader may decide."""
        if not has_role(self.request.user, Role.CHECKER):
            return None
        own = set(ChangeRequest.objects.filter(status=Status.SUBMITTED, authors=self.request.user.pk))
        return next((each.request for each in self.queue if each.request not in own), None)

    def tabs(self) -> list[dict[str, Any]]:
        """Each counts what the search and the other filters leave."""
        found = self.get_queryset(self.request, exclude_parameters=[_STATUS, "status__isnull"])
        counts = dict(found.order_by().values_list("status").annotate(Count("pk")))
        chosen = self.request.GET.get(_STATUS)
        tabs = []
        for status, label in [(None, _("All")), *_TABS.items()]:
            count = counts.get(status, 0) if status else sum(counts.values())
            link = self.get_query_string({_STATUS: status})
            tabs.append({"label": label, "count": count, "link": link, "is_current": status == chosen})
        return tabs

    def choices(self) -> list[admin.SimpleListFilter]:
        return [spec for spec in self.filter_specs if isinstance(spec, admin.SimpleListFilter)]

    def rows(self) -> list[Row]:
        requests = list(self.result_list)
        waiting = {each.request.pk: each for each in self.queue}
        waiting |= {each.request.pk: each for each in queue.waiting(r for r in requests if r.pk not in waiting)}
        steps = DiscussionEntry.objects.filter(request__in=requests).order_by()
        counts = {(pk, type_): n for pk, type_, n in steps.values_list("request", "type").annotate(Count("pk"))}
        revisions = dict(Revision.objects.filter(request__in=requests).values_list("request", "number"))
        reworks = dict(ChangeRequest.objects.filter(reworks__in=requests).order_by("id").values_list("reworks", "id"))
        products = Products(state.current())
        names = Names()
        rows = []
        for request in requests:
            outline = waiting[request.pk].outline
            codes = outline.products
            was_sent_back = (request.pk, DiscussionEntry.Type.SENT_BACK) in counts
            row = Row(
                request=request,
                waiting=waiting[request.pk],
                product=(codes[0], company_of(products, codes[0])) if len(codes) == 1 else None,
                is_listed=bool(codes) and codes[0] in products.first_listed,
                converted=name_some([with_company(products, code) for code in sorted(outline.converted)], 2),
                by=names.decider(request) or names.owner(request),
                comments=counts.get((request.pk, DiscussionEntry.Type.COMMENT), 0),
                is_sent_back=was_sent_back and request.status == Status.DRAFT,
                revision=revisions.get(request.pk),
                reworked_as=reworks.get(request.pk),
            )
            rows.append(row)
        return rows


class RequestList(ViewOnlyAdmin):
    # These are what `?o=` sorts by.
    list_display = ("__str__", "status", "reference", "owner", "submitted_at", "decided_by", "decided_at")
    list_filter = ("status", ("owner", admin.RelatedOnlyFieldListFilter), _KindFilter, _PersonFilter)
    list_select_related = ("owner", "decided_by")
    list_per_page = 30
    search_fields = ("title", "reference", "reason")
    list_max_show_all = 0
    show_full_result_count = False
    change_list_template = "admin/refdata/request_list.html"

    def get_urls(self) -> list[URLPattern]:
        return [*super().get_urls(), self.route("export.csv", self.export, "export")]

    def get_changelist(self, request: HttpRequest, **kwargs: Any) -> type[ChangeList]:
        return _Requests

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[Any, bool]:
        return (queryset.filter(requests_about(search_term)) if search_term.strip() else queryset), False

    def maker(self, row: ChangeRequest) -> str | None:
        """A released name."""
        return Names().owner(row)

    def decider(self, row: ChangeRequest) -> str | None:
        """A released name."""
        return Names().decider(row)

    def export(self, request: HttpRequest) -> FileResponse:
        try:
            found = self.get_changelist_instance(request).queryset
        except IncorrectLookupParameters as error:
            raise BadRequest from error
        names = Names()
        rows = []
        for each in found:
            row = {
                "request": each.pk,
                "status": each.status,
                "title": each.title,
                "reference": each.reference,
                "maker": names.owner(each),
                "submitted_at": each.submitted_at and each.submitted_at.isoformat(),
                "decided_by": names.decider(each),
                "decided_at": each.decided_at and each.decided_at.isoformat(),
            }
            rows.append(row)
        return csv_download(_COLUMNS, rows, "change-requests")
