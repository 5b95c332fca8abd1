"""The one way to send a file. It is written in full first, so one that breaks off is an error, not a short file."""

from collections.abc import Iterable
from functools import cached_property
from tempfile import SpooledTemporaryFile
from typing import IO

from django.http import FileResponse

_IN_MEMORY = 1024 * 1024
_BLOCK = 256 * 1024


class _Download(FileResponse):
    block_size = _BLOCK

    @cached_property
    def content(self) -> bytes:  # type: ignore[override]
        """For a program that takes the answer whole, as it can from any other response."""
        return self.getvalue()

    @property
    def text(self) -> str:  # type: ignore[override]
        return self.content.decode(self.charset)


def spool() -> IO[bytes]:
    return SpooledTemporaryFile(_IN_MEMORY)


def spooled(chunks: Iterable[str | bytes], content_type: str, filename: str = "") -> FileResponse:
    file = spool()
    try:
        for chunk in chunks:
            file.write(chunk.encode() if isinstance(chunk, str) else chunk)
    except BaseException:
        file.close()
        raise
    return sent(file, content_type, filename)


def sent(file: IO[bytes], content_type: str, filename: str = "") -> FileResponse:
    """The response has the file's length, and closes it."""
    file.seek(0)
    return _Download(file, content_type=content_type, as_attachment=bool(filename), filename=filename)
