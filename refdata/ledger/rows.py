"""Reading covered rows in their one spelling, a page at a time. The database does the spelling, which is fastest."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from itertools import islice
from operator import attrgetter
from typing import Any

import orjson
from django.db import connection

from refdata.ledger.tables import Kind, Table
from refdata.ledger_format import Part, Values, line

_SPELLINGS = {
    "sqlite": {
        Kind.DATE: "CAST({0} AS TEXT)",
        Kind.INSTANT: "replace(substr({0} || '.000000', 1, 26), ' ', 'T') || 'Z'",
        Kind.DECIMAL_4: "CASE WHEN {0} IS NOT NULL THEN printf('%%.4f', {0}) END",
        Kind.DECIMAL_8: "CASE WHEN {0} IS NOT NULL THEN printf('%%.8f', {0}) END",
        Kind.FLAG: "+{0}",
    },
    "postgresql": {
        Kind.DATE: "to_char({0}::timestamp, 'YYYY-MM-DD')",
        Kind.INSTANT: """to_char({0} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')""",
        Kind.DECIMAL_4: "{0}::text",
        Kind.DECIMAL_8: "{0}::text",
        Kind.FLAG: "{0}::integer",
        Kind.JSON: "{0}::text",
    },
}
_KEYS_AT_ONCE = 500


def pages(table: Table, condition: str = "1 = 1", *values: Any) -> Iterator[Sequence[Sequence[Any]]]:
    """The rows that meet an SQL condition, by rising key."""
    spellings = _SPELLINGS[connection.vendor]
    quote = connection.ops.quote_name
    columns = ", ".join(spellings.get(kind, "{0}").format(quote(name)) for name, kind in table.columns.items())
    needs_more = not {Kind.JSON, Kind.HASHED}.isdisjoint(table.columns.values())
    after: list[Any] = []
    while True:
        following = f"{table.key} > %s AND " if after else ""
        with connection.cursor() as cursor:
            cursor.execute(
                f"SELECT {columns} FROM {table.db_table} WHERE {following}({condition}) "
                f"ORDER BY {table.key} LIMIT {table.page}",
                [*after, *values],
            )
            page = cursor.fetchall()
        if page:
            yield [_finished(table, row) for row in page] if needs_more else page
        if len(page) < table.page:
            return
        after = [page[-1][0]]


def _finished(table: Table, row: Sequence[Any]) -> Values:
    values = []
    for kind, value in zip(table.columns.values(), row, strict=True):
        if kind is Kind.JSON and value is not None:
            value = orjson.loads(str(value))
        elif kind is Kind.HASHED:
            value = hashlib.sha256(value.encode() if isinstance(value, str) else value).hexdigest()
        values.append(value)
    return values


def pages_of(table: Table, part: Part) -> Iterator[Sequence[Sequence[Any]]]:
    """What the table now holds under a part's keys."""
    for first, last in part["keys"]:
        yield from pages_between(table, first, last)


def pages_between(table: Table, first: int, last: int) -> Iterator[Sequence[Sequence[Any]]]:
    """The rows with keys from `first` to `last`, both included."""
    for start in range(first, last + 1, table.page):
        end = min(last, start + table.page - 1)
        # A second query would only find that the range holds no more than one page.
        yield from islice(pages(table, f"{table.key} BETWEEN %s AND %s", start, end), 1)


def pages_above(table: Table, highest: int, newest: Sequence[Sequence[Any]]) -> Iterator[Sequence[Sequence[Any]]]:
    """The rows with higher keys. The `newest` lack only their keys, and so are not read unless those have a gap."""
    last = highest_key(table) if newest else 0
    first = last - len(newest) + 1
    if not newest or first <= highest or _count_from(table, first) != len(newest):
        yield from pages(table, f"{table.key} > %s", highest)
        return
    yield from pages(table, f"{table.key} > %s AND {table.key} < %s", highest, first)
    for start in range(0, len(newest), table.page):
        yield [(key, *row) for key, row in enumerate(newest[start : start + table.page], first + start)]


@lru_cache(maxsize=4096)
def decimal_text(number: Decimal | str, places: int) -> str:
    """As the ledger spells a decimal, rounded as PostgreSQL would."""
    return f"{Decimal(number).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP):f}"


def spelled(table: Table, names: Sequence[str], new_rows: Sequence[object]) -> Iterator[Sequence[Any]]:
    """These columns of rows that are not stored yet, and have them as attributes, in the ledger's spelling."""
    columns = []
    for name in names:
        values = list(map(attrgetter(name), new_rows))
        if (kind := table.columns[name]) is not Kind.PLAIN:
            spellings = {value: _spelled(kind, value) for value in set(values)}
            values = [spellings[value] for value in values]
        columns.append(values)
    return zip(*columns, strict=True)


def _spelled(kind: Kind, value: Any) -> str | int | None:
    if value is None:
        return None
    match kind:
        case Kind.FLAG:
            return int(value)
        case Kind.DATE:
            return str(value)
        case Kind.DECIMAL_4:
            return decimal_text(value, 4)
        case Kind.DECIMAL_8:
            return decimal_text(value, 8)
    raise TypeError(f"Only the database spells a value of the kind {kind.name}.")


def as_lines(page: Sequence[Sequence[Any]]) -> bytes:
    """Spelling the whole page and cutting it is several times as fast, unless a value looks like a cut."""
    whole = line(page)
    if whole.count(b"],[") == len(page) - 1:
        return whole[1:-2].replace(b"],[", b"]\n[") + b"\n"
    return b"".join(map(line, page))


def part_of(table: Table, found: Iterable[Sequence[Sequence[Any]]]) -> Part:
    keys: list[list[int]] = []
    digest = hashlib.sha256()
    for page in found:
        digest.update(as_lines(page))
        for first, last in _ranges(page):
            if keys and keys[-1][1] + 1 == first:
                keys[-1][1] = last
            else:
                keys.append([first, last])
    return Part(table=table.name, keys=keys, hash=digest.hexdigest())


def _ranges(page: Sequence[Sequence[Any]]) -> list[tuple[int, int]]:
    first, last = page[0][0], page[-1][0]
    if last - first + 1 == len(page):
        return [(first, last)]
    return [(row[0], row[0]) for row in page]


def states_of(table: Table, keys: Iterable[Any]) -> list[Values]:
    """The rows with these keys. One that is not there is given as its key alone."""
    wanted = sorted(set(keys))
    found: dict[Any, Values] = {}
    for page in _pages_holding(table, wanted):
        found |= {row[0]: list(row) for row in page}
    return [found.get(key, [key]) for key in wanted]


def _pages_holding(table: Table, keys: list[Any]) -> Iterator[Sequence[Sequence[Any]]]:
    """For rising keys. Numbers that lie close together are read faster as a range, with the few rows between them."""
    if keys and isinstance(keys[0], int) and keys[-1] - keys[0] < 2 * len(keys):
        yield from pages_between(table, keys[0], keys[-1])
        return
    for start in range(0, len(keys), _KEYS_AT_ONCE):
        batch = keys[start : start + _KEYS_AT_ONCE]
        yield from pages(table, f"{table.key} IN ({', '.join(['%s'] * len(batch))})", *batch)


def highest_key(table: Table) -> int:
    return _one_number(f"SELECT MAX({table.key}) FROM {table.db_table}")


def count(table: Table) -> int:
    return _one_number(f"SELECT COUNT(*) FROM {table.db_table} WHERE {table.scope}")


def _count_from(table: Table, first: int) -> int:
    return _one_number(f"SELECT COUNT(*) FROM {table.db_table} WHERE {table.key} >= {first:d}")


def _one_number(query: str) -> int:
    with connection.cursor() as cursor:
        cursor.execute(query)
        return int(cursor.fetchone()[0] or 0)
