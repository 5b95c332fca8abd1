"""An optional update's folder of import files."""

from dataclasses import dataclass
from functools import cached_property

from refdata import shipped
from refdata.records import kinds, state
from refdata.records.documents import Change
from refdata.records.state import State
from strikes.rules.rulebook import Rulebook


@dataclass(frozen=True)
class Folder:
    """It is read apart from the installation's data, so that an import cannot write over what staff have entered."""

    name: str
    #: Whether its files name records that a new installation starts with.
    needs_shipped_data: bool = False

    @cached_property
    def records(self) -> State:
        """Those that its files add."""
        nothing: State = {kind: {} for kind in kinds.MODELS}
        before = shipped.starting_records() if self.needs_shipped_data else nothing
        after = shipped.with_folder(before, f"optional/{self.name}")
        return state.overlay(nothing, state.difference(before, after))

    def missing(self, book: Rulebook) -> list[Change]:
        """The records whose codes are free."""
        return [change for change in state.difference(book.state, self.records) if change.before is None]

    def differing(self, book: Rulebook) -> list[str]:
        """The titles of the records that the installation has with other values."""
        changes = state.difference(book.state, self.records)
        return [kinds.title(change.kind, change.code) for change in changes if change.before and change.after]
