"""The fourth step: the circular itself, as a PDF."""

from typing import Any

from django.http import HttpRequest
from django.utils.translation import gettext_lazy

from refdata.changes import attachments
from strikes.admin.circular.step import Step


class Attaching(Step):
    slug = "document"
    label = gettext_lazy("PDF")

    @property
    def summary(self) -> str:
        return ", ".join(self.circular.draft.attachments.values_list("name", flat=True))

    def take_files(self, request: HttpRequest, action: str) -> None:
        """A chosen file is attached whichever button was pressed, because a browser cannot be given it back."""
        maker = self.circular.maker
        draft = self.circular.draft
        number = action.removeprefix("detach-")
        if number.isdecimal() and len(number) < 10:
            attachments.detach(user=maker, draft=draft, attachment=int(number))
        if file := request.FILES.get("file"):
            attachments.attach(user=maker, draft=draft, name=str(file), content=file.read(attachments.MOST_BYTES + 1))

    def context(self, request: HttpRequest) -> dict[str, Any]:
        return {"attachments": self.circular.draft.attachments.defer("content")}
