"""The German catalogue is complete, and compiled as it stands."""

import gettext
import re
from pathlib import Path

from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po
from django.utils.translation import templatize

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "locale/de/LC_MESSAGES"


def catalogue():
    with (FOLDER / "django.po").open("rb") as file:
        return [message for message in read_po(file) if message.id]


def first(text):
    return text if isinstance(text, str) else text[0]


def test_every_message_in_code_and_templates_is_in_the_catalogue(tmp_path):
    keywords = dict.fromkeys(["_", "gettext", "gettext_lazy", "gettext_noop"]) | {"ngettext": (1, 2)}
    sources = [path for package in ("refdata", "strikes", "strikebook") for path in (ROOT / package).rglob("*.py")]
    for index, template in enumerate((ROOT / "templates").rglob("*.*")):
        sources.append(tmp_path / f"{index}.py")
        sources[-1].write_text(re.sub(r"(?m)^\s+", "", templatize(template.read_text("utf-8"))), "utf-8")
    used = {first(found[1]) for path in sources for found in extract_from_file("python", path, keywords)}
    assert used == {first(message.id) for message in catalogue()}


def test_every_message_is_translated_with_its_placeholders_and_compiled():
    with (FOLDER / "django.mo").open("rb") as file:
        compiled = gettext.GNUTranslations(file)
    for message in catalogue():
        english, german = first(message.id), first(message.string)
        assert german and not message.fuzzy, english
        assert set(re.findall(r"%\(\w+\)s|{\w+}", german)) == set(re.findall(r"%\(\w+\)s|{\w+}", english))
        assert (compiled.pgettext(message.context, english) if message.context else compiled.gettext(english)) == german


def test_every_plural_is_translated_with_its_placeholders_and_compiled():
    with (FOLDER / "django.mo").open("rb") as file:
        compiled = gettext.GNUTranslations(file)
    plurals = [message for message in catalogue() if message.pluralizable]
    assert plurals
    for message in plurals:
        english, german = message.id[1], message.string[1]
        assert german, english
        assert set(re.findall(r"%\(\w+\)s|{\w+}", german)) == set(re.findall(r"%\(\w+\)s|{\w+}", english))
        assert compiled.ngettext(*message.id, 2) == german
