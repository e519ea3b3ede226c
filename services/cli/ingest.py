"""`depotair ingest`."""

import logging
import signal
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import msgspec
from typer import Argument, Context, Exit, Option

from phrases import Message, joined, msg, render
from services.cli import options as o
from services.cli.imports import changes_in_words
from services.cli.output import Column, note, print_json, print_rows, printable
from services.errors import CannotRun, Unavailable
from services.imports.importer import read_files, record, send, trying
from services.imports.summary import COUNTS, Summary
from services.imports.target import Target
from services.imports.watch import Watcher, inputs_in
from services.ledger.ledger import Ledger, is_postgres
from services.pipeline import copies
from services.pipeline.process import Pipeline, tune_memory_for_batches
from services.pipeline.publish import SiteFiles, publish_sites
from services.pipeline.sink import Sink
from services.queries.selection import current_site
from services.readers.inputs import Input
from services.site.files import load_sites
from services.site.row_ids import is_made
from services.site.site import Site

_log = logging.getLogger("depotair")
_POLL_S = 0.5
_RETRY_S = 5.0


def ingest(
    context: Context,
    files: Annotated[
        list[Path],
        Argument(
            metavar="FILE...",
            help="A table, a workbook or JSON, gzipped or not, or a folder. `-` is standard input.",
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
        bool,
        Option(
            "--dry-run", help="Show how the first rows are read and what would change, and store nothing."
        ),
    ] = False,
    replace: Annotated[
        bool, Option("--replace", help="Withdraw what earlier imports gave for a file's days, and it lacks.")
    ] = False,
    every_vehicle: Annotated[
        bool,
        Option("--every-vehicle", help="With --replace: let a file of one vehicle replace the others too."),
    ] = False,
    watch: Annotated[
        bool, Option("--watch", help="Keep reading new and growing files until stopped.")
    ] = False,
    output: o.OutputFormat = "table",
) -> None:
    """Count the events in files, or send them to Kafka."""
    typed = {
        name for name in ("db", "broker") if str(context.get_parameter_source(name)).endswith("COMMANDLINE")
    }
    if len(typed) == 2:
        raise CannotRun(msg("give --db or --broker, not both: with a broker, the workers write the ledger"))
    broker = None if "db" in typed or dry_run else broker
    if replace and (watch or broker):
        raise CannotRun(
            msg("--replace works on the ledger itself; give --db, and neither --watch nor --broker")
        )
    if every_vehicle and not replace:
        raise CannotRun(msg("--every-vehicle goes with --replace"))
    sites = load_sites(config)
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
            sources = [stack.enter_context(closing(each)) for each in _inputs(files)]
            ledger = None if broker else _existing(stack, db, dry_run)
            if ledger:
                target = Target.choose(_current(ledger, sites), site, mapping)
            # Every file is looked through first, so that a fault in the last leaves nothing half imported.
            deliveries = read_files(sources, target, summary, replace, every_vehicle)
            advance = stack.enter_context(_progress(sources, summary))
            if broker:
                sink, _ = _open_sink(stack, db, broker)
                for delivery in deliveries:
                    send(delivery.readings[0], sink, summary, advance, patient=delivery.is_pipe)
            else:
                if dry_run:
                    ledger = stack.enter_context(trying(ledger, target, summary))
                else:
                    publish_sites(ledger := ledger or stack.enter_context(Ledger(db, create=True)), sites)
                for delivery in deliveries:
                    record(ledger, delivery, target, summary, progress=advance)
            counts = summary.counts
    _print(counts, summary, dry_run, replace, output)
    if counts["rejected"]:
        raise Exit(o.SOME_REJECTED)


def _existing(stack: ExitStack, db: str, dry_run: bool) -> Ledger | None:
    """A run that stores nothing must leave neither a new ledger nor an upgraded one."""
    try:
        is_there = is_postgres(db) or Path(db).exists()
        return stack.enter_context(Ledger(db, upgrade=not dry_run)) if is_there else None
    except Unavailable:
        raise
    except CannotRun as error:
        if error.message.code == "no_ledger":
            return None
        raise


def _current(ledger: Ledger, sites: Sequence[Site]) -> list[Site]:
    """In place of a stale copy of a site file, the ledger's own version, with its mappings."""
    with ledger.reading() as db:
        return [current_site(db, each.id) if copies.is_stale(db, each) else each for each in sites]


def _inputs(files: Sequence[Path]) -> Iterator[Input]:
    if files.count(Path("-")) > 1:
        raise CannotRun(msg("standard input can be read only once"))
    for given in files:
        if str(given) == "-":
            yield Input("-", sys.stdin.buffer)
        else:
            yield from inputs_in(given)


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

    total = None if any(source.is_pipe for source in sources) else sum(source.size for source in sources)
    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=total)
        yield lambda: bar.update(
            task,
            completed=sum(source.position for source in sources),
            description=render(msg("rows: {count:,}", count=sum(summary.counts.values()))),
        )


def _check_watched(paths: Sequence[Path], dry_run: bool) -> None:
    if dry_run:
        raise CannotRun(msg("give --watch or --dry-run, not both"))
    for path in paths:
        if not path.is_dir() and not path.is_file():
            raise CannotRun(msg("--watch needs a folder or a file that exists").at(path))


def _follow(watcher: Watcher) -> dict[str, int]:
    counts = Counter[str]()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    _log.info("%s", render(msg("watching; press Ctrl-C to stop")))
    with suppress(KeyboardInterrupt):
        while True:
            try:
                for path, summary in watcher.poll():
                    counts.update(summary.counts)
                    lines = [_in_words(summary).at(path), *summary.lines()]
                    _log.info("%s", "\n".join(printable(render(line)) for line in lines))
            except Unavailable as error:
                _log.warning("%s", render(msg("{fault}; trying again", fault=error.message)))
                time.sleep(_RETRY_S)
            time.sleep(_POLL_S)
    return {name: counts[name] for name in COUNTS}


def _in_words(summary: Summary) -> Message:
    words = (
        msg("{count:,} accepted", count=summary.accepted),
        msg("{count:,} duplicates", count=summary.duplicates),
        msg("{count:,} rejected", count=summary.rejected),
        msg("{count:,} skipped", count=summary.skipped),
    )
    return joined(each for each, count in zip(words, summary.counts.values(), strict=True) if count)


def _print(counts: dict[str, int], summary: Summary, dry_run: bool, replace: bool, output: o.Format) -> None:
    preview = [{"place": place, **_fields(raw)} for place, raw in summary.preview] if dry_run else []
    row = counts | ({"withdrawn": summary.withdrawn} if replace else {})
    if output == "json":
        print_json({**row, "preview": preview, "changes": summary.changes} if dry_run else row)
    else:
        if preview and output == "table":
            names = list(
                dict.fromkeys(["place", "time", "type", *(name for each in preview for name in each)])
            )
            names = [name for name in names if name != "id" or not is_made(str(preview[0].get("id")))]
            rows = [{name: each.get(name) for name in names} for each in preview]
            print_rows(rows, names, output, {name: Column(printable(name)) for name in names})
            print()
        print_rows([row], list(row), output)
    sys.stdout.flush()
    note(*(printable(render(line)) for line in summary.lines()))
    codes = {getattr(each, "code", None) for each in summary.notes}
    if "one_vehicle" in codes:
        note(msg("--every-vehicle replaces the other vehicles too."))
    if "shared_minutes" in codes and not replace:
        note(msg("--replace imports files as a replacement."))
    if not any(row.values()):
        note(msg("No rows were found."))
    if dry_run or replace:
        note(*changes_in_words(summary.changes))
    if dry_run:
        note(msg("Nothing was stored."))
    elif summary.numbers and summary.first and summary.last:
        numbers = ", ".join(map(str, summary.numbers[:20]))
        note(
            msg(
                "Import {numbers}: events of {first} to {last}.",
                numbers=numbers,
                first=summary.first,
                last=summary.last,
            )
        )


def _fields(raw: bytes) -> dict[str, Any]:
    try:
        return msgspec.json.decode(raw, type=dict[str, Any])
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        return {"raw": raw[:80].decode(errors="replace")}
