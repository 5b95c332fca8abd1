"""A request as it was last submitted, and what its makers have changed since."""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypedDict

from refdata.changes.content import changes_of, reopened, stored_changes
from refdata.changes.drafts import DESCRIPTION
from refdata.ledger_format import timestamp
from refdata.models import ChangeRequest, DiscussionEntry
from refdata.records.documents import Change


class _File(TypedDict):
    id: int
    name: str
    size: int
    added_at: str


class Submission(TypedDict):
    """A stored format."""

    description: dict[str, str]
    attachments: list[_File]
    #: Each is `[kind, code, before, after]`.
    items: list[list[Any]]


class ChangedText(NamedTuple):
    field: str
    before: str
    after: str

    @property
    def label(self) -> str:
        field: Any = ChangeRequest._meta.get_field(self.field)
        return str(field.verbose_name)


@dataclass(frozen=True)
class SinceLastSubmission:
    #: The request that was submitted then: this one, or one that it reworks.
    request_id: int
    #: `before` is the record as that submission would have left it, and `after` as this one would.
    changes: list[Change]
    texts: list[ChangedText]
    #: The names of attachments.
    attached: list[str]
    detached: list[str]

    @property
    def is_unchanged(self) -> bool:
        return not (self.changes or self.texts or self.attached or self.detached)


def submission_of(request: ChangeRequest) -> Submission:
    return Submission(
        description={name: getattr(request, name) for name in DESCRIPTION},
        attachments=_files_of(request),
        items=[[change.kind, change.code, change.before, change.after] for change in stored_changes(request)],
    )


def since_last_submission(request: ChangeRequest) -> SinceLastSubmission | None:
    """None unless the request was sent back, or reworks one that had been submitted."""
    found = _last_submission(request)
    if found is None:
        return None
    request_id, last = found
    texts = [ChangedText(name, last["description"][name], getattr(request, name)) for name in DESCRIPTION]
    files = _files_of(request)
    return SinceLastSubmission(
        request_id=request_id,
        changes=_between(reopened([Change(*item) for item in last["items"]]), changes_of(request)),
        texts=[text for text in texts if text.before != text.after],
        attached=_only_in(files, last["attachments"]),
        detached=_only_in(last["attachments"], files),
    )


def changes_since_last_submission(request: ChangeRequest) -> list[Change]:
    since = since_last_submission(request)
    return since.changes if since else []


def _last_submission(request: ChangeRequest) -> tuple[int, Submission] | None:
    while True:
        sent_back = request.discussion.filter(type=DiscussionEntry.Type.SENT_BACK).last()
        if sent_back:
            return request.pk, sent_back.submission
        if request.reworks is None:
            return None
        request = request.reworks
        if request.submitted_at:
            return request.pk, submission_of(request)


def _between(then: list[Change], now: list[Change]) -> list[Change]:
    """A record that only one of the two holds is left by the other as it was."""
    earlier = {(change.kind, change.code): change for change in then}
    found = []
    for change in now:
        was = earlier.pop((change.kind, change.code), None)
        found.append(Change(change.kind, change.code, was.after if was else change.before, change.after))
    for dropped in earlier.values():
        found.append(Change(dropped.kind, dropped.code, dropped.after, dropped.before))
    return [change for change in found if change.before != change.after]


def _files_of(request: ChangeRequest) -> list[_File]:
    return [
        _File(id=file.pk, name=file.name, size=file.size, added_at=timestamp(file.added_at))
        for file in request.attachments.defer("content")
    ]


def _only_in(files: list[_File], others: list[_File]) -> list[str]:
    """A rework's copy of a file has another id, and is the same in all else."""
    known = {(file["name"], file["size"], file["added_at"]) for file in others}
    return [file["name"] for file in files if (file["name"], file["size"], file["added_at"]) not in known]
