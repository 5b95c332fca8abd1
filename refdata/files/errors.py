"""What is wrong with a file, all of it at once."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.utils.translation import gettext as _

SHOWN = 500


@dataclass(frozen=True)
class Fault:
    message: str
    row: int | None = None
    column: str = ""
    #: Said in place of row and column, for a file that has none. The row then only orders the faults.
    place: str = ""

    def __str__(self) -> str:
        if self.place:
            return f"{self.place}: {self.message}"
        if self.row is None:
            return self.message
        if self.column:
            return _("Row %(row)s, column %(column)s: %(message)s") % vars(self)
        return _("Row %(row)s: %(message)s") % vars(self)


class BadFile(Exception):
    def __init__(self, faults: Iterable[Fault] | str) -> None:
        faults = [Fault(faults)] if isinstance(faults, str) else dict.fromkeys(faults)
        self.faults = sorted(faults, key=lambda fault: fault.row or 0)

    @property
    def lines(self) -> list[str]:
        lines = [str(fault) for fault in self.faults[:SHOWN]]
        if len(self.faults) > SHOWN:
            lines.append(_("… and %(count)s more.") % {"count": len(self.faults) - SHOWN})
        return lines

    def __str__(self) -> str:
        return "\n".join(self.lines)
