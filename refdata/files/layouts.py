"""The columns that a kind of file has, and finding them in a file's first rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from refdata.files.cells import Type, trimmed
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

    @cached_property
    def _by_heading(self) -> dict[str, str]:
        return {_fold(heading): name for heading, name in ({n: n for n in self.columns} | self.aliases).items()}

    def column(self, heading: str) -> str | None:
        return self._by_heading.get(_fold(heading))

    def expected(self) -> str:
        needed = [entry.replace("|", _(" or ")) for entry in self.required]
        optional = [name for name in self.columns if name not in "|".join(self.required).split("|")]
        return ", ".join(needed) + (f" (optional: {', '.join(optional)})" if optional else "")


def _fold(heading: str) -> str:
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

    @property
    def unknown(self) -> list[str]:
        return [shorten(h) or _("(no heading)") for h, name in zip(self.headings, self.names, strict=True) if not name]

    @property
    def fits(self) -> bool:
        present, layout = set(filter(None, self.names)), self.layout
        if all(present.intersection(entry.split("|")) for entry in layout.required):
            return True
        return bool(layout.keys) and present > set(layout.keys) and not self.unknown

    @property
    def rank(self) -> tuple[bool, int, int]:
        """Higher for the likelier header."""
        known = len(set(filter(None, self.names)))
        return self.fits, known, sum(map(bool, self.headings))

    def mismatch(self, layout: Layout) -> str:
        return _("This is not a %(kind)s file. Expected the columns %(expected)s. Found %(found)s.") % {
            "kind": layout.name,
            "expected": layout.expected(),
            "found": name_some([shorten(heading) for heading in self.headings if heading], 25),
        }
