"""`depotair ingest`."""

import logging
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import msgspec
from typer import Argument, Context, Exit, Option

from services.cli import options as o
from services.cli.output import Column, note, print_json, print_rows, printable
from services.errors import CannotRun, Unavailable
from services.imports.formats import prepare
from services.imports.importer import send
from services.imports.summary import COUNTS, Summary
from services.imports.target import Target
from services.imports.watch import Watcher, files_in
from services.ledger.ledger import Ledger
from services.pipeline.process import Pipeline, tune_memory_for_batches
from services.pipeline.publish import SiteFiles, publish_sites
from services.pipeline.sink import Sink
from services.readers.inputs import Input
from services.site.files import load_sites

_log = logging.getLogger("depotair")
_POLL_S = 0.5
_RETRY_S = 5.0


def ingest(
    context: Context,
    files: Annotated[
        list[Path],
        Argument(
            metavar="FILE...",
            help="JSON Lines, JSON, CSV or xlsx, gzipped or not, or a folder. `-` is standard input.",
        ),
    ],
    config: o.Config,
    db: o.Db = o.DEFAULT_DB,
    broker: o.Broker = None,
    mapping: Annotated[
        str | None,
        Option("--as", metavar="NAME", help="Read them by this mapping of the site file's `imports`."),
    ] = None,
    site: Annotated[
        str | None,
        Option(
            "--site", metavar="ID", help="The site of rows that name none. Other sites' rows are rejected."
        ),
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Show how the first rows are read, and store nothing.")
    ] = False,
    watch: Annotated[
        bool, Option("--watch", help="Keep reading new and growing files until stopped.")
    ] = False,
    output: o.OutputFormat = "table",
) -> None:
    """Count the events in files, or send them to Kafka."""
    sites = load_sites(config)
    typed = {
        name for name in ("db", "broker") if str(context.get_parameter_source(name)).endswith("COMMANDLINE")
    }
    if len(typed) == 2:
        raise CannotRun("give --db or --broker, not both: with a broker, the workers write the ledger")
    broker = None if "db" in typed or dry_run else broker
    target, summary = Target.choose(sites, site, mapping), Summary()
    tune_memory_for_batches()
    with ExitStack() as stack:
        if watch:
            _check_watched(files, dry_run)
            sink, ledger = _open_sink(stack, db, broker)
            current = SiteFiles(config, ledger)
            current.refresh()
            counts = _follow(
                Watcher(
                    files, current, lambda: Target.choose(list(current.sites.values()), site, mapping), sink
                )
            )
        else:
            # Every file is looked through first, so that a fault in the last leaves nothing half imported.
            sources = [stack.enter_context(closing(each)) for each in _inputs(files)]
            readings = [prepare(source, target) for source in sources]
            if dry_run:
                db = str(Path(stack.enter_context(tempfile.TemporaryDirectory()), "dry-run.db"))
            sink, ledger = _open_sink(stack, db, broker)
            if ledger:
                publish_sites(ledger, sites)
            with _progress(sources, summary) as advance:
                for reading in readings:
                    send(reading, sink, summary, advance)
            counts = summary.counts
    _print(counts, summary, dry_run, output)
    if counts["rejected"]:
        raise Exit(o.SOME_REJECTED)


def _inputs(files: Sequence[Path]) -> Iterator[Input]:
    if files.count(Path("-")) > 1:
        raise CannotRun("standard input can be read only once")
    for given in files:
        if str(given) == "-":
            yield Input("-", sys.stdin.buffer)
        elif not (paths := files_in(given)):
            raise CannotRun(f"{given}: this folder holds no file to import")
        else:
            yield from (Input(str(path), path) for path in paths)


def _open_sink(stack: ExitStack, db: str, broker: str | None) -> tuple[Sink, Ledger | None]:
    if broker:
        from services.streaming.sink import BrokerSink

        return stack.enter_context(closing(BrokerSink(broker))), None
    ledger = stack.enter_context(Ledger(db, create=True))
    return Pipeline(ledger), ledger


@contextmanager
def _progress(sources: Sequence[Input], summary: Summary) -> Iterator[Callable[[], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    for source in sources:
        source.position = 0
    total = None if any(source.is_pipe for source in sources) else sum(source.size for source in sources)
    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("0 rows", total=total)
        yield lambda: bar.update(
            task,
            completed=sum(source.position for source in sources),
            description=f"{sum(summary.counts.values()):,} rows",
        )


def _check_watched(paths: Sequence[Path], dry_run: bool) -> None:
    if dry_run:
        raise CannotRun("give --watch or --dry-run, not both")
    for path in paths:
        if not path.is_dir() and not path.is_file():
            raise CannotRun(f"{path}: --watch needs a folder or a file that exists")


def _follow(watcher: Watcher) -> dict[str, int]:
    counts = Counter[str]()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    _log.info("watching; press Ctrl-C to stop")
    with suppress(KeyboardInterrupt):
        while True:
            try:
                for path, summary in watcher.poll():
                    counts.update(summary.counts)
                    told = ", ".join(f"{count:,} {name}" for name, count in summary.counts.items() if count)
                    _log.info("%s", "\n".join(map(printable, [f"{path}: {told}", *summary.lines()])))
            except Unavailable as error:
                _log.warning("%s; trying again", error)
                time.sleep(_RETRY_S)
            time.sleep(_POLL_S)
    return {name: counts[name] for name in COUNTS}


def _print(counts: dict[str, int], summary: Summary, dry_run: bool, output: o.Format) -> None:
    preview = [{"place": place, **_fields(raw)} for place, raw in summary.preview] if dry_run else []
    if output == "json":
        print_json({**counts, "preview": preview} if dry_run else counts)
    else:
        if preview and output == "table":
            names = list(dict.fromkeys(["place", "time", "type", *(name for row in preview for name in row)]))
            rows = [{name: row.get(name) for name in names} for row in preview]
            print_rows(rows, names, output, {name: Column(printable(name)) for name in names})
            print()
        print_rows([counts], COUNTS, output)
    sys.stdout.flush()
    note(*map(printable, summary.lines()))
    if not any(counts.values()):
        note("No rows were found.")
    if dry_run:
        note("Nothing was stored. The counts are those of an empty ledger.")


def _fields(raw: bytes) -> dict[str, Any]:
    try:
        return msgspec.json.decode(raw, type=dict[str, Any])
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        return {"raw": raw[:80].decode(errors="replace")}
