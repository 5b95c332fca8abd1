"""The change requests that wait for a reader, and those that a maker waits for or could take over."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import timedelta

from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from refdata.access.roles import Role, has_role
from refdata.changes import drafts, queue
from refdata.models import ChangeItem, ChangeRequest, DiscussionEntry
from refdata.models.auditing.requests import OPEN
from refdata.notation import name_some
from strikebook.desk.home.task import Task

Status = ChangeRequest.Status
Type = DiscussionEntry.Type
#: A rejected request that nobody reworks leaves its maker's desk after this time.
_REJECTED_FOR = timedelta(days=30)
_MOST_DRAFTS = 25


@dataclass
class Requests:
    to_review: list[queue.Waiting] = field(default_factory=list)
    tasks: list[Task] = field(default_factory=list)
    submitted: list[Task] = field(default_factory=list)
    of_colleagues: list[Task] = field(default_factory=list)


def requests_of(user: User) -> Requests:
    is_maker = has_role(user, Role.MAKER)
    talk = _discussions()
    waiting = queue.waiting(_relevant(user, is_maker))
    codes = _codes_of([each.request for each in waiting if not each.request.title])
    active = drafts.current_draft(user) if is_maker else None
    found = Requests()
    returned: list[Task] = []
    reviews = []
    answers = []
    own_drafts = []
    for each in waiting:
        request = each.request
        task = _task(each, codes[request.pk])
        is_own = is_maker and request.owner_id == user.pk
        is_author = vars(request)["is_author"]
        if answer := _answer(user, request, talk[request.pk], is_author):
            answers.append(answer)
        if request.status == Status.REJECTED:
            returned.append(_rejected(task, request))
        elif request.status == Status.DRAFT:
            sent_back = _sending_back(talk[request.pk])
            if not is_own:
                found.of_colleagues.append(_of_colleague(task, request, sent_back))
            elif sent_back:
                returned.append(_sent_back(task, sent_back))
            else:
                own_drafts.append(_own_draft(task, request, is_active=request == active))
        elif is_own and each.is_overdue:
            returned.append(task)
        elif is_own:
            found.submitted.append(task)
        elif has_role(user, Role.CHECKER) and not is_author:
            found.to_review.append(each)
            reviews.append(replace(task, detail=f"{task.detail} · {request.owner}"))
    found.tasks = [*returned, *reviews, *answers, *own_drafts]
    return found


def _relevant(user: User, is_maker: bool) -> list[ChangeRequest]:
    authors = ChangeRequest.authors.through.objects.filter(changerequest=OuterRef("pk"), user=user)
    requests = ChangeRequest.objects.select_related("owner", "decided_by").annotate(is_author=Exists(authors))
    if not is_maker:
        return list(requests.filter(status=Status.SUBMITTED))
    rejected = Q(status=Status.REJECTED, reworked_as=None, decided_at__gte=timezone.now() - _REJECTED_FOR)
    own = Q(owner=user) & (Q(status=Status.DRAFT) | rejected)
    has_items = Exists(ChangeItem.objects.filter(request=OuterRef("pk")))
    of_colleagues = requests.filter(has_items, status=Status.DRAFT).exclude(owner=user).order_by("-touched_at")
    return [*requests.filter(own | Q(status=Status.SUBMITTED)), *of_colleagues[:_MOST_DRAFTS]]


def _discussions() -> dict[int, list[DiscussionEntry]]:
    found = defaultdict(list)
    for entry in DiscussionEntry.objects.filter(request__status__in=OPEN).defer("submission"):
        found[entry.request_id].append(entry)
    return found


def _codes_of(requests: list[ChangeRequest]) -> dict[int, list[str]]:
    found = defaultdict(list)
    for pk, code in ChangeItem.objects.filter(request__in=requests).order_by("code").values_list("request", "code"):
        found[pk].append(code)
    return found


def _task(each: queue.Waiting, codes: list[str]) -> Task:
    request = each.request
    facts = [each.summary or _("Empty"), request.reference]
    task = Task(
        icon="wait",
        tone="info",
        title=request.title or name_some(codes, 3) or _("(no title yet)"),
        url=request.get_absolute_url(),
        request=request.pk,
        detail=" · ".join(filter(None, facts)),
        day=each.day,
    )
    if request.status != Status.SUBMITTED:
        return task
    if each.is_overdue:
        return replace(task, tag=_("its date has come"), tag_tone="bad")
    if request.correction_reason:
        return replace(task, tag=_("correction"), tag_tone="warn")
    return replace(task, tag=_("before the next run"), tag_tone="warn") if each.is_urgent else task


def _quoted(by: object, text: str) -> str:
    return _("%(user)s: “%(text)s”") % {"user": by, "text": Truncator(text).chars(140)}


def _answer(user: User, request: ChangeRequest, talk: list[DiscussionEntry], is_author: bool) -> Task | None:
    """Someone else has had the last word in a discussion that concerns the user."""
    if not talk or talk[-1].type != Type.COMMENT or talk[-1].by == user.username:
        return None
    has_spoken = any(each.by == user.username and each.type in (Type.COMMENT, Type.SENT_BACK) for each in talk)
    if not has_spoken and not is_author:
        return None
    last = talk[-1]
    title = _("%(user)s answered you") if has_spoken else _("%(user)s commented on your request")
    url = f"{request.get_absolute_url()}#discussion"
    detail = _("“%(text)s”") % {"text": Truncator(last.text).chars(140)}
    return Task(icon="talk", tone="info", title=title % {"user": last.by}, url=url, request=request.pk, detail=detail)


def _sending_back(talk: list[DiscussionEntry]) -> DiscussionEntry | None:
    return next((each for each in reversed(talk) if each.type == Type.SENT_BACK), None)


def _rejected(task: Task, request: ChangeRequest) -> Task:
    detail = _quoted(request.decided_by, request.comment)
    return replace(task, icon="no", tone="bad", detail=detail, tag=_("Rejected"), tag_tone="bad", day=None)


def _sent_back(task: Task, entry: DiscussionEntry) -> Task:
    detail = _quoted(entry.by, entry.text)
    return replace(task, icon="pen", tone="warn", detail=detail, tag=_("Sent back"), tag_tone="warn")


def _own_draft(task: Task, request: ChangeRequest, *, is_active: bool) -> Task:
    task = replace(task, icon="pen", tone="quiet", day=None)
    if is_active:
        return replace(task, tag=_("Your edits go here"), tag_tone="good")
    action = reverse("admin:refdata_changerequest_activate", args=[request.pk])
    return replace(task, button=_("Work in this draft"), action=action)


def _of_colleague(task: Task, request: ChangeRequest, sent_back: DiscussionEntry | None) -> Task:
    task = replace(task, icon="pen", tone="quiet", detail=f"{task.detail} · {request.owner}")
    return replace(task, tag=_("Sent back"), tag_tone="warn") if sent_back else task
