"""A released version, installed from git into an environment of its own, and a database that it has filled."""

import json
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import pytest

from benchmarks.installations import ROOT, Installation

#: The commit of each released format version.
RELEASES = {"0.1.0": "10307c7"}
SCRIPTS = Path(__file__).parent / "scripts"


def install_release(commit):
    """Return the Python of an environment that holds the commit. It is kept for the next time."""
    folder = ROOT / ".venv" / "releases" / commit
    python = folder / "env" / "bin" / "python"
    if not (folder / "installed").exists():
        source = folder / "source"
        source.mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
        subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
        subprocess.run([sys.executable, "-m", "venv", folder / "env"], check=True)
        install = [python, "-m", "pip", "install", "--quiet", "--constraint", "constraints.txt", ".[oidc]"]
        subprocess.run(install, cwd=source, check=True)
        (folder / "installed").touch()
    return python


def script(installation, name):
    """Run one of the scripts under whichever version the installation has, and return what it printed."""
    return json.loads(installation.python(SCRIPTS / f"{name}.py").stdout)


@dataclass
class Upgrade:
    #: The same database, under the release and under this checkout.
    old: Installation
    new: Installation
    #: What the release said before the upgrade.
    filled: dict
    answers: dict
    names: dict
    backup: Path


@pytest.fixture(scope="session", params=RELEASES)
def upgrade(request, installations):
    with installations.empty() as new:
        old = replace(new, release_python=install_release(RELEASES[request.param]))
        old.run("setup")
        filled = script(old, "fill")
        answers = script(old, "ask")
        backup = new.folder / "backup.jsonl.gz"
        old.run("backup", backup)
        new.run("setup")
        yield Upgrade(old, new, filled, answers, script(old, "names"), backup)
