"""What a kind of record says about itself. The admin, the API, files, history and the review all take it from here."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True, kw_only=True)
class AdminList:
    """The list of a kind's records in the admin."""

    #: The fields that follow the code.
    columns: tuple[str, ...] = ()
    #: The fields in the side bar, as Django's `list_filter` names them.
    filters: tuple[str, ...] = ()
    #: The fields that the search looks at besides the code, as Django's `search_fields` names them.
    search: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class FileLayout:
    """A kind's import and export file. Its columns follow from the model."""

    #: The columns that a file must have. An entry can be a choice, such as "group|product".
    required: tuple[str, ...]
    #: The heading of the column with the record's code. A code that follows from other fields has no column.
    key: str = "code"
    #: The file's name in commands, where that is not the kind's.
    name: str = ""


@dataclass(frozen=True)
class FieldGroup:
    """Fields that stand under one heading in a kind's form."""

    title: "StrOrPromise"
    #: Fields of the model, or those that the form adds.
    fields: tuple[str, ...]
    hint: "StrOrPromise" = ""
    #: Whether most new records do without these, so that the form for one folds them away.
    is_optional: bool = False


@dataclass(frozen=True)
class Milestone:
    """A date in the life of a record that has several."""

    field: str
    title: "StrOrPromise"


@dataclass(frozen=True, kw_only=True)
class RecordKind:
    """Each model of a record has one, as its `kind`."""

    #: In routes, commands and stored documents. It never changes.
    name: str
    #: The heading in the admin's menu.
    menu: Literal["products", "strikes", "expiries"]
    #: Lower numbers stand higher under that heading. A kind without one comes last.
    menu_place: int = 1000
    admin_list: AdminList = AdminList()
    #: The groups of its form, with the date first. A field that none of them names comes last.
    form: tuple[FieldGroup, ...] = ()
    file: FileLayout

    #: The values of an answer that the API's list filters by.
    filters: tuple[str, ...] = ()
    #: A code to show in the API's schema.
    example_code: str
    #: Whether the API refuses a parameter that it does not know. The first release's routes pass over one.
    is_strict: bool = True

    #: The field with the day on which the record acts in the market.
    takes_effect_on: str = ""
    #: The field with the day from which answers know of it, where they do so ahead of that day.
    announced_on: str = ""
    #: The related name of the parts that hold those two fields, where the record itself does not.
    dated_part: str = ""
    #: In place of `takes_effect_on`, for a record with several such days. They are in the order of its life.
    milestones: tuple[Milestone, ...] = ()

    #: What a new record does, with %(day)s, %(product)s and its other %(values)s. Without one, it "is added".
    sentence: "StrOrPromise" = ""
    #: For a kind that a run applies once and so freezes: the action of its effect in a review, which is stored.
    applied_as: str = ""

    @property
    def answers_change_on(self) -> tuple[str, ...]:
        """The fields with the days from which answers differ."""
        if self.milestones:
            return tuple(milestone.field for milestone in self.milestones)
        field = self.announced_on or self.takes_effect_on
        return (field,) if field else ()
