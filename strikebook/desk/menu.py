"""The side bar's menu. It names jobs, and only those that the reader's roles allow."""

from dataclasses import dataclass
from functools import cached_property

from django.contrib.auth.models import User
from django.urls import reverse
from django.utils.translation import gettext as _

from refdata.access.roles import Role, has_role
from refdata.changes import drafts
from refdata.models import ChangeRequest
from strikes.prices.stored_prices import held_prices


@dataclass(frozen=True)
class Job:
    label: str
    icon: str
    url: str
    badge: str = ""
    tone: str = ""


@dataclass(frozen=True)
class Section:
    heading: str
    jobs: list[Job]


def _url(name: str) -> str:
    return reverse(f"admin:{name}")


class Menu:
    """Nothing is looked up until a page shows it."""

    def __init__(self, user: User, path: str) -> None:
        self.user = user
        self.path = path

    @property
    def may_search(self) -> bool:
        return has_role(self.user)

    @cached_property
    def draft(self) -> ChangeRequest | None:
        return drafts.current_draft(self.user) if has_role(self.user, Role.MAKER) else None

    @cached_property
    def sections(self) -> list[Section]:
        found = [Section("", self._every_day())]
        if has_role(self.user, Role.MAKER):
            found.append(Section(_("Start a change"), _changes()))
        if has_role(self.user, Role.OPERATOR):
            found.append(Section(_("Feed the run"), _market_data()))
        if has_role(self.user, Role.AUDITOR):
            found.append(Section(_("Audit"), _auditing()))
        found.append(Section(_("Look things up"), self._looking_up()))
        return found

    @cached_property
    def current(self) -> Job | None:
        """The job whose address is the longest start of the page's. Every address starts with the desk's own."""
        home = _url("index")
        fitting = []
        for section in self.sections:
            for job in section.jobs:
                if job.url == self.path or (
                    job.url.startswith(home) and job.url != home and self.path.startswith(job.url)
                ):
                    fitting.append(job)
        return max(fitting, key=lambda job: len(job.url), default=None)

    def _every_day(self) -> list[Job]:
        desk = Job(_("My desk"), "desk", _url("index"))
        if not has_role(self.user):
            return [desk]
        products = Job(_("Find a product"), "product", _url("refdata_product_changelist"))
        coming = Job(_("See what is coming"), "cal", _url("coming"))
        return [desk, self._requests(), products, self._next_day(), coming]

    def _requests(self) -> Job:
        waiting = ChangeRequest.objects.filter(status=ChangeRequest.Status.SUBMITTED)
        label = _("Follow requests")
        if has_role(self.user, Role.CHECKER):
            waiting = waiting.exclude(authors=self.user)
            label = _("Review requests")
        return Job(label, "review", _url("refdata_changerequest_changelist"), badge=str(waiting.count() or ""))

    def _next_day(self) -> Job:
        if has_role(self.user, Role.OPERATOR):
            return Job(_("List the next day"), "run", _url("strikes_run_start"))
        return Job(_("See the forecast"), "run", _url("forecast"))

    def _looking_up(self) -> list[Job]:
        found = [Job(_("Browse all records"), "grid", _url("records")), Job(_("Open the public site"), "globe", "/")]
        if has_role(self.user) and not has_role(self.user, Role.AUDITOR):
            found.insert(0, Job(_("Trace a change"), "clock", _url("refdata_revision_changelist")))
        return found


def _changes() -> list[Job]:
    return [
        Job(_("Apply a circular"), "doc", _url("circular")),
        Job(_("Add a product"), "plus", _url("refdata_product_add")),
        Job(_("Enter a closure"), "minus", _url("closure")),
        Job(_("Import a file"), "up", _url("imports")),
    ]


def _market_data() -> list[Job]:
    held = held_prices().count()
    return [
        Job(_("Load prices"), "up", _url("strikes_settlementprice_upload")),
        Job(_("Correct a price"), "pen", _url("strikes_settlementprice_enter")),
        Job(_("Decide on held prices"), "wait", _url("strikes_settlementprice_held"), str(held or ""), "warn"),
    ]


def _auditing() -> list[Job]:
    return [
        Job(_("Trace a change"), "clock", _url("refdata_auditentry_changelist")),
        Job(_("See who had a role"), "search", _url("refdata_auditentry_roles")),
        Job(_("Verify the history"), "ok", _url("refdata_revision_verify")),
        Job(_("Download evidence"), "doc", _url("refdata_auditentry_evidence")),
    ]
