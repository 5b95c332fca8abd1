"""Sending a page's form back as a browser would."""

from html.parser import HTMLParser

from django.urls import reverse

from refdata.records import kinds
from refdata.templatetags.refdata import record_url

__all__ = ["form_data", "list_url", "record_url", "save"]


def list_url(kind):
    return reverse(f"admin:refdata_{kinds.MODELS[kind]._meta.model_name}_changelist")


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.data, self.select, self.textarea = {}, None, None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name, kind = attrs.get("name"), attrs.get("type")
        if tag == "input" and name and kind != "submit" and (kind not in ("checkbox", "radio") or "checked" in attrs):
            self.data[name] = attrs.get("value", "on" if kind == "checkbox" else "")
        elif tag == "select":
            self.select, self.data[name] = name, []
        elif tag == "option" and "selected" in attrs:
            self.data[self.select].append(attrs.get("value", ""))
        elif tag == "textarea":
            self.textarea = name

    def handle_data(self, data):
        if self.textarea:
            self.data[self.textarea] = data.removeprefix("\n")

    def handle_endtag(self, tag):
        self.textarea = None


def form_data(response):
    parser = _Fields()
    parser.feed(response.text)
    return parser.data


def save(client, url, **values):
    return client.post(url, form_data(client.get(url)) | values, follow=True)
