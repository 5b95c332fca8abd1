"""The members of a zip archive, unpacked piece by piece, whatever sizes their headers state.

The zipfile module unpacks bzip2 and LZMA without any bound, and cuts a member off at its stated size.
"""

import bz2
import io
import lzma
import struct
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any

from django.utils.translation import gettext as _

from refdata.files import limits
from refdata.files.errors import BadFile

_CHUNK_BYTES = 256 * 1024
#: Room for the most members that an archive may have.
_DIRECTORY_BYTES = 2 * limits.MEGABYTE
_LOCAL_HEADER = struct.Struct("<4s22xHH")
_LZMA_HEADER = struct.Struct("<4xBI")


class _ArchiveFile(io.BytesIO):
    """The zipfile module reads the directory in one piece, and makes an object of each entry before we can count."""

    def read(self, size: int | None = -1) -> bytes:
        content = super().read(size)
        if len(content) > _DIRECTORY_BYTES:
            check_members(limits.MEMBERS + 1)
        return content


def opened(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(_ArchiveFile(content))
    check_members(len(archive.infolist()))
    return archive


def check_members(count: int) -> None:
    if count > limits.MEMBERS:
        raise BadFile(_("The archive lists more than the limit of %(limit)s files.") % {"limit": limits.MEMBERS})


def folded(name: str) -> str:
    """The one spelling of a member's name."""
    return name.replace("\\", "/").removeprefix("./").lstrip("/").lower()


def chunks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """The caller counts them, and stops when it has had enough. Damage raises BadZipFile."""
    checksum = 0
    try:
        for chunk in _unpacked(_packed(archive, member), member.compress_type):
            checksum = zlib.crc32(chunk, checksum)
            yield chunk
    except (OSError, EOFError, OverflowError, struct.error, zlib.error, lzma.LZMAError) as error:
        raise zipfile.BadZipFile(member.filename) from error
    if checksum != member.CRC:
        raise zipfile.BadZipFile(member.filename)


def _packed(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    file = archive.fp
    if file is None or member.flag_bits & 1:
        raise zipfile.BadZipFile("The archive is closed, or has a password.")
    file.seek(member.header_offset)
    signature, name_length, extra_length = _LOCAL_HEADER.unpack(file.read(_LOCAL_HEADER.size))
    if signature != b"PK\x03\x04":
        raise zipfile.BadZipFile("The member has no header.")
    file.seek(name_length + extra_length, io.SEEK_CUR)
    packed = io.BytesIO()
    while piece := file.read(min(_CHUNK_BYTES, member.compress_size - packed.tell())):
        packed.write(piece)
    packed.seek(0)
    return packed


def _unpacked(packed: IO[bytes], method: int) -> Iterator[bytes]:
    if method == zipfile.ZIP_STORED:
        while chunk := packed.read(_CHUNK_BYTES):
            yield chunk
        return
    unpacker = _unpacker(packed, method)
    while piece := packed.read(_CHUNK_BYTES):
        while chunk := unpacker.decompress(piece, _CHUNK_BYTES):
            yield chunk
            if unpacker.eof:
                break
            # Only zlib hands back the input that it has not used. The others keep it.
            piece = getattr(unpacker, "unconsumed_tail", b"")
        if unpacker.eof:
            return


def _unpacker(packed: IO[bytes], method: int) -> Any:
    if method == zipfile.ZIP_DEFLATED:
        return zlib.decompressobj(-zlib.MAX_WBITS)
    if method == zipfile.ZIP_BZIP2:
        return bz2.BZ2Decompressor()
    if method != zipfile.ZIP_LZMA:
        raise BadFile(_("The archive is packed by a method that cannot be read. Pack it as an ordinary zip."))
    settings, dictionary = _LZMA_HEADER.unpack(packed.read(_LZMA_HEADER.size))
    # The stated dictionary is allocated at once, and need not be larger than all that may be unpacked.
    options = {"id": lzma.FILTER_LZMA1, "dict_size": min(dictionary, limits.FILE_BYTES + _CHUNK_BYTES)}
    options |= {"lc": settings % 9, "lp": settings // 9 % 5, "pb": settings // 45}
    return lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=[options])
