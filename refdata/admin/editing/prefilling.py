"""A link can fill in a form's fields by their names, and put the cursor into one with `focus`."""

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
