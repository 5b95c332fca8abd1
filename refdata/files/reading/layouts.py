"""The columns that a kind of file has, and finding them in a file's first rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from refdata.files.errors import BadFile
from refdata.files.reading.cells import Type, trimmed
from refdata.notation import name_some, shorten


@dataclass(frozen=True)
class Layout:
    name: str
    columns: dict[str, Type]
    #: Each entry is a column, or a choice such as "group|product".
    required: tuple[str, ...]
    #: Other headings for a column.
    aliases: dict[str, str] = field(default_factory=dict)
    #: If not empty, a file with no unknown column needs only these and one more: it updates existing records.
    keys: tuple[str, ...] = ()
    #: Somebody else's list, whose further columns and cells mean nothing to us.
    foreign: bool = False
    #: A column and a value; rows with any other value there are skipped and counted.
    only: tuple[str, str] | None = None
    #: What that column's values look like. If none does, the column is the user's own and this layout is not meant.
    only_values: re.Pattern[str] | None = None
    #: The headings that the user has matched to columns, or to nothing.
    matches: tuple[tuple[str, str], ...] = ()
    #: For a file in which an empty value means "all", so that a heading that is passed over would widen each row.
    refuses_unknown: bool = False

    def with_matches(self, matches: tuple[tuple[str, str], ...]) -> "Layout":
        return replace(self, matches=tuple((theirs, self.column(ours) or "") for theirs, ours in matches))

    @cached_property
    def _by_heading(self) -> dict[str, str]:
        """A column that the user has matched answers to that heading alone."""
        matched = {fold(heading): name for heading, name in self.matches}
        headings = {name: name for name in self.columns} | self.aliases
        usual = {fold(heading): name for heading, name in headings.items() if name not in matched.values()}
        return usual | matched

    @cached_property
    def _first_letters(self) -> set[str]:
        return {heading[:2] for heading in self._by_heading}

    def column(self, heading: str) -> str | None:
        return self._by_heading.get(fold(heading)) or None

    def is_ignored(self, heading: str) -> bool:
        return self._by_heading.get(fold(heading)) == ""

    def may_be_header(self, texts: Sequence[str]) -> bool:
        """Whether two cells are headings. This is asked of every row, so most cells are ruled out by their start."""
        likely = [text for text in texts if text.lstrip('"')[:2].lower() in self._first_letters]
        return len(likely) > 1 and len(set(filter(None, map(self.column, likely)))) > 1

    def expected(self) -> str:
        needed = [entry.replace("|", _(" or ")) for entry in self.required]
        optional = [name for name in self.columns if name not in "|".join(self.required).split("|")]
        return ", ".join(needed) + (f" (optional: {', '.join(optional)})" if optional else "")


def fold(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading.casefold())


@dataclass(frozen=True)
class Header:
    """A row, taken as the header of a layout."""

    layout: Layout
    number: int
    headings: list[str]

    @classmethod
    def of(cls, layout: Layout, number: int, cells: Sequence[Any]) -> "Header":
        headings = [trimmed(cell) for cell in cells]
        while headings and not headings[-1]:
            headings.pop()
        return cls(layout, number, headings)

    @cached_property
    def names(self) -> list[str | None]:
        return [self.layout.column(heading) for heading in self.headings]

    @cached_property
    def columns(self) -> dict[str, int]:
        """Where each of our columns stands, counted from 0."""
        return {name: index for index, name in enumerate(self.names) if name}

    @cached_property
    def has_gaps(self) -> bool:
        return not all(self.headings)

    def has_heading(self, index: int) -> bool:
        return index < len(self.headings) and bool(self.headings[index])

    def heading_of(self, column: str) -> str:
        return self.headings[self.columns[column]] if column in self.columns else column

    @property
    def unknown(self) -> list[str]:
        pairs = zip(self.headings, self.names, strict=True)
        return [shorten(heading) for heading, name in pairs if heading and not name]

    @property
    def absent_matches(self) -> list[str]:
        present = set(map(fold, self.headings))
        return [shorten(heading) for heading, _name in self.layout.matches if fold(heading) not in present]

    @property
    def found(self) -> str:
        return name_some([shorten(heading) for heading in self.headings if heading], 25)

    @property
    def fits(self) -> bool:
        present, layout = set(filter(None, self.names)), self.layout
        if layout.refuses_unknown and not all(map(layout.is_ignored, self.unknown)):
            return False
        if all(present.intersection(entry.split("|")) for entry in layout.required):
            return True
        # An unknown heading suggests another kind of file, unless the user has said what the headings are.
        return bool(layout.keys) and present > set(layout.keys) and (bool(layout.matches) or not self.unknown)

    @property
    def rank(self) -> tuple[bool, int, int]:
        """Higher for the likelier header."""
        known = len(set(filter(None, self.names)))
        return self.fits, known, sum(map(bool, self.headings))

    def mismatch(self, layout: Layout) -> str:
        return _("This is not a %(kind)s file. Expected the columns %(expected)s. Found %(found)s.") % {
            "kind": layout.name,
            "expected": layout.expected(),
            "found": self.found,
        }


class UnknownHeadings(BadFile):
    """The file may be sound, once its headings are matched to our columns."""

    def __init__(self, message: str, header: Header) -> None:
        super().__init__(message)
        self.header = header
