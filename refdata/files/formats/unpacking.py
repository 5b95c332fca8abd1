"""Taking a file out of its .zip or .gz, and naming the formats that hold no table."""

import gzip
import io
import re
import zipfile
import zlib

from django.utils.translation import gettext as _

from refdata.files import limits
from refdata.files.errors import BadFile
from refdata.files.formats import archives
from refdata.files.formats.workbook import ZIP, not_a_table
from refdata.notation import name_some, shorten

GZIP = b"\x1f\x8b"
EMPTY_ZIP = b"PK\x05\x06"
_OTHER_FORMATS = {b"%PDF": "PDF", b"7z\xbc\xaf": "7z", b"Rar!": "RAR", b"\x89PNG": "PNG", b"PAR1": "Parquet"}
_WORKBOOK_MEMBER = re.compile(r"\[content_types\]\.xml|content\.xml|_rels/\.rels|xl/.*\.(xml|bin)")
#: Folders, and what macOS and Windows put into an archive unasked.
LITTER = re.compile(r"/$|(^|/)(__MACOSX/|\.DS_Store$|Thumbs\.db$|\._)")


def unpacked(content: bytes, remarks: list[str]) -> bytes:
    """The file itself. Packed or not, it is held to the same size."""
    limits.check_size(len(content))
    try:
        if content.startswith(GZIP):
            content = _from_gzip(content)
        elif content.startswith((ZIP, EMPTY_ZIP)):
            content = _from_zip(content, remarks)
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise BadFile(_("The file is damaged or cut short, and cannot be unpacked.")) from error
    limits.check_size(len(content))
    if content.startswith(GZIP) or content[257:262] == b"ustar":
        raise BadFile(_("The archive holds another archive. Pack the file itself, once."))
    for start, name in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise BadFile(not_a_table(name))
    return content


def _from_gzip(content: bytes) -> bytes:
    """Joined .gz files are one file. Each has a header, which takes time to read and unpacks to nothing."""
    archives.check_members(content.count(GZIP + b"\x08"))
    return gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.FILE_BYTES + 1)


def _from_zip(content: bytes, remarks: list[str]) -> bytes:
    with archives.opened(content) as archive:
        if any(_WORKBOOK_MEMBER.fullmatch(archives.folded(name)) for name in archive.namelist()):
            return content
        members = [each for each in archive.infolist() if not LITTER.search(each.filename)]
        names = [shorten(each.filename, 60) for each in members]
        if len(members) != 1:
            message = _("The archive must hold one file, and holds %(count)s. %(names)s")
            raise BadFile((message % {"count": len(members), "names": name_some(names)}).strip())
        if members[0].flag_bits & 1:
            raise BadFile(_("The archive has a password. Unpack it first."))
        remarks.append(_("The file “%(name)s” was read from the archive.") % {"name": names[0]})
        file = io.BytesIO()
        for chunk in archives.chunks(archive, members[0]):
            file.write(chunk)
            limits.check_size(file.tell())
        return file.getvalue()


def refuse_markup(text: str) -> None:
    """For a text in which no header was found."""
    start = text[:1000].lstrip().lower()
    if re.match(r'\{\s*["}]|\[\s*[\[{"\]0-9]', start):
        raise BadFile(not_a_table("JSON"))
    if re.match(r"<(\?xml|!doctype|html|table|meta|head)", start):
        raise BadFile(not_a_table("HTML/XML"))
