"""Small inputs that could cost much, each at two sizes, in seconds of this process's CPU."""

import gzip
import io
import json
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import date, timedelta
from functools import partial
from typing import Any

from benchmark.bench import Bench, remove
from benchmark.depot import USUAL
from benchmark.results import Figure, ratios
from benchmark.workloads import chunks
from services.errors import CannotRun
from services.imports.importer import import_file
from services.ledger.ledger import Ledger
from services.pipeline.process import BATCH_EVENTS, Pipeline, tune_memory_for_batches
from services.pipeline.publish import publish_sites
from services.site.build import build_site

_START = 1_735_700_000
_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_AT_ONCE_S = 2

Event = dict[str, Any]
Job = Callable[[Pipeline], object]


def stalls(bench: Bench) -> Iterator[Figure]:
    """Awkward inputs at two sizes, each beside as many good events."""
    timed, beside = partial(_samples, bench), partial(_beside, bench)
    tune_memory_for_batches()  # As `ingest` and a worker do.
    for size in (1, 10):
        count, spans = bench.scaled(2000) * size, bench.scaled(100) * size
        odd = ({**each, **{f"key-{each['id']}-{n}": 1 for n in range(20)}} for each in _good(count))
        yield beside(f"{count:,} events with 20 unknown keys", _sending(odd), _sending(_good(count)))

        revisions = [{**each, "id": "one", "revision": n} for n, each in enumerate(_good(count))]
        both = _sending(revisions, [{**each, "count": -1} for each in revisions[::2]])
        yield beside(f"{count:,} revisions, then half as many invalid", both, _sending(_good(count * 3 // 2)))

        long = _sending({**each, "end": each["time"] + 369 * 86_400} for each in _good(spans))
        void = _sending([{"id": "0", "site": "depot", "type": "void"}])
        name = f"voiding one of {spans:,} spans of 369 days / storing them"
        yield Figure(name, ratios(timed(void, long), timed(long)), at_most=2)

        far, near = (_importing("a.xlsx", _workbook(_rows(count, more))) for more in ('<c r="XFD{}"/>', ""))
        yield beside(f"{count:,} rows with a cell in column XFD", far, near)

        cells, row, lines = bench.scaled(10**6) * size, 200_000_000 * size, bench.scaled(17 * 10**6) * size
        files = {
            f"a row of {cells:,} empty cells": (
                "a.xlsx",
                _workbook([*_rows(1), f"<row>{'<c/>' * cells}</row>"]),
            ),
            f"row number {row:,}": ("a.xlsx", _workbook([*_rows(1), _row(row, ["x"])])),
            f"{lines:,} lines of {{}}, gzipped": ("a.jsonl.gz", gzip.compress(b"{}\n" * lines, 6)),
        }
        for name, file in files.items():
            yield Figure(name, timed(_importing(*file)), "s", at_most=_AT_ONCE_S)
    count = bench.scaled(2000)
    small, large = (timed(partial(_loading, _with_changes(count * size))) for size in (1, 10))
    yield Figure(f"loading {count:,} vehicles with {count * 15 // 100:,} changes", small, "s")
    yield Figure("the same, 10 × both / 1 ×", ratios(large, small), at_most=20)


def _samples(bench: Bench, job: Job, before: Job | None = None) -> list[float]:
    return [_seconds(bench, job, before) for _ in bench.repeats]


def _seconds(bench: Bench, job: Job, before: Job | None = None) -> float:
    with Ledger(db := bench.new_db(), create=True) as ledger:
        publish_sites(ledger, [_SITE])
        pipeline = Pipeline(ledger)
        _sending([{**_good(1)[0], "id": "first"}])(pipeline)
        if before:
            before(pipeline)
        started = time.process_time()
        job(pipeline)
        seconds = time.process_time() - started
    remove(db)
    return seconds


def _beside(bench: Bench, name: str, awkward: Job, good: Job) -> Figure:
    """In turn, since a machine's speed drifts."""
    samples = [_seconds(bench, awkward) / _seconds(bench, good) for _ in bench.repeats]
    return Figure(f"{name} / good ones", samples, at_most=2)


_SITE = build_site(USUAL.text("depot"))


def _good(count: int) -> list[Event]:
    """Exits as a gate sends them, half a minute apart."""
    head = {"site": "depot", "source": "yard", "type": "parking_exit"}
    return [
        {
            "id": str(n),
            **head,
            "time": _START + 30 * n,
            "vehicle": USUAL.bus(n % 600)[0],
            "warmup_min": 4 + n % 997 / 100,
        }
        for n in range(count)
    ]


def _sending(*feeds: Iterable[Event]) -> Job:
    batches = [
        [json.dumps(each).encode() for each in part] for feed in feeds for part in chunks(feed, BATCH_EVENTS)
    ]
    return lambda pipeline: [pipeline.process(each) for each in batches]


def _importing(name: str, content: bytes) -> Job:
    def run(pipeline: Pipeline) -> None:
        with suppress(CannotRun):
            import_file(name, io.BytesIO(content), _SITE, "gate" if name.endswith("xlsx") else None, pipeline)

    return run


def _loading(text: str, _: Pipeline) -> None:
    build_site(text)


def _with_changes(vehicles: int) -> str:
    register = "".join(f'"ХХ {n}" = "bus-4"\n' for n in range(vehicles))
    changes = (
        f'[[changes]]\nfrom = {date(2015, 1, 1) + timedelta(n)}\nvehicles."ХХ {n}" = "bus-3"\n'
        for n in range(vehicles * 15 // 100)
    )
    return USUAL.text("depot") + register + "".join(changes)


def _row(number: int, texts: Iterable[str], more: str = "") -> str:
    cells = (
        f'<c r="{column}{number}" t="inlineStr"><is><t>{text}</t></is></c>'
        for column, text in zip("ABC", texts, strict=False)
    )
    return f'<row r="{number}">{"".join(cells)}{more.format(number)}</row>'


def _rows(count: int, more: str = "") -> list[str]:
    passages = (
        (time.strftime("%d.%m.%Y %H:%M:%S", time.gmtime(each["time"])), each["vehicle"], "выезд")
        for each in _good(count)
    )
    return [
        _row(1, ("Дата", "Гос. номер", "Направление")),
        *(_row(n, each, more) for n, each in enumerate(passages, 2)),
    ]


def _workbook(rows: list[str]) -> bytes:
    def relations(kind: str, target: str) -> str:
        link = f'<Relationship Id="r1" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        return f'<Relationships xmlns="{_PACKAGE}/relationships">{link}</Relationships>'

    sheets = '<sheets><sheet name="log" sheetId="1" r:id="r1"/></sheets>'
    data = f"<sheetData>{''.join(rows)}</sheetData>"
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{_PACKAGE}/content-types"/>',
        "_rels/.rels": relations("officeDocument", "xl/workbook.xml"),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}">{sheets}</workbook>',
        "xl/_rels/workbook.xml.rels": relations("worksheet", "worksheets/sheet1.xml"),
        "xl/worksheets/sheet1.xml": f'<worksheet xmlns="{_MAIN}">{data}</worksheet>',
    }
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as book:
        for name, text in parts.items():
            book.writestr(name, text)
    return content.getvalue()
