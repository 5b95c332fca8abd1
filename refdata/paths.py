"""Writing a file whole or not at all, and so that it outlasts a power cut."""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

STANDARD_OUTPUT = 1
STANDARD_ERROR = 2
#: A folder that may not be read, or whose file system knows no syncing.
_CANNOT_SYNC = (errno.EACCES, errno.EINVAL, errno.ENOTSUP)


def is_open_as(path: Path, descriptor: int) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(descriptor))
    except OSError:
        return False


@contextmanager
def replacing(path: Path, mode: int = 0o666) -> Iterator[BinaryIO]:
    """Write beside the file, and take its place only when all is written."""
    if is_open_as(path, STANDARD_OUTPUT):
        with open(STANDARD_OUTPUT, "wb", closefd=False) as file:
            yield file
    elif path.exists() and not path.is_file():  # A pipe or device cannot be replaced.
        with path.open("wb") as file:
            yield file
    else:
        path = path.resolve()
        with _beside(path, mode) as file:
            yield file
            _sync(file)
            rename(Path(file.name), path)


def create_secret(path: Path, content: bytes) -> None:
    """A file for its owner alone, unless it is there already. Of two processes at once, one wins for both."""
    if not path.parent.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        _sync_folder(path.parent.parent)
    with _beside(path, 0o600) as file:
        file.write(content)
        _sync(file)
        with suppress(FileExistsError):
            os.link(file.name, path)
        _sync_folder(path.parent)


def rename(old: Path, new: Path) -> None:
    old.replace(new)
    _sync_folder(new.parent)


@contextmanager
def _beside(path: Path, mode: int) -> Iterator[BinaryIO]:
    """A passing file in the same folder. Errors name the file that the user knows."""
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}")
    try:
        with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        partial.unlink(missing_ok=True)


def _sync(file: BinaryIO) -> None:
    file.flush()
    os.fsync(file.fileno())


def _sync_folder(folder: Path) -> None:
    """A new name is on the disk only once its folder is."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno not in _CANNOT_SYNC:
            raise
