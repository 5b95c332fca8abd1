"""Form fields that take a product by its code, name or ISIN."""

import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext as _

from refdata.notation import name_some, shorten
from refdata.records import kinds
from refdata.records.products_in_force import Products
from refdata.records.search import one_product
from refdata.records.state import State, current

#: Each look-up of a name or an ISIN reads all products. Codes need none.
_MOST_LOOK_UPS = 500


class _SuggestingInput(forms.TextInput):
    """A script fills its list as one types. Without it, the server names the candidates."""

    class Media:
        js = ("suggestions.js",)

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> Any:
        own = {
            "list": f"{name}-suggestions",
            "data-suggestions": reverse("admin:refdata_product_choices"),
            "placeholder": _("Code, name or ISIN"),
            "autocomplete": "off",
        }
        box = super().render(name, value, own | (attrs or {}), renderer)
        return format_html('{}<datalist id="{}"></datalist>', box, own["list"])


class ProductField(forms.CharField):
    """One product, cleaned to its code. Without a state, it is one of the approved ones."""

    widget = _SuggestingInput

    def __init__(self, state: State | None = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.state = state

    def to_python(self, value: Any) -> Any:
        text = super().to_python(value)
        try:
            return text and one_product(self.state or current(), text)
        except ValueError as error:
            raise ValidationError(str(error)) from None


class ProductsField(forms.Field):
    """Pasted products, cleaned to their codes. Spaces part codes and ISINs; a name needs a comma, a tab or a line."""

    def __init__(self, state: State, *, takes_groups: bool = False, **kwargs: Any) -> None:
        super().__init__(required=False, widget=forms.Textarea({"rows": 3, "class": "wide"}), **kwargs)
        self.state = state
        self.takes_groups = takes_groups

    def to_python(self, value: Any) -> list[str]:
        reader = _ListReader(self.state, _members_of_groups(self.state) if self.takes_groups else {})
        for piece in re.split(r"[,;\t\r\n]+", value or ""):
            reader.read(piece)
        if reader.unknown:
            values = {"kind": kinds.label(kinds.PRODUCTS), "code": name_some(sorted(reader.unknown), 100)}
            raise ValidationError(_("Unknown %(kind)s: %(code)s.") % values)
        return sorted(reader.codes)


def _members_of_groups(state: State) -> dict[str, list[str]]:
    """As of today, and without the products that are retired."""
    today = timezone.localdate()
    members = defaultdict(list)
    for product in Products(state).all_on(today):
        is_retired = product["retired_on"] and product["retired_on"] <= today.isoformat()
        if product["group"] and not is_retired:
            members[product["group"]].append(product["code"])
    return dict(members)


class _ListReader:
    def __init__(self, state: State, groups: Mapping[str, list[str]]) -> None:
        self.state = state
        self.groups = groups
        self.codes: set[str] = set()
        self.unknown: set[str] = set()
        self.look_ups = 0

    def read(self, piece: str) -> None:
        words = piece.upper().split()
        if len(words) > 1 and not all(map(self._by_code, words)):
            found = self._by_search(piece)
            if found:
                self.codes.update(found)
                return
        for word in words:
            found = self._by_code(word) or self._by_search(word)
            self.codes.update(found)
            if not found:
                self.unknown.add(shorten(word))

    def _by_code(self, word: str) -> list[str]:
        return [word] if word in self.state[kinds.PRODUCTS] else self.groups.get(word, [])

    def _by_search(self, text: str) -> list[str]:
        self.look_ups += 1
        if self.look_ups <= _MOST_LOOK_UPS:
            with suppress(ValueError):
                return [one_product(self.state, text)]
        return []
