"""Files with one record to a row. Their columns follow from the models."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _

from refdata.files.reading.cells import Type
from refdata.files.reading.layouts import Layout
from refdata.files.reading.reader import FileRow, Table
from refdata.models import AuditEntry, Row
from refdata.models.amendments import AMENDABLE
from refdata.models.base import Document
from refdata.models.contract_terms import NAME_FIELDS, TERM_FIELDS, ExerciseStyle, Settlement
from refdata.notation import name_some, plain
from refdata.records import documents, kinds
from refdata.records.documents import Field, Path
from refdata.records.products_in_force import Products
from refdata.records.reversals import ActionPlaces
from refdata.records.state import State

_TYPES: tuple[tuple[type[Field], Type], ...] = (
    (models.ForeignKey, Type.CODE),
    (models.DecimalField, Type.DECIMAL),
    (models.BooleanField, Type.FLAG),
    (models.IntegerField, Type.INTEGER),
    (models.DateField, Type.DATE),
    (models.TimeField, Type.TIME),
)
_TEXT_TYPES = {
    "contract_month": Type.MONTH,
    "first_contract_month": Type.MONTH,
    "strikes": Type.DECIMALS,
} | dict.fromkeys(("code", "underlying_isin", "currency", "future", "venue", "weekly_code"), Type.CODE)
#: Eurex's product types begin with O for options and F for futures.
_EUREX_TYPE = re.compile(r"[OF][A-Z]{3}|(?i:ostk)")
#: By column, the words of ISO 20022 for our choices.
_ISO_WORDS = {
    "exercise_style": {"amer": ExerciseStyle.AMERICAN.value, "euro": ExerciseStyle.EUROPEAN.value},
    "settlement": {"phys": Settlement.PHYSICAL.value},
}


def column_type(field: Field) -> Type:
    if field.choices:
        return Type.WORD
    return next((kind for cls, kind in _TYPES if isinstance(field, cls)), _TEXT_TYPES.get(field.name, Type.TEXT))


def column_types(model: type[Row], key: str) -> dict[str, Type]:
    """A model's fields as columns, with its code under the heading `key`."""
    found = documents.fields(model).items()
    return {key if name == "code" else name: column_type(field) for name, field in found if field.editable}


def to_document(value: Any) -> Any:
    return " ".join(map(plain, value)) if isinstance(value, list) else documents.encode(value)


@dataclass
class Proposal:
    """A record as a file would have it, and the rows that it came from."""

    document: Document
    rows: list[FileRow]
    #: The row that gave each part, by the part's path.
    part_rows: dict[Path, FileRow] = field(default_factory=dict)

    def row_of(self, path: Path) -> FileRow:
        prefixes = (path[:length] for length in range(len(path), 0, -1))
        return next((self.part_rows[prefix] for prefix in prefixes if prefix in self.part_rows), self.rows[0])


class RecordFile:
    """A kind of file: how records become rows, and rows become records."""

    #: The column for a document's field, where their names differ.
    renamed: dict[str, str] = {}

    def __init__(self, name: str, kind: str, key: str, required: tuple[str, ...]) -> None:
        self.name, self.kind, self.key = name, kind, key
        self.model = kinds.MODELS[kind]
        #: The columns that every row needs, to say which record it is about.
        self.keys = (key,) if key != "code" else tuple(name for name in self.model.key_fields if name in required)
        self.layout = Layout(name, self.columns(), required, self.aliases(), self.partial_keys())

    def columns(self) -> dict[str, Type]:
        return column_types(self.model, self.key)

    def aliases(self) -> dict[str, str]:
        if self.key != "code":
            return {"code": self.key, f"{self.key}_id": self.key}
        return {"strike": "strikes"} if "strikes" in documents.fields(self.model) else {}

    def partial_keys(self) -> tuple[str, ...]:
        return self.keys

    @property
    def layouts(self) -> list[Layout]:
        return [self.layout]

    def column_of(self, path: Path) -> str:
        name = next((step for step in reversed(path) if isinstance(step, str)), "code")
        return self.keys[0] if name == "code" else self.renamed.get(name, name)

    def rows(self, state: State, records: Iterable[Document]) -> Iterator[dict[str, Any]]:
        return ({**record, self.key: record["code"]} for record in records)

    def given_values(self, table: Table, state: State) -> Iterator[tuple[FileRow, Document]]:
        """Each row that says which record it is about, with its values as a document spells them."""
        for row in table.rows:
            if not table.has(row, *self.keys) or set(row.unread).intersection(self.model.key_fields):
                continue
            given = {"code" if name == self.key else name: to_document(value) for name, value in row.values.items()}
            yield row, given

    def proposals(self, table: Table, state: State) -> Iterator[Proposal]:
        first_rows: dict[str, int] = {}
        for row, given in self.given_values(table, state):
            code = self.model.code_of(given)
            if first_rows.setdefault(code, row.number) != row.number:
                message = _("%(code)s is in row %(row)s already.") % {"code": code, "row": first_rows[code]}
                table.fault(row, self.keys[0], message)
                continue
            document = documents.complete(self.model, state[self.kind].get(code, {"code": code}))
            self.update(document, given, table, row, state)
            yield Proposal(document, [row])

    def update(self, document: Document, given: Document, table: Table, row: FileRow, state: State) -> None:
        """An empty cell clears a field that may be empty, and leaves a field with a default as it is."""
        for name, model_field in documents.fields(self.model).items():
            if given.get(name) is not None:
                document[name] = given[name]
            elif name in given and not model_field.has_default() and not table.header.layout.foreign:
                document[name] = model_field.get_default()


class WithdrawalFile(RecordFile):
    """A column that is missing means all, so no heading may be passed over unless the user says so."""

    def __init__(self, name: str, kind: str, key: str, required: tuple[str, ...]) -> None:
        super().__init__(name, kind, key, required)
        self.layout = replace(self.layout, refuses_unknown=True)


class ActionFile(RecordFile):
    """A row with other terms than a reversed action's is for the action that takes its place."""

    def given_values(self, table: Table, state: State) -> Iterator[tuple[FileRow, Document]]:
        places = ActionPlaces(state)
        for row, given in super().given_values(table, state):
            yield row, places.placed(given)


class ProductFile(RecordFile):
    """Staff know a product's cycle by its maximum term, and so does Eurex's product list."""

    renamed = {"cycle": "max_term_months"}

    def columns(self) -> dict[str, Type]:
        first = {"product": Type.CODE, "name": Type.TEXT, "group": Type.CODE, "max_term_months": Type.INTEGER}
        first |= {"underlying_isin": Type.CODE, "currency": Type.CODE, "family": Type.WORD}
        columns = first | super().columns()
        names = list(columns)
        for name in ("cycle", *names[names.index("contract_size") :]):  # Columns that came later stand last.
            columns[name] = columns.pop(name)
        return columns

    def aliases(self) -> dict[str, str]:
        return super().aliases() | {"product_name": "name", "group_id": "group", "isin": "underlying_isin"}

    @property
    def layouts(self) -> list[Layout]:
        aliases = self.aliases() | {"contract_months": "max_term_months", "min_price_change": "tick_size"}
        del aliases["isin"]
        # Under a heading such as "Settlement", somebody else's list has words of its own.
        columns = {name: kind for name, kind in self.layout.columns.items() if name not in TERM_FIELDS + NAME_FIELDS}
        eurex_list = Layout(
            name=self.name,
            columns=columns | {"product_type": Type.CODE},
            required=("product", "product_type"),
            aliases=aliases,
            foreign=True,
            only=("product_type", "OSTK"),
            only_values=_EUREX_TYPE,
        )
        return [self.layout, eurex_list]

    def rows(self, state: State, records: Iterable[Document]) -> Iterator[dict[str, Any]]:
        for row in super().rows(state, records):
            cycle = state[kinds.CYCLES][row["cycle"]]
            yield row | {"max_term_months": cycle["max_term_months"], "family": cycle["family"]}

    def given_values(self, table: Table, state: State) -> Iterator[tuple[FileRow, Document]]:
        for row, given in super().given_values(table, state):
            for name, words in _ISO_WORDS.items():
                if given.get(name) in words:
                    given[name] = words[given[name]]
            yield row, given

    def proposals(self, table: Table, state: State) -> Iterator[Proposal]:
        """A list of today's products must not write today's values over those of the first listing."""
        products = Products(state)
        kept = []
        for proposal in super().proposals(table, state):
            code = proposal.document["code"]
            if products.amendments(code) and code in products.first_listed:
                first = products.first_listed[code]
                today = products.on(code, timezone.localdate())
                amended = [name for name in AMENDABLE if first[name] != today[name] == proposal.document[name]]
                proposal.document |= {name: first[name] for name in amended}
                kept += [code] if amended else []
            yield proposal
        if kept:
            message = _("These products have the file's values by amendment already, so their past stays: %(codes)s.")
            table.remarks.append(message % {"codes": name_some(kept)})

    def update(self, document: Document, given: Document, table: Table, row: FileRow, state: State) -> None:
        cycles = state[kinds.CYCLES]
        current = cycles.get(document["cycle"], {})
        named = given.get("cycle")
        super().update(document, {name: given[name] for name in given if name != "cycle"}, table, row, state)
        family = given.get("family") or current.get("family", "equity")
        months = given.get("max_term_months", current.get("max_term_months"))
        keeps_term = bool(current) and (family, months) == (current["family"], current["max_term_months"])
        # An export has both columns, and whichever of them was edited counts.
        if named and named != document["cycle"]:
            document["cycle"] = named
            self._check_named_cycle(cycles.get(named), None if keeps_term else given.get("max_term_months"), table, row)
        elif not keeps_term and not (named and months is None):
            document["cycle"] = self._cycle_by_term(state, family, months, table, row)

    def _check_named_cycle(self, cycle: Document | None, months: int | None, table: Table, row: FileRow) -> None:
        if cycle and months not in (None, cycle["max_term_months"]):
            message = _("Cycle %(cycle)s has a maximum term of %(months)s months.")
            table.fault(row, "max_term_months", message % {"cycle": cycle["code"], "months": cycle["max_term_months"]})

    def _cycle_by_term(self, state: State, family: str, months: int | None, table: Table, row: FileRow) -> str | None:
        by_term = defaultdict(list)
        for cycle in _known_by_term(state, family):
            by_term[cycle["max_term_months"]].append(cycle["code"])
        if months is None:
            return None
        if months in by_term:
            oldest = by_term[months]
            if len(oldest) > 1:
                oldest = _without_successors(state, _first_with_term(oldest, months))
            if len(oldest) == 1:
                return oldest[0]
            message = _("The cycles %(codes)s all have this maximum term. Name one in the column `cycle`.")
            table.fault(row, "max_term_months", message % {"codes": name_some(sorted(oldest))})
        elif by_term:
            message = _("No expiry cycle has a maximum term of %(months)s months. There are: %(known)s.")
            known = ", ".join(map(str, sorted(by_term)))
            table.fault(row, "max_term_months", message % {"months": months, "known": known})
        else:
            table.fault(row, "family", _("No expiry cycle is of this family. Families are equity and bond."))
        row.unread += ("max_term_months",)
        return None


def _known_by_term(state: State, family: str) -> list[Document]:
    """Beside ordinary cycles, one with a day rule must be named: a mistyped term must not pick another exchange's."""
    cycles = [cycle for cycle in state[kinds.CYCLES].values() if cycle["family"] == family]
    return [cycle for cycle in cycles if not cycle["which_day"]] or cycles


def _without_successors(state: State, cycles: list[str]) -> list[str]:
    """Of cycles that were approved together, those that products only move to came later at the exchange."""
    moved_to = {amendment["cycle"] for amendment in state[kinds.AMENDMENTS].values()}
    started_on = {product["cycle"] for product in state[kinds.PRODUCTS].values()}
    return [code for code in cycles if code in started_on or code not in moved_to] or cycles


def _first_with_term(cycles: list[str], months: int) -> list[str]:
    """A term keeps naming the cycle that had it first, so that a new cycle changes no file's meaning."""
    entries = AuditEntry.objects.filter(kind=kinds.CYCLES, code__in=cycles, revision__isnull=False)
    having = list(entries.filter(after__max_term_months=months).order_by("id").values_list("code", "revision"))
    return [code for code, revision in having if revision == having[0][1]] or cycles
