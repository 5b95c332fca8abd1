"""The auditors' page for an evidence pack."""

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from refdata.admin.base import ViewOnlyAdmin
from refdata.admin.fields import DayField
from refdata.downloads import sent, spool
from refdata.errors import Refused
from refdata.evidence.pack import write_pack
from refdata.ledger.period import Period
from refdata.ledger_format import row_count
from refdata.models.base import plausible_date

#: More would keep a server's thread busy for too long.
MOST_ROWS = 200_000


class PeriodForm(forms.Form):
    first = DayField(label=gettext_lazy("From"), validators=[plausible_date])
    last = DayField(label=gettext_lazy("Through"), validators=[plausible_date])

    def clean(self) -> None:
        if self.errors:
            return
        self.period = Period(**self.cleaned_data)
        if self.period.last < self.period.first:
            self.add_error("last", _("The period ends before it begins."))
        elif sum(row_count(part) for _type, part in self.period.parts) > MOST_ROWS:
            message = _("This period is too large for the page. Choose a shorter one, or have export_evidence run.")
            self.add_error(None, message)


def evidence_page(site: ViewOnlyAdmin, request: HttpRequest) -> HttpResponseBase:
    today = timezone.localdate()
    data = request.POST if request.method == "POST" else None
    form = PeriodForm(data, label_suffix="", initial={"first": today.replace(day=1), "last": today})
    if form.is_valid():
        file = spool()
        try:
            write_pack(file, form.period, by=request.user.get_username())
        except Refused as refusal:
            file.close()
            form.add_error(None, str(refusal))
        else:
            return sent(file, "application/zip", f"evidence-{form.period.first}-{form.period.last}.zip")
    return site.render(request, "admin/refdata/evidence.html", _("Evidence pack"), form=form)
