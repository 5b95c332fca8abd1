"""The form for every upload, with the options that settle an ambiguous file."""

from datetime import timedelta
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.http import QueryDict
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from refdata.files import limits
from refdata.files.dates import DAY_FIRST, MONTH_FIRST
from refdata.files.errors import BadFile
from refdata.files.reading.reader import ReadOptions
from refdata.models import Upload

KEEP_UPLOADS = timedelta(days=1)
ENDINGS = ".csv,.txt,.tsv,.xlsx,.xlsm,.xls,.ods,.zip,.gz"
_DETECT = ("", _("Tell from the file"))
_ENCODINGS = {"cp1252": "Windows-1252", "cp1250": "Windows-1250", "cp850": "DOS (850)", "mac-roman": "Mac Roman"}


def check_upload_size(size: int) -> None:
    try:
        limits.check_size(size)
    except BadFile as error:
        raise forms.ValidationError(str(error)) from None


class ReadOptionsForm(forms.Form):
    decimal = forms.ChoiceField(
        label=_("Decimal mark"), required=False, choices=[_DETECT, ("point", "1,234.5"), ("comma", "1.234,5")]
    )
    date_order = forms.ChoiceField(
        label=_("Date order"), required=False, choices=[_DETECT, (DAY_FIRST, "31/12/2010"), (MONTH_FIRST, "12/31/2010")]
    )
    encoding = forms.ChoiceField(label=_("Encoding"), required=False, choices=[_DETECT, *_ENCODINGS.items()])
    sheet = forms.CharField(label=_("Sheet"), required=False, max_length=100)

    def read_options(self) -> ReadOptions:
        return ReadOptions(
            decimal=self.cleaned_data["decimal"] or None,
            date_order=self.cleaned_data["date_order"] or None,
            encoding=self.cleaned_data["encoding"] or None,
            sheet=self.cleaned_data["sheet"] or None,
            columns=self.matches,
            day=self.cleaned_data.get("date"),
            product=self.cleaned_data.get("product"),
        )

    @property
    def matches(self) -> tuple[tuple[str, str], ...]:
        """The headings that the user has matched to columns. Each comes as a pair of fields, `theirs` and `ours`."""
        if not isinstance(self.data, QueryDict):
            return ()
        return tuple(zip(self.data.getlist("theirs"), self.data.getlist("ours"), strict=False))

    @property
    def main_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in ReadOptionsForm.base_fields]

    @property
    def option_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in ReadOptionsForm.base_fields]


class UploadForm(ReadOptionsForm):
    file = forms.FileField(label=_("File"), max_length=255, widget=forms.FileInput({"accept": ENDINGS}))

    def clean_file(self) -> Any:
        check_upload_size(self.cleaned_data["file"].size)
        return self.cleaned_data["file"]

    def content(self) -> bytes:
        file = self.cleaned_data["file"]
        file.seek(0)
        return bytes(file.read())

    def keep_for_preview(self, owner: User) -> Upload:
        Upload.objects.filter(created_at__lt=timezone.now() - KEEP_UPLOADS).delete()
        return Upload.objects.create(owner=owner, name=self.cleaned_data["file"].name, content=self.content())

    @property
    def chosen_options(self) -> str:
        """As the preview's query string."""
        return urlencode({name: self.data[name] for name in self.fields if self.data.get(name)})
