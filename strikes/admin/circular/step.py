"""What the steps have in common: input from the draft or the maker, forms over it, and rows that come and go."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, TypeVar

from django import forms
from django.http import HttpRequest

from strikes.admin.circular.draft import Circular
from strikes.admin.circular.unsaved import Typed

MOST_ROWS = 200
_ROW_COUNT = "rows"

AnyForm = TypeVar("AnyForm", bound=forms.Form)


class Step:
    slug: ClassVar[str]
    label: ClassVar[Any]
    #: The fields of each row, such as a term or a stage.
    row_fields: ClassVar[tuple[str, ...]] = ()

    def __init__(self, circular: Circular, typed: Typed | None = None, *, is_bound: bool = False) -> None:
        self.circular = circular
        self.typed = self.saved() if typed is None else typed
        self.is_bound = is_bound

    def saved(self) -> Typed:
        """The input that the draft stands for."""
        return {}

    @property
    def summary(self) -> str:
        """What the draft has from this step, in a few words. It is empty while the step is still to do."""
        return ""

    def take_files(self, request: HttpRequest, action: str) -> None:
        """Only one step has any."""

    def edited(self, request: HttpRequest, action: str) -> Typed | None:
        """The input after a button that works within the page, or None for any other."""
        return None

    def check(self) -> bool:
        """Whether the input can be saved. If not, the forms have their errors afterwards."""
        return True

    def save(self) -> None:
        """Put checked input into the draft."""

    def context(self, request: HttpRequest) -> dict[str, Any]:
        return {}

    @property
    def is_untouched(self) -> bool:
        return _filled_in(self.typed) == _filled_in(self.saved())

    def form_of(self, form_class: type[AnyForm], row: int | None = None, **options: Any) -> AnyForm:
        initial = self.typed if row is None else self.rows[row]
        prefix = None if row is None else f"row{row}"
        data = self.typed if self.is_bound else None
        return form_class(data, initial=initial, prefix=prefix, label_suffix="", **options)

    @property
    def rows(self) -> list[Typed]:
        count = self.typed.get(_ROW_COUNT, "")[:3]
        found = []
        for row in range(min(int(count), MOST_ROWS) if count.isdecimal() else 0):
            found.append({name: self.typed.get(f"row{row}-{name}", "") for name in self.row_fields})
        return found

    def without_row(self, action: str) -> Typed:
        """For the action "remove-2"."""
        return with_rows(self.typed, [row for place, row in enumerate(self.rows) if action != f"remove-{place}"])


def with_rows(typed: Typed, rows: Sequence[Mapping[str, str]]) -> Typed:
    result = {name: value for name, value in typed.items() if not name.startswith("row")}
    result[_ROW_COUNT] = str(len(rows))
    for place, row in enumerate(rows):
        for name, value in row.items():
            result[f"row{place}-{name}"] = value
    return result


def all_valid(every_form: Sequence[forms.Form]) -> bool:
    """Each is cleaned, also after one with errors."""
    invalid = [form for form in every_form if not form.is_valid()]
    return not invalid


def _filled_in(typed: Typed) -> dict[str, list[str]]:
    return {name: value.split() for name, value in typed.items() if value.strip()}
