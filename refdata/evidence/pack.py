"""Writing an evidence pack: a zip of readable files, the signed entries behind them, and a signed list of it all."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from refdata import hooks
from refdata.db.locks import consistent_read
from refdata.errors import Conflict
from refdata.evidence import readable
from refdata.evidence.checking import KEYS, LEDGER, MANIFEST, SIGNATURE, Manifest, check_pack, rows_file
from refdata.files import writer
from refdata.ledger import checking, keys, rows, tables
from refdata.ledger.chain import Signers
from refdata.ledger.period import Period
from refdata.ledger.reading import in_order
from refdata.ledger_format import EVIDENCE, line, name_of, sign, timestamp
from refdata.models import LedgerEntry
from refdata.progress import track

#: These grow with the years, so only the period's own rows are checked.
_LARGE = (tables.PRICES, tables.SERIES, tables.SERIES_ENDS, tables.RUN_NOTES, tables.CHAIN_TERMS, tables.ISINS)


def write_pack(file: IO[bytes], period: Period, *, by: str) -> Manifest:
    """The file must be readable too. Nothing is signed that differs from the ledger."""
    with consistent_read():
        key = keys.usable_key()
        keys.warn_if_new(key)
        _require_whole(checking.faults(Signers(None), leave_out=_LARGE))
        with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3) as archive, translation.override("en"):
            manifest = _Pack(archive, period).write(by, key)
    _require_whole(check_pack(file, trusted=None).faults)
    return manifest


def _require_whole(faults: Iterable[str]) -> None:
    if found := list(islice(faults, 20)):
        raise Conflict(_("The data differs from the ledger, so no evidence pack is made."), found)


class _Pack:
    def __init__(self, archive: ZipFile, period: Period) -> None:
        self.archive = archive
        self.period = period
        self.hashes: dict[str, str] = {}
        self.counts: Counter[str] = Counter()

    def add(self, name: str, chunks: Iterable[bytes]) -> None:
        digest = hashlib.sha256()
        with self.archive.open(name, "w", force_zip64=True) as member:
            for chunk in chunks:
                digest.update(chunk)
                member.write(chunk)
        self.hashes[name] = digest.hexdigest()

    def write(self, by: str, key: Ed25519PrivateKey) -> Manifest:
        period = self.period
        for table in chain(readable.tables_of(period), hooks.reviewer().evidence(period)):
            chunks = writer.csv_chunks(table.columns, self._counted(table), for_excel=True)
            self.add(table.name, (chunk.encode() for chunk in chunks))
        for attachment in readable.attachments_of(period):
            self.add(readable.path_of(attachment), [bytes(attachment.content)])
        self.add("requests.html", (chunk.encode() for chunk in readable.requests_page(period)))
        self._add_ledger()

        numbers = period.entries.values_list("number", flat=True)
        manifest = Manifest(
            format=1,
            first_day=period.first.isoformat(),
            last_day=period.last.isoformat(),
            made_at=timestamp(timezone.now()),
            made_by=by,
            first_entry=numbers.last(),
            last_entry=numbers.first(),
            key=name_of(key.public_key()),
            files=self.hashes,
        )
        self.add("summary.html", [readable.summary_page(period, manifest, self.counts).encode()])
        content = line(manifest)
        self.archive.writestr(MANIFEST, content)
        self.archive.writestr(SIGNATURE, sign(key, EVIDENCE, hashlib.sha256(content).hexdigest()))
        return manifest

    def _counted(self, table: hooks.EvidenceTable) -> Iterator[dict[str, object]]:
        self.counts[table.name] = 0
        for row in track(table.rows, table.name):
            self.counts[table.name] += 1
            yield dict(row)

    def _add_ledger(self) -> None:
        self.add(LEDGER, (line(entry.whole) for entry in in_order(self.period.entries)))
        rotations = LedgerEntry.objects.filter(type=LedgerEntry.Type.KEY)
        self.add(KEYS, (line(entry.public) for entry in in_order(rotations)))
        for name in sorted({part["table"] for _type, part in self.period.parts}):
            self.add(rows_file(name), self._lines(tables.FIXED[name]))

    def _lines(self, table: tables.Table) -> Iterator[bytes]:
        yield line(list(table.columns))
        for _type, part in track(self.period.parts, table.name):
            if part["table"] == table.name:
                yield from map(rows.as_lines, rows.pages_of(table, part))
