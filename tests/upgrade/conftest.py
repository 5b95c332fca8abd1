"""A database that a release has filled, and that this checkout has then upgraded or restored."""

import shutil
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest

from benchmarks.installations import Installation
from tests.upgrade.releases import RELEASES, script, under_release


@dataclass
class Upgrade:
    version: str
    #: The database under this checkout.
    new: Installation
    #: What the release said before the upgrade.
    filled: dict
    answers: dict
    tables: dict
    backup: Path

    def ask(self, installation):
        return script(installation, _for_version("ask", self.version))

    @contextmanager
    def restored(self, installations):
        """As an operator would restore it: with the signing key, if the release had one."""
        with installations.empty() as installation:
            for path in (self.new.folder / "filled.json", *self.backup.parent.glob("signing-key.pem")):
                shutil.copy(path, installation.folder)
            installation.run("restore", self.backup)
            yield installation


def _for_version(name, version):
    return f"{name}_{version.replace('.', '_')}"


@pytest.fixture(scope="session")
def upgrade_from(installations):
    """Tests share each release's database, so they only read it."""

    @cache
    def upgrade(version):
        new = installations.enter_context(installations.empty())
        old = under_release(new, version)
        filled = script(old, _for_version("fill", version))
        answers = script(old, _for_version("ask", version))
        tables = script(old, "rows")
        backup = new.folder / "backup" / "backup.jsonl.gz"
        backup.parent.mkdir()
        old.run("backup", backup)
        for key in new.folder.glob("signing-key.pem"):
            shutil.copy(key, backup.parent)
        new.run("setup")
        return Upgrade(version, new, filled, answers, tables, backup)

    return upgrade


@pytest.fixture(params=RELEASES)
def upgrade(request, upgrade_from):
    return upgrade_from(request.param)
