"""Telling FIRDS files from others, and taking their XML out of zips piece by piece."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from django.utils.translation import gettext as _

from refdata.files.errors import BadFile
from refdata.files.formats import archives
from refdata.files.formats.unpacking import EMPTY_ZIP, GZIP, LITTER
from refdata.files.formats.workbook import ZIP
from refdata.files.limits import MEGABYTE
from refdata.notation import shorten
from strikes.firds import limits

PIECE_BYTES = 32 * 1024
_SIGN_OF_FIRDS = re.compile(rb"<(\w+:)?(BizData|FinInstrmRptg)|xsd:auth\.(017|036|102)\.")
#: A zip can hold ESMA's zips, and those can hold no more.
_ZIP_LEVELS = 2


@dataclass(frozen=True)
class File:
    """A file on disk, in memory or in an archive."""

    name: str
    #: Reads it from its start, as often as it is called.
    pieces: Callable[[], Iterator[bytes]]
    #: For the progress bar only. None if it is not known.
    size: int | None = None
    #: The name of the archive that it is in.
    archive: str = ""

    @classmethod
    def at(cls, path: Path) -> "File":
        return cls(path.name, partial(_read_path, path), path.stat().st_size)

    @classmethod
    def of(cls, name: str, content: bytes) -> "File":
        return cls(name, lambda: _cut(content), len(content))

    @property
    def start(self) -> bytes:
        return next(self.pieces(), b"")

    def refusal(self, message: str) -> BadFile:
        return BadFile(f"{shorten(self.name, 80)}: {message}")


def is_firds(file: File) -> bool:
    """A file that cannot be unpacked is none."""
    try:
        first = next(_unpacked(file, _ZIP_LEVELS), None)
        return first is not None and has_sign_of_firds(first)
    except BadFile:
        return False


def has_sign_of_firds(file: File) -> bool:
    start = file.start.replace(b"\0", b"")  # As in UTF-16.
    is_markup = start.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")
    return is_markup and _SIGN_OF_FIRDS.search(start) is not None


def unpack(files: Sequence[File]) -> list[File]:
    found = []
    for file in files:
        for each in _unpacked(file, _ZIP_LEVELS):
            found.append(each)
            if len(found) > limits.FILES:
                raise BadFile(_("These are more than the limit of %(limit)s files.") % {"limit": limits.FILES})
    return found


def _unpacked(file: File, levels: int) -> Iterator[File]:
    start = file.start
    if not start.startswith((ZIP, EMPTY_ZIP, GZIP)):
        yield file
    elif not levels:
        raise file.refusal(_("The archive holds another archive. Pack the file itself, once."))
    elif start.startswith(GZIP):
        yield File(file.name, partial(_read_gzip, file))
    else:
        with _opened(file) as archive:
            members = [each for each in archive.infolist() if not LITTER.search(each.filename)]
        if not members:
            raise file.refusal(_("The archive is empty."))
        for member in members:
            if member.flag_bits & 1:
                raise file.refusal(_("The archive has a password. Unpack it first."))
            inner = File(member.filename, partial(_read_member, file, member), member.file_size, file.name)
            yield from _unpacked(inner, levels - 1)


@contextmanager
def _refusing_damage(file: File) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise file.refusal(_("The file is damaged or cut short, and cannot be unpacked.")) from error


@contextmanager
def _opened(file: File) -> Iterator[zipfile.ZipFile]:
    with _refusing_damage(file), archives.opened(_packed_content(file)) as archive:
        yield archive


def _packed_content(file: File) -> bytes:
    content = io.BytesIO()
    for piece in file.pieces():
        content.write(piece)
        if content.tell() > limits.PACKED_BYTES:
            message = _("The archive is larger than the limit of %(limit)s MB. Unpack it first.")
            raise file.refusal(message % {"limit": limits.PACKED_BYTES // MEGABYTE})
    return content.getvalue()


def _read_member(file: File, member: zipfile.ZipInfo) -> Iterator[bytes]:
    with _opened(file) as archive:
        for chunk in archives.chunks(archive, member):
            yield from _cut(chunk)


def _read_gzip(file: File) -> Iterator[bytes]:
    with _refusing_damage(file), gzip.GzipFile(fileobj=io.BytesIO(_packed_content(file))) as unpacked:
        while piece := unpacked.read(PIECE_BYTES):
            yield piece


def _read_path(path: Path) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            while piece := file.read(PIECE_BYTES):
                yield piece
    except OSError as error:
        raise BadFile(f"Cannot read {path}: {error.strerror}.") from error


def _cut(content: bytes) -> Iterator[bytes]:
    for start in range(0, len(content), PIECE_BYTES):
        yield content[start : start + PIECE_BYTES]
