"""What became of each row and cell of a file. Nothing that is not empty goes unmentioned."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

from django.utils.translation import gettext as _

from refdata.notation import name_some, shorten


class Skip(Enum):
    """Why a row is no record."""

    ABOVE_HEADER = auto()
    HEADER = auto()
    NOTE = auto()
    OTHER_TYPE = auto()
    UNKNOWN_PRODUCT = auto()
    OTHER_SIZE = auto()
    OTHER_PRODUCT = auto()


def spans(numbers: Iterable[int], most: int = 20) -> str:
    """Single numbers, and runs of them as first and last."""
    found: list[list[int]] = []
    for number in sorted(set(numbers)):
        if found and found[-1][1] == number - 1:
            found[-1][1] = number
        else:
            found.append([number, number])
    return name_some([str(first) if first == last else f"{first}–{last}" for first, last in found], most)


@dataclass
class Account:
    """A row is the first header, read, at fault or skipped. A cell of a row that is read is used, or noted here."""

    skipped: dict[Skip, list[int]] = field(default_factory=lambda: defaultdict(list))
    #: The values for which rows were skipped, such as the unknown products.
    skipped_for: dict[Skip, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    #: The headings that name no column of ours.
    unused_headings: dict[str, None] = field(default_factory=dict)
    #: For each column without a heading, counted from 0, the rows that have something in it.
    unheaded: dict[int, list[int]] = field(default_factory=lambda: defaultdict(list))
    #: Rows that were read, but not quite as they look.
    hidden: list[int] = field(default_factory=list)
    short: list[int] = field(default_factory=list)
    several_lines: list[int] = field(default_factory=list)
    joined: list[int] = field(default_factory=list)
    #: Each row that had a computed number, with what that became.
    rounded: list[tuple[int, str]] = field(default_factory=list)

    def skip(self, number: int, why: Skip, value: str | None = None) -> None:
        self.skipped[why].append(number)
        if value is not None:
            self.skipped_for[why][shorten(value, 50) or "?"] += 1

    @property
    def skipped_count(self) -> int:
        return sum(map(len, self.skipped.values()))

    @property
    def skips_data(self) -> bool:
        of_data = (Skip.NOTE, Skip.OTHER_TYPE, Skip.UNKNOWN_PRODUCT, Skip.OTHER_PRODUCT)
        return any(self.skipped.get(why) for why in of_data)

    def remarks(self) -> Iterator[str]:
        yield from (self.why_skipped(why) for why in Skip if self.skipped.get(why))
        if self.unused_headings:
            yield _("These columns were ignored: %(names)s.") % {"names": name_some(list(self.unused_headings), 200)}
        for index, rows in sorted(self.unheaded.items()):
            message = _("Column %(column)s has no heading, so its cells were ignored. Rows: %(rows)s.")
            yield message % {"column": column_letters(index), "rows": spans(rows)}
        doubts = (
            (self.hidden, _("Hidden rows were read like the others: %(count)s. Rows: %(rows)s.")),
            (self.short, _("Rows shorter than the others were read as lacking their last cells: %(rows)s.")),
            (self.several_lines, _("A quoted cell runs over several lines in these rows: %(rows)s.")),
            (self.joined, _("Line breaks were read as spaces in these rows: %(rows)s.")),
        )
        for rows, message in doubts:
            if rows:
                yield message % {"count": len(rows), "rows": spans(rows)}
        if self.rounded:
            message = _("Computed numbers were rounded: %(numbers)s. Rows: %(rows)s.")
            numbers, changes = zip(*self.rounded, strict=True)
            yield message % {"numbers": name_some(list(changes), 5), "rows": spans(numbers)}

    def why_skipped(self, why: Skip) -> str:
        counted = self.skipped_for.get(why, Counter())
        values = {"rows": spans(self.skipped[why]), "count": len(counted)}
        if why is Skip.ABOVE_HEADER:
            return _("The text above the header was skipped. Rows: %(rows)s.") % values
        if why is Skip.HEADER:
            return _("Further headers were skipped, and each counts for the rows below it. Rows: %(rows)s.") % values
        if why is Skip.NOTE:
            return _("Rows with nothing in the table's own columns were skipped: %(rows)s.") % values
        if why is Skip.OTHER_TYPE:
            values["counts"] = name_some([f"{value} ({count})" for value, count in counted.most_common()])
            return _("Rows of other types were skipped: %(counts)s. Rows: %(rows)s.") % values
        if why is Skip.OTHER_SIZE:
            values["sizes"] = name_some(sorted(counted))
            message = _(
                "Rows of another contract size than the product's were skipped: %(sizes)s. Rows: %(rows)s. "
                "An adjusted series needs its version."
            )
            return message % values
        if why is Skip.OTHER_PRODUCT:
            return _("Rows of other products were skipped: %(codes)s.") % {"codes": name_some(sorted(counted))}
        values["codes"] = name_some(sorted(counted), 2000)
        return _("%(count)s unknown products were skipped: %(codes)s. Rows: %(rows)s.") % values


def column_letters(index: int) -> str:
    """A for 0, and AA for 26."""
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
