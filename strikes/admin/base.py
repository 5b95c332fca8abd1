"""What the operators' pages share: a file is previewed before it is stored, and a mistake can be withdrawn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from refdata.access.roles import signed_in
from refdata.admin.base import ViewOnlyAdmin, page_of, report
from refdata.admin.column_matching import find_matching
from refdata.admin.uploads import ReadOptionsForm, UploadForm
from refdata.audit.digests import digest_of
from refdata.db.locks import rehearsal
from refdata.errors import Refused
from refdata.files.errors import BadFile
from refdata.files.reading.layouts import Layout, UnknownHeadings
from refdata.files.reading.reader import ReadOptions
from refdata.models import Upload
from refdata.notation import name_some, show_date
from strikes.admin.file_forms import MarketUploadForm
from strikes.admin.product_names import Named
from strikes.proposing.withdrawals import Mistake, draft_withdrawals

Form = TypeVar("Form", bound=UploadForm)


@dataclass(frozen=True)
class Outcome:
    """What storing a file does."""

    summary: str
    remarks: list[str]
    #: How many of the file's rows were read and skipped.
    account: str
    #: One for each line of the preview's table.
    rows: list[Any]
    #: Where the operator goes once it is stored.
    next_url: str
    needs_attention: bool = False
    #: The products that still lack a price for the file's last day.
    missing: Sequence[Named] = ()
    last_day: date | None = None
    #: What the file brings that the preview's table does not show, such as ISINs.
    other_news: Sequence[Any] = ()

    @property
    def digest(self) -> str:
        return digest_of([self.summary, *map(repr, self.rows), *map(repr, self.other_news)])


def upload_form(request: HttpRequest, form_class: type[Form]) -> Form:
    return form_class(request.POST, request.FILES) if request.method == "POST" else form_class()


class MarketAdmin(ViewOnlyAdmin):
    list_display_links = None
    show_full_result_count = False

    def take_file(
        self,
        request: HttpRequest,
        layout: Layout,
        use: Callable[[bytes, ReadOptions], HttpResponse],
        title: str,
        *,
        form: UploadForm | None = None,
        **context: Any,
    ) -> HttpResponse:
        """Show an upload form, and hand its file to `use`. One whose headings need matching is kept for that."""
        if form is None:
            form = upload_form(request, MarketUploadForm)
        try:
            if form.is_valid():
                return use(form.content(), form.read_options())
        except UnknownHeadings:
            upload = form.keep_for_preview(signed_in(request))
            return redirect(f"{request.path}{upload.pk}/?{form.chosen_options}")
        except BadFile as error:
            context["faults"] = error.lines
        return self.render(request, "admin/refdata/import.html", title, form=form, layout=layout, **context)

    def upload_for_preview(
        self, request: HttpRequest, layout: Layout, title: str, note: str, form_class: type[UploadForm] = UploadForm
    ) -> HttpResponse:
        form = upload_form(request, form_class)
        if form.is_valid():
            upload = form.keep_for_preview(signed_in(request))
            return redirect(f"{self.url('preview', upload.pk)}?{form.chosen_options}")
        return self.render(request, "admin/refdata/import.html", title, form=form, layout=layout, note=note)

    def preview_then_store(
        self,
        request: HttpRequest,
        upload_id: int,
        form: ReadOptionsForm,
        layout: Layout,
        store: Callable[[Any, ReadOptions], Outcome],
        read: Callable[[Upload, ReadOptions], Any] | None = None,
    ) -> HttpResponse:
        """The file is stored every time, but that is taken back unless the operator has confirmed this very outcome.

        `store` gets the file's content, or what `read` makes of it. Reading comes first, so that it holds no lock.
        """
        upload = Upload.objects.filter(pk=upload_id, owner=signed_in(request)).first()
        if upload is None:
            messages.warning(request, _("This upload has been stored already, or has expired."))
            return redirect(self.url("changelist"))
        title = _("Preview of %(file)s") % {"file": upload.name}
        template = f"admin/strikes/{layout.name}_preview.html"
        context: dict[str, Any] = {"form": form}
        if not form.is_valid():
            return self.render(request, template, title, **context)
        content = bytes(upload.content)
        options = form.read_options()
        try:
            given = read(upload, options) if read else content
            with transaction.atomic() if request.method == "POST" else rehearsal():
                outcome = store(given, options)
                confirmed = request.POST.get("digest") == outcome.digest and upload.delete()[0]
                transaction.set_rollback(not confirmed)
        except BadFile as error:
            context |= {"faults": error.lines, "matching": find_matching(content, [layout], options)}
            return self.render(request, template, title, **context)
        if confirmed:
            tell = messages.warning if outcome.needs_attention else messages.success
            tell(request, f"{outcome.summary}.")
            if outcome.missing and outcome.last_day:
                values = {"day": show_date(outcome.last_day), "names": name_some(list(map(str, outcome.missing)), 5)}
                messages.warning(request, _("Still without a price for %(day)s: %(names)s.") % values)
            return redirect(outcome.next_url)
        if request.method == "POST":
            messages.warning(request, _("The data changed after the preview. Please check it again."))
        context |= {"outcome": outcome, "matching": find_matching(content, [layout], options)}
        return self.render(request, template, title, page=page_of(request, outcome.rows), **context)

    def draft_withdrawal(self, request: HttpRequest, mistake: Mistake, back: str) -> HttpResponse:
        try:
            draft = draft_withdrawals(user=signed_in(request), mistake=mistake)
        except Refused as refusal:
            report(request, refusal)
            return redirect(back)
        messages.success(request, _("This draft withdraws those series. Check it, and submit it for approval."))
        return redirect(draft)
