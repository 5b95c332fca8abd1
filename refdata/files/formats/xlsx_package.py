"""The parts of an xlsx workbook that say where its sheets are, and what its cells share: strings and styles.

Elements are known by their local names, so the strict form and any prefix read alike.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple
from urllib.parse import unquote

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format

from refdata.files import limits
from refdata.files.formats import archives
from refdata.files.formats.sheets import shows_as_code, text_bytes
from refdata.files.formats.xml_parts import Part

#: How a workbook writes a control character, and an underscore that would be mistaken for the start of one.
ESCAPE = re.compile(r"_x(00[01][0-9A-F]|005F)_")


def unescaped(text: str) -> str:
    return ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x00" in text else text


def is_true(flag: str | None) -> bool:
    return flag is not None and flag.strip().lower() in ("1", "true", "on")


class Relationship(NamedTuple):
    #: The last word of its type, in lower case, such as "worksheet".
    kind: str
    member: zipfile.ZipInfo | None


@dataclass(frozen=True, slots=True)
class Style:
    is_date: bool = False
    is_duration: bool = False
    shows_as_code: bool = False
    is_literal: bool = False


class Package:
    def __init__(self, archive: zipfile.ZipFile, budget: limits.Budget) -> None:
        self.archive = archive
        self.budget = budget
        self._exact = {member.filename: member for member in archive.infolist()}
        self._folded = {archives.folded(unquote(name)): member for name, member in self._exact.items()}

    def member(self, folder: str, target: str) -> zipfile.ZipInfo | None:
        """Some programs mean a relative target from the root, or an absolute one from the folder."""
        target = target.strip().replace("\\", "/")
        for path in (posixpath.join("/", folder, target), f"/{target}", f"/{folder}/{target}"):
            name = posixpath.normpath(path).lstrip("/")
            if member := self._exact.get(name) or self._folded.get(archives.folded(unquote(name))):
                return member
        return None

    def relationships(self, source: str) -> dict[str, Relationship]:
        """By id, for a part's name or for "", which is the package."""
        folder, name = posixpath.split(source)
        found = {}
        for _parent, _name, attributes in self.elements(self.member(folder, f"_rels/{name}.rels"), "Relationship"):
            kind = attributes.get("Type", "").rpartition("/")[2].lower()
            found[attributes.get("Id", "")] = Relationship(kind, self.member(folder, attributes.get("Target", "")))
        return found

    def elements(self, member: zipfile.ZipInfo | None, *names: str) -> Iterator[tuple[str, str, dict[str, str]]]:
        """The parent's name, the name and the attributes of each such element in a part that may be missing."""
        part = _Elements(self.budget, names)
        if member:
            part.parse(archives.chunks(self.archive, member))
        return iter(part.found)

    def strings(self, member: zipfile.ZipInfo | None) -> list[str]:
        part = _Strings(self.budget)
        if member:
            part.parse(archives.chunks(self.archive, member))
        return part.strings

    def styles(self, member: zipfile.ZipInfo | None) -> list[Style]:
        formats = {str(key): code for key, code in BUILTIN_FORMATS.items()}
        cell_styles = []
        for parent, name, attributes in self.elements(member, "numFmt", "xf"):
            if (parent, name) == ("numFmts", "numFmt"):
                formats[attributes.get("numFmtId", "").strip()] = attributes.get("formatCode", "")
            elif (parent, name) == ("cellXfs", "xf"):
                cell_styles.append((attributes.get("numFmtId", "").strip(), is_true(attributes.get("quotePrefix"))))
        style = cache(self._style)
        return [style(formats.get(key, "")[:255], is_literal) for key, is_literal in cell_styles]

    def _style(self, code: str, is_literal: bool) -> Style:
        self.budget.markup += len(code)
        self.budget.check()
        return Style(is_date_format(code), is_timedelta_format(code), shows_as_code(code), is_literal)


class _Elements(Part):
    def __init__(self, budget: limits.Budget, names: tuple[str, ...]) -> None:
        super().__init__(budget)
        self.names = names
        self.parents = [""]
        self.found: list[tuple[str, str, dict[str, str]]] = []

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        name = name.rpartition(":")[2]
        if name in self.names:
            self.found.append((self.parents[-1], name, attributes))
            self._pay(name, attributes)
        self.parents.append(name)

    def _pay(self, name: str, attributes: dict[str, str]) -> None:
        self.budget.text_bytes += sum(map(text_bytes, attributes.values()))
        self.budget.markup += len(attributes)
        if name == "sheet":
            self.budget.sheets += 1
        elif name in ("xf", "numFmt"):
            self.budget.styles += 1
        else:
            self.budget.markup += 100 + len(attributes.get("Target", ""))

    def end(self, name: str) -> None:
        self.depth -= 1
        self.parents.pop()


class _Strings(Part):
    """A string is its runs of text, without the phonetic ones."""

    def __init__(self, budget: limits.Budget) -> None:
        super().__init__(budget)
        self.strings: list[str] = []
        self.is_phonetic = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        if ":" in name:
            name = name.rpartition(":")[2]
        if name == "t":
            self.wants_text = not self.is_phonetic
        elif name == "rPh":
            self.is_phonetic = True

    def end(self, name: str) -> None:
        self.depth -= 1
        if ":" in name:
            name = name.rpartition(":")[2]
        if name == "t":
            self.wants_text = False
        elif name == "si":
            text = self.take_text()
            self.budget.shared_strings += 1
            self.budget.text_bytes += text_bytes(text)
            if "_x00" in text:
                self.budget.markup += text.count("_x00")
            self.strings.append(unescaped(text))
        elif name == "rPh":
            self.is_phonetic = False
