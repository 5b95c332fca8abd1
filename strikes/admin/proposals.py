"""The makers' pages for drafts that Strikebook writes: products from their chains, and the optional updates."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.translation import gettext as _

from refdata.access.roles import Role, signed_in
from refdata.admin.base import BOTH, report
from refdata.admin.column_matching import find_matching
from refdata.errors import Refused
from refdata.files.errors import BadFile
from refdata.models import Product, Upload
from strikes.admin.base import MarketAdmin
from strikes.admin.file_forms import MarketOptionsForm, MarketUploadForm
from strikes.chains.chain_files import LAYOUT
from strikes.proposing.products import propose, stage_proposal
from strikes.proposing.updates import UPDATES, stage_update
from strikes.rules import snapshot


def _among_products() -> dict[str, Any]:
    """For the breadcrumbs."""
    return {"opts": Product._meta, "list_url": reverse("admin:refdata_product_changelist")}


class ProposalPages(MarketAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            *super().get_urls(),
            self.route("propose/", self.propose, "propose", BOTH, Role.MAKER),
            self.route("propose/<int:upload_id>/", self.proposal, "proposal", BOTH, Role.MAKER),
            self.route("updates/", self.updates, "updates", BOTH, Role.MAKER),
        ]

    def propose(self, request: HttpRequest) -> HttpResponse:
        form = MarketUploadForm(request.POST, request.FILES) if request.method == "POST" else MarketUploadForm()
        if form.is_valid():
            upload = form.keep_for_preview(signed_in(request))
            return redirect(f"{self.url('proposal', upload.pk)}?{form.chosen_options}")
        note = _("Give an exchange's chains. You see the rules that explain its unknown products, and how well.")
        context = {"form": form, "layout": LAYOUT, "note": note, **_among_products()}
        return self.render(request, "admin/refdata/import.html", _("Propose from chains"), **context)

    def proposal(self, request: HttpRequest, upload_id: int) -> HttpResponse:
        user = signed_in(request)
        form = MarketOptionsForm(request.GET)
        upload = Upload.objects.filter(pk=upload_id, owner=user).first()
        if upload is None:
            messages.warning(request, _("This upload has been stored already, or has expired."))
            return redirect(self.url("propose"))
        title = _("Preview of %(file)s") % {"file": upload.name}
        if not form.is_valid():
            return self.render(request, "admin/strikes/proposal.html", title, form=form, **_among_products())
        content = bytes(upload.content)
        context = {"form": form, "matching": find_matching(content, [LAYOUT], form.read_options()), **_among_products()}
        try:
            context["proposal"] = proposal = propose(snapshot.current(), content, form.read_options())
        except BadFile as error:
            context["faults"] = error.lines
        else:
            with transaction.atomic():
                if proposal.changes and request.POST.get("digest") == proposal.digest and upload.delete()[0]:
                    return redirect(stage_proposal(user=user, proposal=proposal, filename=upload.name))
            if request.method == "POST":
                messages.warning(request, _("The data changed after the preview. Please check it again."))
        return self.render(request, "admin/strikes/proposal.html", title, **context)

    def updates(self, request: HttpRequest) -> HttpResponse:
        name = request.POST.get("name", "")
        try:
            if name in UPDATES and (draft := stage_update(user=signed_in(request), name=name)):
                return redirect(draft)
        except Refused as refusal:
            report(request, refusal)
        book = snapshot.current()
        rows = [(name, update, bool(update.changes(book)), update.remark(book)) for name, update in UPDATES.items()]
        return self.render(request, "admin/strikes/updates.html", _("Optional updates"), rows=rows, **_among_products())
