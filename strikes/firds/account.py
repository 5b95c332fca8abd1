"""What became of each record of some FIRDS files: it is a row of the table, or skipped for one reason."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from django.db.models import TextChoices
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from refdata.files.errors import BadFile, Fault
from refdata.files.reading.table import FileRow, Table
from refdata.files.reading.unused_rows import Skip
from refdata.notation import name_some, shorten
from strikes.firds import limits


class Reason(TextChoices):
    """Why a record is skipped."""

    OTHER_VENUE = "other_venue", _("of another venue")
    NO_OPTION = "no_option", _("no option")
    FLEXIBLE = "flexible", _("flexible")
    CANCELLED = "cancelled", _("cancelled in FIRDS")
    SUPERSEDED = "superseded", _("superseded by a later record")
    UNPARSABLE = "unparsable", _("with a name that cannot be parsed")
    UNKNOWN_PRODUCT = "unknown_product", _("of unknown products")
    OTHER_PRODUCT = "other_product", _("of other products")
    OTHER_TERMS = "other_terms", _("of another exercise style or settlement than the product's")
    NOT_LIVE = "not_live", _("not live on the day")
    CONTRADICTORY = "contradictory", _("with a name that contradicts the record")
    OTHER_WEEK = "other_week", _("with a weekly's code that does not fit the expiry")
    OTHER_SIZE = "other_size", _("of another contract size than the product's")
    UNEXPLAINED = "unexplained", _("of expiries that no rule explains")


_REASONS = {Skip.OTHER_SIZE: Reason.OTHER_SIZE, Skip.UNKNOWN_PRODUCT: Reason.UNKNOWN_PRODUCT}


@dataclass
class RecordTable(Table):
    """Its rows are records, numbered through all the files."""

    #: Each file's name, with the number of records before it.
    files: list[tuple[str, int]] = field(default_factory=list)
    records: int = 0
    counts: Counter[Reason] = field(default_factory=Counter)
    #: What records were skipped for, such as the unknown products.
    codes: dict[Reason, set[str]] = field(default_factory=lambda: defaultdict(set))

    @property
    def summary(self) -> str:
        skipped = self.counts.total()
        values = {"records": self.records, "read": self.records - skipped, "skipped": skipped}
        totals = gettext("Records: %(records)s in all, %(read)s read, %(skipped)s skipped.") % values
        reasons = [f"{self.counts[why]} {why.label}" for why in Reason if self.counts[why]]
        if not reasons:
            return totals
        return " ".join([totals, gettext("Skipped: %(reasons)s.") % {"reasons": ", ".join(reasons)}])

    def skip(self, why: Reason, code: str = "") -> None:
        self.counts[why] += 1
        if code and len(self.codes[why]) < limits.CODES:
            self.codes[why].add(code[:100])

    def skip_rows(self, why: Skip, values_by_row: Mapping[int, str]) -> None:
        for value in values_by_row.values():
            self.skip(_REASONS[why], value)
        self.rows = [row for row in self.rows if row.number not in values_by_row]
        self.require_rows()

    def require_rows(self) -> None:
        if not self.rows:
            self.raise_faults()
            message = gettext("No record is an option of our products that was live at that venue on that day.")
            raise BadFile(" ".join([message, self.summary, *self.remarks, *self.skipped_codes()]))

    def skipped_codes(self) -> Iterator[str]:
        """A remark for each reason that has codes."""
        for why in Reason:
            if self.codes.get(why):
                values = {"reason": why.label, "codes": name_some(sorted(self.codes[why]), 20)}
                yield gettext("Skipped, %(reason)s: %(codes)s.") % values

    def fault(self, row: FileRow, column: str, message: str) -> None:
        name, before = next(file for file in reversed(self.files) if file[1] < row.number)
        values = {
            "file": shorten(name, 80),
            "number": row.number - before,
            "isin": shorten(row.values["isin"] or "?", 20),
        }
        place = gettext("%(file)s, record %(number)s (%(isin)s)") % values
        self.faults.append(Fault(message, row.number, place=place))
