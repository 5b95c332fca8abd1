"""An optional update that is a folder of import files."""

from dataclasses import dataclass
from functools import cached_property

from refdata import shipped
from refdata.records import kinds, state
from refdata.records.documents import Change
from refdata.records.state import State
from strikes.rules.rulebook import Rulebook


@dataclass(frozen=True)
class Folder:
    """It is read apart from the installation's data, so that it can undo nothing that staff have entered."""

    name: str

    @cached_property
    def records(self) -> State:
        nothing: State = {kind: {} for kind in kinds.MODELS}
        return shipped.with_folder(nothing, f"optional/{self.name}")

    def missing(self, book: Rulebook) -> list[Change]:
        """It adds the records whose codes are free, and changes none."""
        return [change for change in state.difference(book.state, self.records) if change.before is None]
