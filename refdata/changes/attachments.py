"""The documents that a request rests on. They can change only while it is a draft."""

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from refdata.changes import drafts
from refdata.errors import Incomplete
from refdata.models import Attachment, ChangeRequest

MEGABYTES = 10
MOST_BYTES = MEGABYTES * 1024 * 1024
MOST_FILES = 5


@transaction.atomic
def attach(*, user: User, draft: ChangeRequest, name: str, content: bytes) -> Attachment:
    draft = drafts.own(draft, user, ChangeRequest.Status.DRAFT)
    if len(content) > MOST_BYTES:
        raise Incomplete("file", _("An attachment can have at most %(size)s MB.") % {"size": MEGABYTES})
    if b"%PDF-" not in content[:1024]:
        raise Incomplete("file", _("Only a PDF file can be attached."))
    if draft.attachments.count() >= MOST_FILES:
        raise Incomplete("file", _("A request can have at most %(count)s attachments.") % {"count": MOST_FILES})
    stem = "".join(filter(str.isprintable, name[:-4] if name.lower().endswith(".pdf") else name))
    return draft.attachments.create(
        name=f"{stem[:190]}.pdf", size=len(content), content=content, added_at=timezone.now(), added_by=user.username
    )


@transaction.atomic
def detach(*, user: User, draft: ChangeRequest, attachment: int) -> None:
    drafts.own(draft, user, ChangeRequest.Status.DRAFT).attachments.filter(pk=attachment).delete()
