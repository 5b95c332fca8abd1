"""The columns that a kind of file has, and finding them in a file's first rows."""

import re
import shlex
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from refdata.files.errors import BadFile
from refdata.files.reading.cells import Type, trimmed
from refdata.files.reading.options import ReadOptions
from refdata.files.reading.unused_rows import column_letters
from refdata.notation import name_some, shorten

#: How a user names a column that has no heading: `#3` for the third, or nothing for the first such.
_PLACE = re.compile(r"(?:#([1-9][0-9]{0,2}))?")
#: So many rows below a header show which of its gaps are columns.
_SAMPLE = 50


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
    #: The columns whose value the user can give instead, for all rows.
    givable: tuple[str, ...] = ()

    def with_options(self, options: ReadOptions) -> "Layout":
        required = tuple(entry for entry in self.required if entry not in options.given)
        return replace(self.with_matches(options.columns), required=required)

    def with_matches(self, matches: tuple[tuple[str, str], ...]) -> "Layout":
        return replace(self, matches=tuple((theirs, self.column(ours) or "") for theirs, ours in matches))

    def without(self, names: Container[str]) -> "Layout":
        columns = {name: kind for name, kind in self.columns.items() if name not in names}
        aliases = {heading: name for heading, name in self.aliases.items() if name not in names}
        return replace(self, columns=columns, aliases=aliases)

    @cached_property
    def _by_heading(self) -> dict[str, str]:
        """A column that the user has matched answers to that heading alone."""
        matched = {fold(heading): name for heading, name in self.matches if not _PLACE.fullmatch(heading)}
        headings = {name: name for name in self.columns} | self.aliases
        taken = {name for _heading, name in self.matches}
        usual = {fold(heading): name for heading, name in headings.items() if name not in taken}
        return usual | matched

    @cached_property
    def _first_letters(self) -> set[str]:
        return {heading[:2] for heading in self._by_heading}

    def column(self, heading: str) -> str | None:
        return (heading and self._by_heading.get(fold(heading))) or None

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
    #: The columns, counted from 0, that have values but no heading.
    unheaded: tuple[int, ...] = ()

    @classmethod
    def of(cls, layout: Layout, number: int, cells: Sequence[Any]) -> "Header":
        headings = [trimmed(cell) for cell in cells]
        while headings and not headings[-1]:
            headings.pop()
        return cls(layout, number, headings)

    def above(self, rows: Iterable[tuple[int, Sequence[Any]]]) -> "Header":
        """The header, once it is known which of its gaps are columns. Those that the user has matched get a heading."""
        unheaded = set(self.unheaded)
        for _number, cells in islice((row for row in rows if row[0] > self.number), _SAMPLE):
            in_reach = enumerate(cells[: len(self.headings) + 1])
            unheaded.update(index for index, cell in in_reach if trimmed(cell) and not self.has_heading(index))
        header = replace(self, unheaded=tuple(sorted(unheaded)))
        width = max(header._placed, default=-1) + 1
        return replace(header, headings=self.headings + [""] * (width - len(self.headings)))

    @cached_property
    def _placed(self) -> dict[int, str]:
        """What the user has matched by place."""
        found = {}
        for heading, name in self.layout.matches:
            index = self._place_of(heading)
            if index is not None and name:
                found[index] = name
        return found

    def ignores_place(self, index: int) -> bool:
        return any(self._place_of(heading) == index and not name for heading, name in self.layout.matches)

    def _place_of(self, heading: str) -> int | None:
        if match := _PLACE.fullmatch(heading):
            return int(match[1]) - 1 if match[1] else min(self.unheaded, default=None)
        return None

    @cached_property
    def names(self) -> list[str | None]:
        return [self._placed.get(index) or self.layout.column(heading) for index, heading in enumerate(self.headings)]

    @cached_property
    def columns(self) -> dict[str, int]:
        """Where each of our columns stands, counted from 0."""
        return {name: index for index, name in enumerate(self.names) if name}

    @cached_property
    def has_gaps(self) -> bool:
        return not all(self.headings)

    def has_heading(self, index: int) -> bool:
        return index < len(self.headings) and bool(self.headings[index] or self.names[index])

    def heading_of(self, column: str) -> str:
        return (column in self.columns and self.headings[self.columns[column]]) or column

    @property
    def unknown(self) -> list[str]:
        pairs = zip(self.headings, self.names, strict=True)
        return [shorten(heading) for heading, name in pairs if heading and not name]

    @property
    def absent_matches(self) -> list[str]:
        present = set(map(fold, self.headings))
        absent = []
        for heading, _name in self.layout.matches:
            place = self._place_of(heading)
            if place is None and (not heading or fold(heading) not in present):
                absent.append(shorten(heading) or '""')
        return absent

    @property
    def _not_ignored(self) -> list[str]:
        """The unknown headings that the user has said nothing about."""
        pairs = zip(self.headings, self.names, strict=True)
        return [heading for heading, name in pairs if heading and not name and not self.layout.is_ignored(heading)]

    @property
    def _lacking(self) -> list[str]:
        return [entry for entry in self.layout.required if not self.columns.keys() & entry.split("|")]

    @property
    def found(self) -> str:
        return name_some([shorten(heading) for heading in self.headings if heading], 25)

    @property
    def fits(self) -> bool:
        present, layout = set(filter(None, self.names)), self.layout
        if layout.refuses_unknown and self._not_ignored:
            return False
        if not self._lacking:
            return True
        # An unknown heading suggests another kind of file, unless the user has said what the headings are.
        return bool(layout.keys) and present > set(layout.keys) and (bool(layout.matches) or not self.unknown)

    @property
    def rank(self) -> tuple[bool, int, int]:
        """Higher for the likelier header."""
        known = len(set(filter(None, self.names)))
        return self.fits, known, sum(map(bool, self.headings))

    def mismatch(self, layout: Layout) -> str:
        if self._not_ignored and not self._lacking:
            message = _(
                "A %(kind)s file has no column %(names)s. It is not passed over, as a missing column means all."
            )
            return message % {"kind": layout.name, "names": name_some([*map(shorten, self._not_ignored)])}
        return _("This is not a %(kind)s file. Expected the columns %(expected)s. Found %(found)s.") % {
            "kind": layout.name,
            "expected": layout.expected(),
            "found": self.found,
        }

    def remedies(self) -> Iterator[str]:
        """For a header that does not fit."""
        yield _("Rename the headings, or match them to the columns (--column theirs=ours).")
        could_update = self.layout.keys and self.columns.keys() > set(self.layout.keys)
        if self._not_ignored and (could_update or not self._lacking):
            option = shlex.quote(f"{shorten(self._not_ignored[0], 200)}=")
            yield _("To ignore one, match it to nothing (--column %(option)s).") % {"option": option}
        for index in self.unheaded[:3] if self._lacking else ():
            if index not in self._placed:
                ours = self._lacking[0].partition("|")[0]
                option = f"={ours}" if index == self.unheaded[0] else f"'#{index + 1}={ours}'"
                message = _("Column %(letter)s has values but no heading. It can be matched too (--column %(option)s).")
                yield message % {"letter": column_letters(index), "option": option}
        for column in self._lacking:
            if column in self.layout.givable:
                message = _("If the %(column)s is only in the file's name, give it (--%(column)s).")
                yield message % {"column": column}


class DoubledColumns(BadFile):
    """Each fault names a column that several headings stand for."""


class UnknownHeadings(BadFile):
    """The file may be sound, once its headings are matched to our columns."""

    def __init__(self, message: str, header: Header) -> None:
        super().__init__(message)
        self.header = header
