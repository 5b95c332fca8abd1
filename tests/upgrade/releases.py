"""The released versions, each installed from git into an environment of its own."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from benchmarks.installations import ROOT

#: The commit of each released version. Each has a script that fills a database, and one that asks about it.
RELEASES = {"0.1.0": "10307c7", "0.2.0": "697ee1d"}
SCRIPTS = Path(__file__).parent / "scripts"


def under_release(installation, version):
    """The same folder and database, with the release in place of this checkout."""
    return replace(installation, release_python=_install(RELEASES[version]))


def _install(commit):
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
