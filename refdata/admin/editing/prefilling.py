"""A link can fill in a form's fields by their names, and put the cursor into one with `focus`."""

from typing import Any

from django import forms
from django.http import QueryDict


def prefill(form: forms.Form, query: QueryDict) -> None:
    """A form that has been sent keeps what was typed, and a locked field its value."""
    if form.is_bound:
        return
    for name, field in form.fields.items():
        if name in query and not field.disabled:
            form.initial[name] = query[name]
    if focused := form.fields.get(query.get("focus", "")):
        focused.widget.attrs["autofocus"] = True


def value_so_far(form: forms.Form, name: str) -> Any:
    """A field's cleaned value, whether it was sent or prefilled. None if it has no valid one."""
    if name not in form.fields:
        return None
    field = form[name]
    try:
        return field.field.clean(field.value())
    except forms.ValidationError:
        return None
