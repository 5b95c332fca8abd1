"""The values in the elements of a FIRDS record. Any element can be absent."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from xml.etree.ElementTree import Element

from django.utils.translation import gettext as _

from refdata.notation import shorten

ABSENT = Element("absent")
_SIZE = re.compile(r"\+?([0-9]{1,18}\.?[0-9]{0,18}|\.[0-9]{1,18})")


@dataclass(frozen=True)
class Fields:
    """Reads the records of one version of a message. A value that cannot be read raises ValueError."""

    namespace: str

    def children(self, parent: Element, name: str) -> list[Element]:
        return parent.findall(self.namespace + name)

    def child(self, parent: Element, name: str) -> Element:
        child = parent.find(self.namespace + name)
        return ABSENT if child is None else child

    def text(self, parent: Element, name: str) -> str:
        return parent.findtext(self.namespace + name, "").strip()

    def day(self, parent: Element, name: str) -> date | None:
        """As it is written: 23:59:59Z would be the next day in Frankfurt."""
        text = self.text(parent, name)
        try:
            return date.fromisoformat(text[:10]) if text else None
        except ValueError:
            message = _("%(element)s is no date: “%(text)s”.")
            raise ValueError(message % {"element": name, "text": shorten(text)}) from None

    def size(self, terms: Element) -> Decimal | None:
        """Bond options and some funds report 1 whatever their size is, so that says nothing."""
        text = self.text(terms, "PricMltplr")
        if not text:
            return None
        if not _SIZE.fullmatch(text):
            message = _("%(element)s is no size: “%(text)s”.")
            raise ValueError(message % {"element": "PricMltplr", "text": shorten(text)})
        size = Decimal(text)
        return None if size == 1 else size
