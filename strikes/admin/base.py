from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse

from refdata.admin.base import ViewOnlyAdmin
from refdata.admin.uploads import UploadForm
from refdata.files.errors import BadFile
from refdata.files.layouts import Layout
from refdata.files.reader import ReadOptions


class MarketAdmin(ViewOnlyAdmin):
    list_display_links = None
    show_full_result_count = False

    def take_file(
        self,
        request: HttpRequest,
        layout: Layout,
        use: Callable[[bytes, ReadOptions], HttpResponse],
        title: str,
        **context: Any,
    ) -> HttpResponse:
        """Show an upload form, and hand its file to `use`."""
        form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
        try:
            if form.is_valid():
                return use(form.content(), form.read_options())
        except BadFile as error:
            context["faults"] = error.lines
        return self.render(request, "admin/refdata/import.html", title, form=form, layout=layout, **context)
