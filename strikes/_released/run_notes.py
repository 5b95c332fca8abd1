"""What a run holds back, collected for its report."""

from dataclasses import dataclass, field
from datetime import date

from strikes.models import Run, RunNote


@dataclass
class Notes:
    run: Run
    found: list[RunNote] = field(default_factory=list)

    def add(self, product: str, why: str, detail: object = "", expiry_date: date | None = None) -> None:
        """Without a date, the note is about all of the product's expiries."""
        self.found.append(RunNote(run=self.run, product=product, expiry_date=expiry_date, why=why, detail=str(detail)))

    @property
    def problems(self) -> int:
        return sum(note.why in RunNote.PROBLEMS for note in self.found)

    def save(self) -> None:
        RunNote.objects.bulk_create(self.found, batch_size=1000)
