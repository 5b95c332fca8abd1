"""Load on loopback, by wrk: a few keep-alive connections, for a fixed time.

A client in Python would take so much of the machine that it held back the fastest case, which is the baseline.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

CONNECTIONS = 4
_SCRIPT = Path(__file__).with_name("paths_in_turn.lua")


def rate(port: int, paths: Sequence[str], seconds: float, token: str = "") -> float:
    """Requests a second, over whole seconds. An answer with an error stops the measurement."""
    if shutil.which("wrk") is None:
        sys.exit("This benchmark needs wrk. On Debian: apt-get install wrk")
    command = ["wrk", "--threads", "1", "--connections", str(CONNECTIONS), "--duration", f"{max(1, round(seconds))}s"]
    command += ["--script", str(_SCRIPT), "--header", "Host: localhost", "--header", "Accept: application/json"]
    if token:
        command += ["--header", f"Authorization: Token {token}"]
    with tempfile.NamedTemporaryFile("w") as file:
        file.write("\n".join(paths))
        file.flush()
        command += [f"http://127.0.0.1:{port}", "--", file.name]
        report = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    if "Non-2xx" in report or "Socket errors" in report:
        raise RuntimeError(report)
    return float(re.findall(r"Requests/sec:\s+([0-9.]+)", report)[0])
