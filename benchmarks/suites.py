"""Each suite yields its figures with their labels. Memory is the peak resident size, as Linux reports it."""

import json
import random
import re
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from http.client import HTTPConnection
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks import load
from benchmarks.installations import Installation, Server
from benchmarks.market import product_code

Figures = Iterator[tuple[str, str]]
New = Callable[[], AbstractContextManager[Installation]]

#: Many short turns, because a shared host's speed changes from one second to the next.
ROUNDS, SECONDS = 11, 1
DAY = "2015-06-03"
#: A process's `ru_maxrss` would begin at its parent's.
_HIGHEST = "open('/proc/self/status').read().split('VmHWM:')[1].split()[0]"
_PEAK = f"import atexit, sys; atexit.register(lambda: print({_HIGHEST}, file=sys.stderr))"


def _step(installation: Installation, name: str, *args: object, module: str = "steps") -> tuple[Any, int]:
    """A step's result, and its process's megabytes."""
    code = f"{_PEAK}; import json; from benchmarks import {module}; print(json.dumps({module}.{name}(*{args!r})))"
    done = installation.run("shell", "-v0", "-c", code, STRIKEBOOK_LOG_LEVEL="WARNING")
    return json.loads(done.stdout), int(done.stderr.split()[-1]) // 1024


def _set_up(installation: Installation, products: int) -> None:
    installation.run("setup")
    _step(installation, "add_users")
    if products:
        _step(installation, "add_products", products)


def _paths(pattern: str, products: int) -> list[str]:
    """No two requests in a row are alike, and hardly any at all."""
    rng = random.Random(0)
    asked = ((product_code(rng.randrange(products)), rng.uniform(1, 500)) for _ in range(30_000))
    return [f"{pattern.format(code)}price={price:.2f}&date={DAY}" for code, price in asked]


def _rates(server: Server, baseline: Server, cases: dict[str, tuple[list[str], str]]) -> Figures:
    """The cases take turns, so that all meet the same noise. The first is what the others are held against."""

    def rate(paths: list[str], token: str) -> float:
        return load.rate((baseline if paths[0].startswith("/baseline/") else server).port, paths, SECONDS, token)

    rounds = [
        {name: rate(paths[n * 2000 :], token) for name, (paths, token) in cases.items()} for n in range(ROUNDS + 2)
    ][2:]
    first = next(iter(cases))
    for name in cases:
        ratio = median(found[name] / found[first] for found in rounds)
        yield name, f"{median(found[name] for found in rounds):6.0f}/s  {ratio:.2f}"


def _cases(products: int) -> dict[str, tuple[list[str], str]]:
    return {
        "empty DRF view": (_paths("/baseline/empty/{}/?", products), ""),
        "one expiry": (_paths("/api/v1/products/{}/ladders/?expiry=2015-12-18&", products), ""),
        "twelve expiries": (_paths("/api/v1/products/{}/ladders/?", products), ""),
    }


def _seconds(server: Server, path: str, body: object = None) -> float:
    """Until the last byte has arrived."""
    connection, data = HTTPConnection("127.0.0.1", server.port), body and json.dumps(body)
    started = time.perf_counter()
    connection.request("POST" if data else "GET", path, str(data or ""), {"Content-Type": "application/json"})
    response = connection.getresponse()
    content, seconds = response.read(), time.perf_counter() - started
    connection.close()
    assert response.status == 200, content
    return seconds


def _batch(rng: random.Random, day: str = DAY) -> dict[str, Any]:
    return {"date": day, "prices": {product_code(index): f"{rng.uniform(1, 500):.2f}" for index in range(1000)}}


def _serve(installation: Installation) -> Server:
    return installation.serve().wait()


def _serve_baseline(installation: Installation) -> Server:
    return installation.serve(module=("benchmarks.baseline_server",)).wait()


def requests(new: New) -> Figures:
    with new() as installation:
        _set_up(installation, 1000)
        token, server = installation.run("token", "maker").stdout.strip(), _serve(installation)
        cases = _cases(1000)
        cases |= {f"{name}, with a token": (cases[name][0], token) for name in list(cases)[1:]}
        cases["twelve expiries, rules read through the ORM"] = (_paths("/baseline/orm/{}/?", 1000), "")
        baseline = _serve_baseline(installation)
        ours = server.call(cases["twelve expiries"][0][0])[1]["ladders"]
        through_the_orm = baseline.call(list(cases.values())[-1][0][0])[1]["ladders"]
        assert ours[0]["strikes"] == through_the_orm[0]["strikes"]
        yield from _rates(server, baseline, cases)
        times = [_seconds(server, "/api/v1/ladders/", _batch(random.Random(seed))) for seed in range(9)]
        yield "batch of 1,000 products: median, slowest", f"{median(times):.3f} s, {max(times):.3f} s"


def history(new: New) -> Figures:
    size, ladders = 10_000, f"/api/v1/products/{product_code(0)}/ladders/?price=16.30"
    with new() as installation:
        _set_up(installation, size)
        _step(installation, "add_revisions", size, size)
        server, rng = _serve(installation), random.Random(0)
        yield from _rates(server, _serve_baseline(installation), _cases(size))
        _step(installation, "approve_a_change")
        yield "first request after an approval", f"{_seconds(server, ladders):.2f} s"
        times = []
        for revision in rng.sample(range(4, size), 25):
            times.append(_seconds(server, f"{ladders}&revision={revision}"))
            _seconds(server, f"/api/v1/ladders/?revision={revision}", _batch(rng))
            for _ in range(1200):
                day = f"{rng.randint(2016, 2050)}-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}"
                asked = f"price={rng.uniform(1, 99999):.2f}&date={day}&revision={revision}"
                _seconds(server, f"/api/v1/products/{product_code(rng.randrange(size))}/ladders/?{asked}")
        yield "an old revision: median, slowest", f"{median(times):.2f} s, {max(times):.2f} s"
        yield "worker after 25 revisions, each with 1,200 dates and a batch", f"{_worker_megabytes(server)} MB"
        started = time.perf_counter()
        installation.run("verify_audit")
        yield "verify_audit", f"{time.perf_counter() - started:.1f} s"


def imports(new: New) -> Figures:
    for file_format in ("csv", "xlsx"):
        for count in (3000, 30_000):
            with new() as installation:
                _set_up(installation, 0)
                seconds, megabytes = _step(installation, "import_in_the_admin", count, file_format)
                figures = ", ".join(f"{name} {value:.2f} s" for name, value in seconds.items())
                yield f"{count} products, {file_format}", f"{figures}, {megabytes} MB"


def changes(new: New) -> Figures:
    """The products have series, so that the review has to say what happens to them."""
    for count in (1000, 10_000):
        with new() as installation:
            _set_up(installation, count)
            last_day = _step(installation, "last_exchange_day")[0]
            _step(installation, "trade", count, last_day, last_day, True)
            for what in ("closure", "conversion"):
                seconds, megabytes = _step(installation, "change_every_product", what)
                figures = ", ".join(f"{name} {value:.2f} s" for name, value in seconds.items())
                yield f"{count} products, a {what}", f"{figures}, {megabytes} MB"


def _command(installation: Installation, *args: str, check: bool = True) -> tuple[str, str]:
    """The time and memory of a whole command, start-up included, and its output."""
    started = time.perf_counter()
    done = installation.python("-c", f"{_PEAK}; from strikebook.cli import main; main()", *args, check=check)
    return f"{time.perf_counter() - started:.2f} s, {int(done.stderr.split()[-1]) // 1024} MB", done.stdout


def _daily_run(installation: Installation, count: int, day: str) -> str:
    """The run exits with 1, because the shipped products have no prices here."""
    _step(installation, "trade", count, day, day, False)
    figures, output = _command(installation, "list_series", "--date", day, check=False)
    added = re.findall(r"(\d+) strikes added", output)[0]
    return f"{figures}, {added} strikes added"


def _download(installation: Installation, path: str) -> str:
    server = _serve(installation)
    started = time.perf_counter()
    status, content = server.call(path)
    seconds = time.perf_counter() - started
    assert status == 200
    return f"{seconds:.1f} s, {len(content.splitlines()) - 1} rows, worker {_worker_megabytes(server)} MB"


def _worker_megabytes(server: Server) -> int:
    tasks = Path(f"/proc/{server.process.pid}/task").iterdir()
    children = [pid for task in tasks for pid in (task / "children").read_text().split()]
    peaks = [re.findall(r"VmHWM:\s+(\d+)", Path(f"/proc/{child}/status").read_text())[0] for child in children]
    return max(map(int, peaks)) // 1024


def start(new: New) -> Figures:
    """One short run says more about the host than about the code, so this is repeated."""
    runs = []
    for _ in range(7):
        with new() as installation:
            _set_up(installation, 1000)
            runs.append(_daily_run(installation, 1000, "2015-06-03"))
    runs.sort(key=lambda figures: float(figures.split()[0]))
    for name, figures in (("fastest", runs[0]), ("median", runs[3]), ("slowest", runs[-1])):
        yield f"1000 products, first listing: {name}", figures


def million(new: New) -> Figures:
    with new() as installation:
        _set_up(installation, 10_000)
        series, _ = _step(installation, "trade", 10_000, "2015-06-03", "2015-06-24", True)
        live = "/api/v1/series/live/?date=2015-06-24&format=csv"
        yield "the live series as CSV", _download(installation, live)
        yield "their contracts as CSV", _download(installation, live.replace("series/live/", "contracts/"))
        yield from _restoring(new, installation, series)


def restore(new: New) -> Figures:
    with new() as installation:
        _set_up(installation, 2110)
        series, _ = _step(installation, "trade", 2110, DAY, DAY, True)
        yield from _restoring(new, installation, series)


def _restoring(new: New, installation: Installation, series: int) -> Figures:
    yield f"verify_audit with {series} series", _command(installation, "verify_audit")[0]
    backup = str(installation.folder / "backup.jsonl.gz")
    yield "their backup", _command(installation, "backup", backup)[0]
    with new() as restored:
        yield "its restore, verified", _command(restored, "restore", backup)[0]
    with new() as copied:
        copied.run("migrate")
        source = installation.database_url or str(installation.folder / "strikebook.sqlite3")
        yield "a plain copy of the rows", f"{_step(copied, 'copy_from', source, module='plain_copy')[0]:.2f} s"


def ledger(new: New) -> Figures:
    with new() as installation:
        _set_up(installation, 1000)
        for name, day in (("first listing", "2015-06-03"), ("an ordinary day", "2015-06-04")):
            _step(installation, "trade", 1000, day, day, False)
            share = _step(installation, "share_of_the_ledger", 1000, day)[0]
            yield f"1000 products, {name}: the ledger adds", f"{share:.0%}"


def _forecasts(installation: Installation, count: int) -> str:
    """Of 50 products, each at a price of its own, for the day after the last run. The first call is left out."""
    server, rng = _serve(installation), random.Random(0)
    day = "2016-06-06" if count == 1000 else "2015-06-05"
    times = []
    for index in rng.sample(range(count), 51):
        path = f"/api/v1/products/{product_code(index)}/forecast/?date={day}&price={rng.uniform(5, 300):.2f}"
        times.append(_seconds(server, path))
    return f"{median(times[1:]):.3f} s, {max(times[1:]):.3f} s"


def listing(new: New) -> Figures:
    with new() as installation:
        _set_up(installation, 0)
        yield "adjusting a product with 2,000 series", f"{_step(installation, 'adjust_one_product', 2000)[0]:.2f} s"
    for count in (1000, 10_000):
        with new() as installation:
            _set_up(installation, count)
            first_listing = _daily_run(installation, count, "2015-06-03")
            if count == 10_000:
                yield f"{count} products, first listing", first_listing
            yield f"{count} products, an ordinary day", _daily_run(installation, count, "2015-06-04")
            if count == 1000:
                series, _ = _step(installation, "trade", count, "2015-06-05", "2016-06-02", True)
                yield (
                    f"{count} products, a year later, with {series} series",
                    _daily_run(installation, count, "2016-06-03"),
                )
            yield f"{count} products, one's forecast: median, slowest", _forecasts(installation, count)


def desk(new: New, count: int = 10_000) -> Figures:
    """The products have prices and series. A worker's first request builds what it keeps of the revision."""
    with new() as installation:
        _set_up(installation, count)
        last_day = _step(installation, "last_exchange_day")[0]
        _step(installation, "trade", count, last_day, last_day, True)
        for name, (first, after_a_price, usual, queries) in _step(installation, "open_the_desk")[0].items():
            figures = f"{usual:.3f} s, {queries} queries; after a new price {after_a_price:.3f} s, first {first:.2f} s"
            yield f"{count} products, {name}", figures


def replay(new: New) -> Figures:
    """The whole command, with every strike written as CSV. The median of three."""
    levels = {"AXA": 23, "TXO": 10_000, "NK225E": 38_000, "NK225MWE": 38_000}
    with new() as installation:
        _set_up(installation, 0)
        _step(installation, "add_products", module="replays")
        for product, level in levels.items():
            prices = _step(installation, "write_prices", product, level, module="replays")[0]
            runs = [_command(installation, "replay", prices, "--format", "csv") for _ in range(3)]
            figures, output = sorted(runs, key=lambda run: float(run[0].split()[0]))[1]
            yield f"{product} over seven years", f"{figures}, {len(output.splitlines()) - 1} strikes"
