"""Import with its preview, export of the filtered rows, and the empty template."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.admin.options import IncorrectLookupParameters
from django.core.exceptions import BadRequest
from django.db import transaction
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.html import format_html
from django.utils.translation import gettext as _

from refdata.access.roles import Role, signed_in
from refdata.admin.base import BOTH, download, known_format, page_of, report
from refdata.admin.column_matching import find_matching, matching_of
from refdata.admin.editing.record_pages import RecordAdmin
from refdata.admin.uploads import KEEP_UPLOADS, ReadOptionsForm, UploadForm
from refdata.admin.way_back import leading_back
from refdata.changes import drafts
from refdata.changes.wording.diff import Diff
from refdata.errors import Refused
from refdata.files.errors import BadFile
from refdata.files.kinds.catalogue import FILE_OF_KIND
from refdata.files.kinds.importing import plan_import, stage_import
from refdata.models import ChangeRequest, Upload
from refdata.records import state
from refdata.records.products_in_force import Products

__all__ = ["KEEP_UPLOADS", "FilePages", "known_format"]


class FilePages(RecordAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("import/", self.upload, "import", BOTH, Role.MAKER),
            self.route("import/<int:upload_id>/", self.preview, "preview", BOTH, Role.MAKER),
            self.route("export.<slug:file_format>", self.export, "export"),
            self.route("template.<slug:file_format>", self.template, "template"),
            *super().get_urls(),
        ]

    def export(self, request: HttpRequest, file_format: str) -> FileResponse:
        try:
            codes = list(self.get_changelist_instance(request).queryset.values_list("pk", flat=True))
        except IncorrectLookupParameters as error:
            raise BadRequest from error
        file, data = FILE_OF_KIND[self.kind], state.current()
        records = [data[self.kind][code] for code in codes if code in data[self.kind]]
        return download(file.layout, file.rows(data, records), file.name, known_format(file_format))

    def template(self, request: HttpRequest, file_format: str) -> FileResponse:
        file = FILE_OF_KIND[self.kind]
        return download(file.layout, [], f"{file.name}-template", known_format(file_format))

    def _with_draft_choice(self, request: HttpRequest, form: forms.Form) -> None:
        own = ChangeRequest.objects.filter(owner=signed_in(request), status="draft").order_by("-touched_at")
        form.fields["into"] = forms.ModelChoiceField(
            own, label=_("Stage in"), empty_label=_("A new draft"), required=False, initial=own.first()
        )

    def upload(self, request: HttpRequest) -> HttpResponse:
        form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
        self._with_draft_choice(request, form)
        if form.is_valid():
            upload = form.keep_for_preview(signed_in(request))
            preview = f"{self.url('preview', upload.pk)}?{form.chosen_options}"
            return redirect(leading_back(preview, self.way_back(request)))
        title = _("Import %(kinds)s") % {"kinds": self.opts.verbose_name_plural}
        return self.render(
            request, "admin/refdata/import.html", title, form=form, layout=FILE_OF_KIND[self.kind].layout
        )

    def preview(self, request: HttpRequest, upload_id: int) -> HttpResponse:
        user, file, form = signed_in(request), FILE_OF_KIND[self.kind], ReadOptionsForm(request.GET)
        self._with_draft_choice(request, form)
        upload = Upload.objects.filter(pk=upload_id, owner=user).first()
        if upload is None or not form.is_valid():
            messages.warning(request, _("This upload has been staged already, or has expired."))
            return redirect(leading_back(self.url("import"), self.way_back(request)))
        draft = form.cleaned_data["into"]
        context: dict[str, Any] = {"form": form, "upload": upload, "draft": draft}
        try:
            working = drafts.working_state(draft)
            plan = plan_import(file, bytes(upload.content), working, form.read_options())
            page = page_of(request, plan.changes)
            products = Products(working)
            context |= {"plan": plan, "page": page, "diffs": [Diff(change, products) for change in page]}
            context["matching"] = plan.header and matching_of(plan.header)
            if request.method == "POST" and request.POST.get("digest") != plan.digest:
                messages.warning(request, _("The data changed after the preview. Please check it again."))
            elif request.method == "POST" and plan.changes:
                with transaction.atomic():
                    if Upload.objects.filter(pk=upload_id).delete()[0]:  # A second click finds it gone.
                        draft = stage_import(user=user, file=file, filename=upload.name, plan=plan, draft=draft)
                return self._after_import(request, draft)
        except BadFile as error:
            context["faults"] = error.lines
            context["matching"] = find_matching(bytes(upload.content), file.layouts, form.read_options())
        except Refused as refusal:
            report(request, refusal)
        title = _("Preview of %(file)s") % {"file": upload.name}
        return self.render(request, "admin/refdata/import_preview.html", title, **context)

    def _after_import(self, request: HttpRequest, draft: ChangeRequest | None) -> HttpResponse:
        if draft is None:
            return self.go_back(request)
        text = _("The import is in your draft. Submit it when it is complete.")
        messages.success(request, format_html('{} <a href="{}">{}</a>', text, draft.get_absolute_url(), draft))
        return redirect(self.way_back(request) or draft.get_absolute_url())
