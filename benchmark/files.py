"""The measures that need no broker."""

import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from pathlib import Path
from statistics import median

from openpyxl import Workbook

from benchmark import workloads
from benchmark.bench import Bench, remove
from benchmark.commands import DEPOTAIR, Process, Server, check_totals, ingest, serving
from benchmark.results import Figure, ratios
from benchmark.workloads import WEEK, Gate, Varied, Workload

_REQUESTS = 15
"""A sample is the median of this many."""
_BATCH = 100
_TABLE_ROWS = 500_000


def backfill(bench: Bench) -> Iterator[Figure]:
    """`ingest` beside the floor, and the ledger's size."""
    workload = bench.backfill()
    yield from _beside_the_floor(bench, "backfill", workload, bench.write(workload), {"": None}, 0.5)


def varied(bench: Bench) -> Iterator[Figure]:
    """The same with 80 groups, mixed offsets and duty spans of any length."""
    workload = bench.backfill(kind=Varied)
    yield from _beside_the_floor(bench, "varied", workload, bench.write(workload), {"": None}, 0.35)


def tables(bench: Bench) -> Iterator[Figure]:
    """A gate's log through a mapping, as CSV and as xlsx, beside the floor of the same events as JSON."""
    workload = workloads.backfill(bench.scaled(_TABLE_ROWS), time.time() - WEEK, Gate)
    lines = bench.write(workload)
    rows = [Gate.row(raw) for raw in lines.read_bytes().splitlines()]
    text, book = lines.with_suffix(".csv"), lines.with_suffix(".xlsx")
    written = (f"{moment:%d.%m.%Y;%H:%M:%S};{plate};{way}" for moment, plate, way in rows)
    text.write_text("\r\n".join([";".join(Gate.HEADINGS), *written]), encoding="cp1251")
    sheet = (workbook := Workbook(write_only=True)).create_sheet()
    sheet.append(Gate.HEADINGS)
    for moment, plate, way in rows:
        sheet.append((moment.date(), moment.time(), plate, way))
    workbook.save(book)
    yield from _beside_the_floor(bench, "gate", workload, lines, {" CSV": text, " xlsx": book}, 0.25)


def _beside_the_floor(
    bench: Bench, heading: str, workload: Workload, lines: Path, files: dict[str, Path | None], target: float
) -> Iterator[Figure]:
    """A file of None is `lines` itself. The target is the first file's."""
    ours, floor, sizes = defaultdict(list), [], []
    for _ in bench.repeats:
        for name, file in files.items():
            db, options = bench.new_db(), ("--as", "gate") if file else ()
            seconds, _ = ingest(file or lines, bench.config(workload), db, workload, *options)
            ours[name].append(workload.count / seconds)
            sizes.append(db.stat().st_size / lines.stat().st_size)
            remove(db)
        floor.append(workload.count / _seconds(sys.executable, "-m", "benchmark.peers.floor", lines, db))
        remove(db)
    for file in {lines, *files.values()} - {None}:
        Path(str(file)).unlink()
    yield Figure(f"{heading}: the floor", floor, "events/s")
    for number, (name, rates) in enumerate(ours.items()):
        yield Figure(f"{heading}{name}: ingest into SQLite", rates, "events/s")
        yield Figure(
            f"{heading}{name}: ingest / floor", ratios(rates, floor), at_least=None if number else target
        )
    yield Figure(f"{heading}: ledger / JSON Lines", sizes, at_most=1.5)


def late(bench: Bench) -> Iterator[Figure]:
    """Events a week late beside events on time, posted to a ledger that holds a year."""
    history = bench.short_history
    with serving(history.config, history.db) as server:
        for name, size in (("one event", 1), (f"{_BATCH} events", _BATCH)):
            on_time, behind = _in_turn(
                bench,
                _posting(server, history.workload, size),
                _posting(server, history.workload, size, WEEK),
            )
            yield Figure(f"{name}, on time", on_time, "ms")
            yield Figure(f"{name}, a week late / on time", ratios(behind, on_time), at_most=3)
    check_totals(history.db, history.workload)


def history(bench: Bench) -> Iterator[Figure]:
    """Queries and writes with ten times the history."""
    short, long = bench.short_history, bench.long_history
    year = f"from={date.today() - timedelta(365)}&to={date.today()}"
    paths = {"a year's totals": f"/v1/totals?{year}", "a year's peaks": f"/v1/peaks?{year}"}
    with serving(short.config, short.db) as one, serving(long.config, long.db) as ten:
        tasks = {
            name: (_getting(one, path), _getting(ten, path))
            for name, path in (paths | {"one scrape": "/metrics"}).items()
        }
        tasks["one more batch"] = _posting(one, short.workload, _BATCH), _posting(ten, long.workload, _BATCH)
        for name, (with_one, with_ten) in tasks.items():
            before, after = _in_turn(bench, with_one, with_ten)
            yield Figure(name, before, "ms")
            yield Figure(f"{name}, 10 × the history / 1 ×", ratios(after, before), at_most=2)
    for each in (short, long):
        check_totals(each.db, each.workload)


def ingest_memory(bench: Bench) -> Iterator[Figure]:
    """The peak memory of `ingest` with ten times the events."""
    short, long = bench.short_history, bench.long_history
    yield from memory_figures("ingest", bench, short.peak_bytes, long.peak_bytes)


def memory_figures(command: str, bench: Bench, short_bytes: int, long_bytes: int) -> Iterator[Figure]:
    yield Figure(f"{command}: memory at {bench.year_events:,} events", [short_bytes / 1e6], "MB")
    yield Figure(f"{command}: memory at {10 * bench.year_events:,}", [long_bytes / 1e6], "MB", at_most=400)
    yield Figure(f"{command}: memory, 10 × the events / 1 ×", [long_bytes / short_bytes], at_most=1.2)


def startup(bench: Bench) -> Iterator[Figure]:
    """`totals` from start to exit."""
    command = (*DEPOTAIR, "totals", "--db", bench.short_history.db)
    yield Figure("totals, start to exit", [_seconds(*command) for _ in bench.repeats], "s", at_most=0.5)


def _seconds(*command: object) -> float:
    started = time.perf_counter()
    Process(*command).finish()
    return time.perf_counter() - started


def _getting(server: Server, path: str) -> Callable[[], float]:
    return lambda: server.milliseconds(path)


def _posting(server: Server, workload: Workload, size: int, late_s: float = 0) -> Callable[[], float]:
    return lambda: server.milliseconds(
        "/v1/events", b"\n".join(raw for _, raw in workload.more(size, late_s))
    )


def _in_turn(
    bench: Bench, first: Callable[[], float], second: Callable[[], float]
) -> tuple[list[float], list[float]]:
    rounds = [[(first(), second()) for _ in range(_REQUESTS)] for _ in bench.repeats]
    return [median(a for a, _ in each) for each in rounds], [median(b for _, b in each) for each in rounds]
