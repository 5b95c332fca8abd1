"""The auditors' page for checking the audit chain and the ledger."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.admin.base import ViewOnlyAdmin, report
from refdata.audit import background
from refdata.errors import Conflict
from refdata.ledger import keys
from refdata.models import Verification

REFRESH_SECONDS = 5


class AnchorForm(forms.Form):
    anchor = forms.CharField(
        label=gettext_lazy("Anchor"),
        required=False,
        max_length=100,
        help_text=gettext_lazy("A digest that you kept elsewhere. Only this can show that entries were cut off."),
        widget=forms.TextInput({"class": "wide"}),
    )
    public_keys = forms.CharField(
        label=gettext_lazy("Public key"),
        required=False,
        max_length=10_000,
        help_text=gettext_lazy("The PEM text that you kept elsewhere. Only this can show a ledger signed by another."),
        widget=forms.Textarea({"class": "wide", "rows": 3}),
    )

    def clean_public_keys(self) -> list[str]:
        text = self.cleaned_data["public_keys"]
        try:
            return keys.public_keys(text.encode(), _("Public key")) if text else []
        except keys.BadKey as error:
            raise forms.ValidationError(error.message) from error


def verification_page(site: ViewOnlyAdmin, request: HttpRequest) -> HttpResponse:
    form = AnchorForm(request.POST if request.method == "POST" else None, label_suffix="")
    try:
        if form.is_valid() and not background.start(by=request.user.get_username(), **form.cleaned_data).finished_at:
            return redirect(request.path)
    except Conflict as refusal:
        report(request, refusal)
        return redirect(request.path)
    is_running = background.running().exists()
    check = None if form.errors else Verification.objects.first()
    context = {"form": form, "check": check, "is_running": is_running, "verdict": check and check.verdict}
    response = site.render(request, "admin/refdata/verify.html", _("Verify the audit chain"), **context)
    if is_running:
        response["Refresh"] = str(REFRESH_SECONDS)
    return response
