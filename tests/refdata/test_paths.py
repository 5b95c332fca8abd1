"""A file is whole on the disk before it gets its name."""

import os
import stat

import pytest

from refdata import paths


def replace(path):
    with paths.replacing(path) as file:
        file.write(b"content")


@pytest.mark.parametrize("write", [replace, lambda path: paths.create_secret(path, b"content")])
def test_the_content_is_synced_before_the_name_and_the_name_after(write, tmp_path, monkeypatch):
    path = tmp_path / "file"
    synced = []

    def note(descriptor):
        status = os.fstat(descriptor)
        synced.append(("folder" if stat.S_ISDIR(status.st_mode) else status.st_size, path.exists()))

    monkeypatch.setattr(os, "fsync", note)
    write(path)
    assert synced == [(7, False), ("folder", True)]
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"content"]


def test_the_first_secret_stays(tmp_path):
    path = tmp_path / "new" / "secret"
    for content in (b"first", b"second"):
        paths.create_secret(path, content)
    assert (path.read_bytes(), stat.S_IMODE(path.stat().st_mode)) == (b"first", 0o600)
