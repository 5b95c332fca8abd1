import argparse
import os
import platform
import tempfile
from pathlib import Path

from benchmarks import contracts, firds, suites
from benchmarks.installations import POSTGRESQL, empty_installation

SUITES = {
    "requests": suites.requests,
    "history": suites.history,
    "imports": suites.imports,
    "changes": suites.changes,
    "listing": suites.listing,
    "start": suites.start,
    "restore": suites.restore,
    "million": suites.million,
    "ledger": suites.ledger,
    "desk": suites.desk,
    "replay": suites.replay,
    "firds": firds.firds,
    "contracts": contracts.contracts,
    "look-ups": contracts.look_ups,
}

parser = argparse.ArgumentParser(description="Measure on SQLite, or on the PostgreSQL server that DATABASE_URL names.")
parser.add_argument("suite", nargs="*", help=f"any of {', '.join(SUITES)}; default: all")
chosen = parser.parse_args().suite or list(SUITES)
if unknown := set(chosen) - SUITES.keys():
    parser.error(f"no such suite: {', '.join(unknown)}")

print(f"{'PostgreSQL' if POSTGRESQL else 'SQLite'}, Python {platform.python_version()}, {os.cpu_count()} cores")
with tempfile.TemporaryDirectory() as folder:
    for name in chosen:
        print(f"\n{name}")
        for label, figure in SUITES[name](lambda: empty_installation(Path(folder))):
            print(f"  {label:<64} {figure}", flush=True)
