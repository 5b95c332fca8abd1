"""Products as staff pages name them: by code and company, with a link to the product's page."""

from typing import NamedTuple

from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from strikes.rules.rulebook import Rulebook
from strikes.rules.snapshot import today


class Named(NamedTuple):
    code: str
    name: str
    #: The month of its future, where one is meant.
    month: str = ""

    def __str__(self) -> str:
        code = f"{self.code} {self.month}".strip()
        return f"{self.name} ({code})" if self._has_name else code

    @property
    def _has_name(self) -> bool:
        return self.name not in ("", self.code)

    @property
    def link(self) -> SafeString:
        url = reverse("admin:product_hub", args=[self.code])
        code = f"{self.code} {self.month}".strip()
        return format_html(
            '<a class="named" href="{}"><b>{}</b> {}</a>', url, code, self.name if self._has_name else ""
        )


def named(book: Rulebook, code: str, month: str = "") -> Named:
    name = book.amended.on(code, today())["name"] if code in book.products else ""
    return Named(code, name, month)
