"""The real `depotair` commands as processes, and the check that their totals are right."""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, TypeVar

from benchmark.depot import CHECKED
from benchmark.workloads import Workload
from services.ledger.ledger import Ledger
from services.queries.selection import Selection
from services.queries.totals import totals

ROOT = Path(__file__).resolve().parents[1]
DEPOTAIR = [sys.executable, "-m", "services"]
_START_TIMEOUT_S = 120

T = TypeVar("T")


class Failed(Exception):
    """A measure could not be taken, or its results were wrong."""


class Process:
    """Its output goes to a file, so that it never waits for a reader."""

    def __init__(self, *command: object, variables: Mapping[str, str] | None = None) -> None:
        # The caller's own DEPOTAIR_DB or DEPOTAIR_BROKER must never receive the benchmark's events.
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("DEPOTAIR_")}
        self._command, self.peak_bytes = list(map(str, command)), 0
        self._output = tempfile.NamedTemporaryFile(prefix="depotair-benchmark-")  # noqa: SIM115
        self._process = subprocess.Popen(
            self._command,
            cwd=ROOT,
            env={**inherited, **(variables or {})},
            stdin=subprocess.DEVNULL,
            stdout=self._output,
            stderr=self._output,
        )

    @property
    def output(self) -> str:
        return Path(self._output.name).read_text(encoding="utf-8", errors="replace")

    def note_memory(self) -> None:
        """Linux's high-water mark. That of getrusage would include the parent's memory."""
        with suppress(OSError):
            if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{self._process.pid}/status").read_text()):
                self.peak_bytes = int(found[1]) * 1024

    def cpu_seconds(self) -> float:
        """So far, by Linux's account."""
        user, system = Path(f"/proc/{self._process.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")

    def wait_for(self, condition: Callable[[], T | None], timeout_s: float = _START_TIMEOUT_S) -> T:
        deadline = time.monotonic() + timeout_s
        while not (answer := condition()):
            if self._process.poll() is not None or time.monotonic() > deadline:
                raise self._failure()
            time.sleep(0.02)
        return answer

    def finish(self) -> str:
        """Wait for it to end well, and return its output."""
        with closing(self):
            while self._process.poll() is None:
                self.note_memory()
                time.sleep(0.005)
            if self._process.returncode:
                raise self._failure()
            return self.output

    def close(self) -> None:
        self.note_memory()
        self._process.terminate()
        self._process.wait()
        self._output.close()

    def _failure(self) -> Failed:
        return Failed(f"{' '.join(self._command)} did not finish its work:\n{self.output[-3000:]}")


def ingest(file: Path, config: Path, db: Path, workload: Workload, *options: str) -> tuple[float, int]:
    """Its seconds from start to exit, and its peak memory."""
    started = time.perf_counter()
    process = Process(*DEPOTAIR, "ingest", file, "--config", config, "--db", db, *options)
    process.finish()
    seconds = time.perf_counter() - started
    check_totals(db, workload)
    return seconds, process.peak_bytes


def check_totals(db: Path | str, workload: Workload) -> None:
    """No speed counts unless every site's every source has the grams that its events must give."""
    with Ledger(db) as ledger, ledger.reading() as reading:
        rows = totals(reading, Selection())
    found = {(r["site"], r["source"]): r["grams"] for r in rows if r["pollutant"] == CHECKED[r["source"]]}
    for key in found.keys() | workload.grams.keys():
        stored, expected = found.get(key, 0.0), workload.grams.get(key, 0.0)
        if not math.isclose(stored, expected, rel_tol=1e-9):
            raise Failed(f"wrong total for {key}: {stored!r} g, and the events give {expected!r} g")


class Server:
    def __init__(self, port: int) -> None:
        self._port = port

    def ask(self, path: str, body: bytes | None = None) -> bytes:
        with closing(HTTPConnection("127.0.0.1", self._port, timeout=120)) as connection:
            connection.request("GET" if body is None else "POST", path, body)
            response = connection.getresponse()
            answer = response.read()
        if response.status != 200:
            raise Failed(f"{path} answered {response.status}: {answer[:500]!r}")
        return answer

    def milliseconds(self, path: str, body: bytes | None = None) -> float:
        started = time.perf_counter()
        self.ask(path, body)
        return 1000 * (time.perf_counter() - started)


@contextmanager
def serving(config: Path, db: Path | str) -> Iterator[Server]:
    with closing(Process(*DEPOTAIR, "serve", "--config", config, "--db", db, "--port", 0)) as process:
        yield Server(int(process.wait_for(lambda: re.search(r"127\.0\.0\.1:(\d+)/", process.output))[1]))


def last_line(output: str) -> Any:
    """What a peer printed when it was done."""
    return json.loads(re.findall(r"^\{.*\}$", output, re.MULTILINE)[-1])
