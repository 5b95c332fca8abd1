"""Files with several rows to a record: bands, holidays and conversions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from django.utils.translation import gettext as _

from refdata.files.kinds.record_files import Proposal, RecordFile, to_document
from refdata.files.reading.cells import Type
from refdata.files.reading.reader import FileRow, Table
from refdata.models.base import Document
from refdata.models.strike_models import Term
from refdata.notation import shorten
from refdata.records import documents
from refdata.records.documents import Path
from refdata.records.state import State


class PartFile(RecordFile):
    """The record's own fields are optional columns, which any one of its rows can fill."""

    part_columns: dict[str, Type]
    #: The values without which a row says nothing.
    needed: tuple[str, ...]
    #: The column for one of the record's own fields, where a part's column has taken its name.
    own_columns: dict[str, str] = {}

    def columns(self) -> dict[str, Type]:
        own = {self.own_columns.get(name, name): kind for name, kind in super().columns().items()}
        return {self.key: Type.CODE} | self.part_columns | own

    def partial_keys(self) -> tuple[str, ...]:
        return ()

    def _own_fields(self) -> dict[str, str]:
        return {name: self.own_columns.get(name, name) for name in documents.fields(self.model) if name != "code"}

    def rows(self, state: State, records: Iterable[Document]) -> Iterator[dict[str, Any]]:
        for record in records:
            own = {column: record[name] for name, column in self._own_fields().items()}
            for index, row in enumerate(list(self.part_rows(record)) or [{}]):
                yield {self.key: record["code"], **row, **(own if index == 0 else {})}

    def proposals(self, table: Table, state: State) -> Iterator[Proposal]:
        by_code = defaultdict(list)
        for row in table.rows:
            if table.has(row, self.key):
                by_code[row.values[self.key]].append(row)
        for code, rows in by_code.items():
            document = documents.complete(self.model, state[self.kind].get(code, {"code": code}))
            for name, column in self._own_fields().items():
                if (value := agreed(table, rows, column)) is not None:
                    document[name] = to_document(value)
            filled = [
                row for row in rows if row.unread or any(row.values.get(c) is not None for c in self.part_columns)
            ]
            readable = [row for row in filled if table.has(row, *self.needed) and not row.unread]
            # With a row missing, the record's other faults would mostly be echoes of that one.
            if len(readable) == len(filled) or self.rows_stand_alone:
                sources = self.merge(document, readable, table)
                document = documents.complete(self.model, document)
                yield Proposal(document, rows, dict(self.locate(document, sources)))

    rows_stand_alone = True

    def part_rows(self, record: Document) -> Iterator[dict[str, Any]]:
        raise NotImplementedError

    def merge(self, document: Document, rows: list[FileRow], table: Table) -> dict[Any, FileRow]:
        """Put the rows into the document, and return them by the key that `locate` looks for."""
        raise NotImplementedError

    def locate(self, document: Document, sources: dict[Any, FileRow]) -> Iterator[tuple[Path, FileRow]]:
        raise NotImplementedError


def agreed(table: Table, rows: list[FileRow], column: str) -> Any:
    """The value that these rows give in a column; rows that give another are faults."""
    giving = [row for row in rows if row.values.get(column) is not None]
    for row in giving:
        if row.values[column] != giving[0].values[column]:
            table.fault(
                row, column, _("Row %(row)s gives another value for the same thing.") % {"row": giving[0].number}
            )
    return giving[0].values[column] if giving else None


def first_of_each(table: Table, rows: list[FileRow], *columns: str) -> dict[Any, FileRow]:
    """The rows by their values in these columns; a row that repeats an earlier one's is a fault."""
    found: dict[Any, FileRow] = {}
    for row in rows:
        first = found.setdefault(tuple(to_document(row.values.get(column)) for column in columns), row)
        if first is not row:
            column = next(column for column in reversed(columns) if row.values.get(column) is not None)
            table.fault(row, column, _("This is in row %(row)s already.") % {"row": first.number})
    return found


class BandFile(PartFile):
    """A model's terms and bands are replaced whole."""

    _later_columns = {
        "applies_to": Type.WORD,
        "number": Type.INTEGER,
        "layer": Type.FLAG,
        "first_day_only": Type.FLAG,
        "reach_percent": Type.DECIMAL,
        "reach_inward": Type.FLAG,
    }
    part_columns = {
        "term_months": Type.INTEGER,
        "strikes_each_side": Type.INTEGER,
        "from": Type.DECIMAL,
        "to": Type.DECIMAL,
        "interval": Type.DECIMAL,
        **_later_columns,
    }
    needed = ("from", "interval")
    renamed = {
        "months": "term_months",
        "terms": "term_months",
        "is_layer": "layer",
        "lower": "from",
        "upper": "to",
        "bands": "from",
    }
    rows_stand_alone = False

    def columns(self) -> dict[str, Type]:
        columns = super().columns()
        for name in self._later_columns:  # Columns that came later stand last.
            columns[name] = columns.pop(name)
        return columns

    def part_rows(self, record: Document) -> Iterator[dict[str, Any]]:
        for term in record["terms"]:
            for band in term["bands"]:
                values = {name: term[name] for name in documents.fields(Term)} | band
                # A flag that is not set stays empty, so that an ordinary table's rows look ordinary.
                yield {self.renamed.get(name, name): value for name, value in values.items() if value is not False}

    def merge(self, document: Document, rows: list[FileRow], table: Table) -> dict[Any, FileRow]:
        by_term = defaultdict(list)
        for row in rows:
            by_term[documents.identity(Term, self._which_term(row))].append(row)
        sources: dict[Any, FileRow] = {}
        terms = []
        for identity, term_rows in by_term.items():
            by_lower = first_of_each(table, term_rows, "from")
            sources |= {(identity, lower): row for (lower,), row in by_lower.items()}
            terms.append(self._term(list(by_lower.values()), table))
        if terms:
            document["terms"] = terms
        return sources

    @staticmethod
    def _which_term(row: FileRow) -> Document:
        return {
            "months": row.values.get("term_months"),
            "applies_to": row.values.get("applies_to") or "",
            "number": row.values.get("number"),
            "is_layer": bool(row.values.get("layer")),
            "first_day_only": bool(row.values.get("first_day_only")),
        }

    def _term(self, rows: list[FileRow], table: Table) -> Document:
        return self._which_term(rows[0]) | {
            "strikes_each_side": agreed(table, rows, "strikes_each_side"),
            "reach_percent": to_document(agreed(table, rows, "reach_percent")),
            "reach_inward": bool(agreed(table, rows, "reach_inward")),
            "bands": [self._band(row) for row in rows],
        }

    def _band(self, row: FileRow) -> Document:
        return {
            name: to_document(row.values.get(self.renamed.get(name, name))) for name in ("lower", "upper", "interval")
        }

    def locate(self, document: Document, sources: dict[Any, FileRow]) -> Iterator[tuple[Path, FileRow]]:
        for t, term in enumerate(document["terms"] if sources else ()):
            identity = documents.identity(Term, term)
            yield ("terms", t), sources[identity, term["bands"][0]["lower"]]
            for b, band in enumerate(term["bands"]):
                yield ("terms", t, "bands", b), sources[identity, band["lower"]]


class HolidayFile(PartFile):
    """A row is a closed day, or with `open` a weekend session. Days that the file leaves out stay."""

    part_columns = {"date": Type.DATE, "name": Type.TEXT, "announced_on": Type.DATE, "open": Type.FLAG}
    needed = ("date",)
    own_columns = {"name": "calendar_name"}

    def columns(self) -> dict[str, Type]:
        columns = super().columns()
        for name in ("announced_on", "time_zone", "open"):  # Columns that came later stand last.
            columns[name] = columns.pop(name)
        return columns

    def part_rows(self, record: Document) -> Iterator[dict[str, Any]]:
        yield from record["holidays"]
        for session in record.get("open_days", ()):
            yield {**session, "open": True}

    def merge(self, document: Document, rows: list[FileRow], table: Table) -> dict[Any, FileRow]:
        if rows and document["first_year"] is None:
            message = _("Unknown calendar: %(code)s. A new one needs a first_year and a last_year.")
            table.fault(rows[0], "calendar", message % {"code": shorten(document["code"])})
        closed = first_of_each(table, [row for row in rows if not row.values.get("open")], "date")
        opened = first_of_each(table, [row for row in rows if row.values.get("open")], "date")
        self._merge_holidays(document, closed)
        self._merge_sessions(document, opened, table)
        sources = {("holidays", day): row for (day,), row in closed.items()}
        return sources | {("open_days", day): row for (day,), row in opened.items()}

    def _merge_holidays(self, document: Document, sources: dict[Any, FileRow]) -> None:
        holidays = {holiday["date"]: holiday for holiday in document["holidays"]}
        for (day,), row in sources.items():
            was = holidays.get(day, {})
            holidays[day] = {
                "date": day,
                "name": row.values.get("name", was.get("name")) or "",
                "announced_on": to_document(row.values.get("announced_on", was.get("announced_on"))),
            }
        document["holidays"] = list(holidays.values())

    def _merge_sessions(self, document: Document, sources: dict[Any, FileRow], table: Table) -> None:
        sessions = {session["date"]: session for session in document["open_days"]}
        for (day,), row in sources.items():
            if row.values.get("announced_on"):
                table.fault(row, "announced_on", _("Only a closed day has this."))
            was = sessions.get(day, {})
            sessions[day] = {"date": day, "name": row.values.get("name", was.get("name")) or ""}
        document["open_days"] = list(sessions.values())

    def locate(self, document: Document, sources: dict[Any, FileRow]) -> Iterator[tuple[Path, FileRow]]:
        for part in self.model.parts:
            for index, day in enumerate(document[part]):
                if row := sources.get((part, day["date"])):
                    yield (part, index), row


class ConversionFile(PartFile):
    """A row is known by its schedule, date and group or product. Rows that the file leaves out stay."""

    part_columns = {
        "effective_date": Type.DATE,
        "model": Type.CODE,
        "group": Type.CODE,
        "product": Type.CODE,
        "reaches_existing": Type.FLAG,
    }
    needed = ("effective_date", "model")
    renamed = {"conversions": "effective_date", "groups": "group", "products": "product"}

    def part_rows(self, record: Document) -> Iterator[dict[str, Any]]:
        for conversion in record["conversions"]:
            shared = {name: conversion[name] for name in ("effective_date", "model", "reaches_existing")}
            for column in ("group", "product"):
                yield from (shared | {column: code} for code in conversion[f"{column}s"])

    def merge(self, document: Document, rows: list[FileRow], table: Table) -> dict[Any, FileRow]:
        key = ("effective_date", "group", "product")
        merged = {tuple(map(row.get, key)): (row["model"], row["reaches_existing"]) for row in self.part_rows(document)}
        dated = {(group, product): day for day, group, product in merged}
        sources = first_of_each(table, [row for row in rows if self._names_one(table, row)], *key)
        for (day, group, product), row in sources.items():
            reaches = row.values.get("reaches_existing", merged.get((day, group, product), ("", False))[1])
            merged[day, group, product] = (row.values["model"], bool(reaches))
            if (other := dated.get((group, product))) and (other, group, product) not in sources:
                message = _("%(code)s keeps its conversion on %(day)s as well. An import deletes nothing.")
                table.remarks.append(message % {"code": group or product, "day": other})
        conversions: dict[Any, Document] = {}
        for (day, group, product), (model, reaches) in merged.items():
            blank = {"effective_date": day, "model": model, "reaches_existing": reaches, "groups": [], "products": []}
            conversions.setdefault((day, model, reaches), blank)["groups" if group else "products"].append(
                group or product
            )
        document["conversions"] = list(conversions.values())
        return sources

    @staticmethod
    def _names_one(table: Table, row: FileRow) -> bool:
        one = bool(row.values.get("group")) != bool(row.values.get("product"))
        if not one:
            table.fault(row, "group" if "group" in row.values else "product", _("Give either a group or a product."))
        return one

    def locate(self, document: Document, sources: dict[Any, FileRow]) -> Iterator[tuple[Path, FileRow]]:
        for index, conversion in enumerate(document["conversions"]):
            for name in ("groups", "products"):
                for position, code in enumerate(conversion[name]):
                    target = (code, None) if name == "groups" else (None, code)
                    if row := sources.get((conversion["effective_date"], *target)):
                        yield ("conversions", index), row
                        yield ("conversions", index, name, position), row
