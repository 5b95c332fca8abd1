"""Attaching a circular to a request, and fetching it again."""

from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern
from django.utils.translation import gettext as _

from refdata.access.roles import Role, signed_in
from refdata.admin.base import POST, ViewOnlyAdmin, report
from refdata.admin.requests import typed_work
from refdata.changes import attachments
from refdata.downloads import spooled
from refdata.errors import Refused
from refdata.models import Attachment, ChangeRequest


class AttachmentPages(ViewOnlyAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            self.route("<int:pk>/attachments/", self.attach, "attach", POST, Role.MAKER),
            self.route("<int:pk>/attachments/<int:attachment>/", self.download, "attachment"),
            self.route("<int:pk>/attachments/<int:attachment>/remove/", self.detach, "detach", POST, Role.MAKER),
        ]

    def attach(self, request: HttpRequest, pk: int) -> HttpResponse:
        draft = get_object_or_404(ChangeRequest, pk=pk)
        try:
            typed_work.keep_all(request, draft)
            attach_chosen_file(request, draft)
        except Refused as refusal:
            report(request, refusal)
        return redirect(draft)

    def detach(self, request: HttpRequest, pk: int, attachment: int) -> HttpResponse:
        draft = get_object_or_404(ChangeRequest, pk=pk)
        try:
            typed_work.keep_all(request, draft)
            attachments.detach(user=signed_in(request), draft=draft, attachment=attachment)
        except Refused as refusal:
            report(request, refusal)
        return redirect(draft)

    def download(self, request: HttpRequest, pk: int, attachment: int) -> FileResponse:
        """It is never shown within our pages, where a script in it could act as the reader."""
        found = get_object_or_404(Attachment, request=pk, pk=attachment)
        return spooled([bytes(found.content)], "application/octet-stream", found.name)


def attach_chosen_file(request: HttpRequest, draft: ChangeRequest) -> None:
    file = request.FILES.get("file")
    content = file.read(attachments.MOST_BYTES + 1) if file else b""
    attachments.attach(user=signed_in(request), draft=draft, name=str(file), content=content)
    messages.success(request, _("The file was attached."))
