"""Large answers. They are written to a file first, so that one which breaks off is an error and not a short file."""

from collections.abc import Iterable
from tempfile import SpooledTemporaryFile
from typing import IO

from django.http import FileResponse

_IN_MEMORY = 1024 * 1024
_BLOCK = 256 * 1024


def spool() -> IO[bytes]:
    return SpooledTemporaryFile(_IN_MEMORY)


def spooled(chunks: Iterable[str], content_type: str, filename: str = "") -> FileResponse:
    file = spool()
    try:
        for chunk in chunks:
            file.write(chunk.encode())
    except BaseException:
        file.close()
        raise
    return sent(file, content_type, filename)


def sent(file: IO[bytes], content_type: str, filename: str = "") -> FileResponse:
    """The response has the file's length, and closes it."""
    file.seek(0)
    response = FileResponse(file, content_type=content_type, as_attachment=bool(filename), filename=filename)
    response.block_size = _BLOCK
    return response
