"""What an operator can say about an exchange's file of prices or chains."""

import io
import zipfile
from typing import Any

from django import forms
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from refdata.admin.fields import CodeField, DayField
from refdata.admin.uploads import ENDINGS, ReadOptionsForm, UploadForm, check_upload_size
from refdata.models.base import plausible_date
from refdata.notation import shorten
from strikes.firds.unpacking import File, is_firds

_ONLY_IF = _("Only if the file has no such column, as when it is in the file's name.")


class MarketOptionsForm(ReadOptionsForm):
    date = DayField(label=_("Date of all rows"), required=False, validators=[plausible_date], help_text=_ONLY_IF)
    product = CodeField(label=_("Product of all rows"), required=False, max_length=32, help_text=_ONLY_IF)


class MarketUploadForm(MarketOptionsForm, UploadForm):
    field_order = ["file"]


class VenueOptionsForm(MarketOptionsForm):
    venue = CodeField(
        label=_("Venue"),
        required=False,
        max_length=4,
        help_text=_(
            "For FIRDS files only: XEUR. Give the date too. The options that were live on it are read, "
            "of all products or of the one given."
        ),
    )


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(forms.FileField):
    def clean(self, data: Any, initial: Any = None) -> Any:
        chosen = data if isinstance(data, list) else [data]
        return [super(_FilesField, self).clean(each, initial) for each in chosen or [None]]


class VenueUploadForm(VenueOptionsForm, MarketUploadForm):
    """Takes one chains file, or several FIRDS files. Those are put into one zip, which is then the upload."""

    file = _FilesField(
        label=_("File"),
        max_length=255,
        widget=_FilesInput({"accept": f"{ENDINGS},.xml"}),
        help_text=_("Or ESMA's FIRDS files, FULINS or DLTINS: one or several zips, of up to 40 MB together."),
    )

    def clean_file(self) -> Any:
        files = self.cleaned_data["file"]
        for file in files:
            check_upload_size(file.size)
        if len(files) == 1:
            return files[0]
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, file in {file.name: file for file in files}.items():
                content = file.read()
                if not is_firds(File.of(name, content)):
                    message = gettext("Only FIRDS files can be given together, and %(file)s cannot be read as one.")
                    raise forms.ValidationError(message % {"file": name})
                archive.writestr(name, content)
        return SimpleUploadedFile(f"{shorten(files[0].name, 200)} (+{len(files) - 1})", packed.getvalue())
