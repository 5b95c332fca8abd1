"""The commands of the README and the tutorial, taken from those pages and pasted into a shell."""

import json
import re
import shlex
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from benchmarks.installations import ROOT, free_port

pytestmark = pytest.mark.skipif(not (shutil.which("bash") and shutil.which("curl")), reason="Needs bash and curl")

#: At 16.30, circular 234/09 gives nine strikes at intervals of 0.50. The old rules gave seven.
NEW_APRIL = "14.50 15.00 15.50 16.00 [16.50] 17.00 17.50 18.00 18.50"
OLD_APRIL = "15.00 15.50 16.00 [16.50] 17.00 17.50 18.00"
END_OF_BLOCK = "-- end of block --\n"


@dataclass
class Block:
    commands: str
    #: The output that the page shows directly below the commands, if it shows any.
    shown: str


def blocks_of(page):
    found = re.findall(r"```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?", (ROOT / page).read_text(), re.DOTALL)
    return [Block(commands, shown) for commands, shown in found]


def paste(installation, blocks, port):
    """Run the blocks in one shell, which stops at the first failure. Return what each of them printed."""
    script = "".join(f"{block.commands}printf -- '{END_OF_BLOCK}'\n" for block in blocks)
    script = script.replace(".venv/bin/", "").replace("8000", str(port))
    setting = f'export PATH={shlex.quote(str(Path(sys.executable).parent))}:"$PATH"\n'
    become_bash = "import os, sys; os.execvp('bash', ['bash', '-e', '-o', 'pipefail', '-c', sys.argv[1]])"
    stop_server = "trap 'kill $(jobs -p) 2> /dev/null || true; wait' EXIT\n"
    ran = installation.python(
        "-c", become_bash, setting + stop_server + script, TMPDIR=str(installation.folder), no_proxy="127.0.0.1"
    )
    return ran.stdout.split(END_OF_BLOCK)[:-1]


def without_revision(text):
    """The demo has more revisions than the shipped data."""
    return re.sub(r"revision \d+", "revision", text)


def test_the_readme_names_targets_of_the_makefile():
    targets = re.findall(r"^make (\S+)", blocks_of("README.md")[0].commands, re.MULTILINE)
    assert targets == ["run", "test"]
    assert set(targets) <= set(re.findall(r"^(\S+):", (ROOT / "Makefile").read_text(), re.MULTILINE))


def test_the_readmes_first_question(installation):
    _make, by_curl, by_command = blocks_of("README.md")
    server = installation.serve().wait()
    answer, table = paste(installation, [by_curl, by_command], server.port)
    [ladder] = json.loads(answer)["ladders"]
    assert [row["strike"] for row in ladder["strikes"]] == re.findall(r"[\d.]+", NEW_APRIL)
    assert without_revision(table) == without_revision(by_command.shown)
    assert NEW_APRIL in table


def test_the_tutorial_prints_what_it_shows(installations):
    blocks = blocks_of("docs/tutorial.md")
    with installations.empty() as installation:
        installation.settings = "tests.served_settings"
        printed = paste(installation, blocks, free_port())
    compared = [output for block, output in zip(blocks, printed, strict=True) if block.shown]
    assert compared == [block.shown for block in blocks if block.shown]
    before, after = (output for output in compared if output.startswith("AXA on"))
    assert before.endswith(f"  {OLD_APRIL}\n")
    ladders = {line.split()[0]: line.rpartition("  ")[2] for line in after.splitlines()}
    assert ladders["2010-03-19"] == OLD_APRIL
    assert ladders["2010-04-16"] == NEW_APRIL
    assert ladders["2011-06-17"] == "10.00 12.00 14.00 [16.00] 18.00 20.00 24.00"
    assert ladders["2014-12-19"] == "12.00 14.00 [16.00] 18.00 20.00"
