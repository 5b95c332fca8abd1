"""What an operator can say about an exchange's file of prices or chains."""

from django.utils.translation import gettext_lazy as _

from refdata.admin.fields import CodeField, DayField
from refdata.admin.uploads import ReadOptionsForm, UploadForm
from refdata.models.base import plausible_date

_ONLY_IF = _("Only if the file has no such column, as when it is in the file's name.")


class MarketOptionsForm(ReadOptionsForm):
    date = DayField(label=_("Date of all rows"), required=False, validators=[plausible_date], help_text=_ONLY_IF)
    product = CodeField(label=_("Product of all rows"), required=False, max_length=32, help_text=_ONLY_IF)


class MarketUploadForm(MarketOptionsForm, UploadForm):
    field_order = ["file"]
