"""The `depotair` command. It imports only the subcommand that runs, so that queries start quickly."""

import logging
import os
import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Annotated, Any

import typer

from phrases import DepotairError, render
from services.cli.language import with_language

# Each is the function of that name in the module of that name, under its heading in `--help`.
COMMANDS = {
    "start": "Set up",
    "demo": "Set up",
    "init": "Set up",
    "check": "Set up",
    "sources": "Set up",
    "estimate": "Set up",
    "ingest": "Take in events",
    "imports": "Take in events",
    "gaps": "Take in events",
    "serve": "Take in events",
    "worker": "Take in events",
    "simulate": "Take in events",
    "recalculate": "Look after the ledger",
    "backup": "Look after the ledger",
    "positions": "Look after the ledger",
    "totals": "Results",
    "peaks": "Results",
    "explain": "Results",
    "limits": "Results",
    "checks": "Results",
    "fuel": "Results",
    "rejects": "Results",
    "report": "Results",
    "fees": "Results",
    "whatif": "What to do",
    "schedule": "What to do",
    "air": "What to do",
    "weather": "What to do",
}
COMMANDS = {name: panel for name, panel in COMMANDS.items() if find_spec(f"services.cli.{name}")}
CANNOT_RUN = 2
# As shells report a death by SIGINT and by SIGPIPE.
INTERRUPTED, PIPE_CLOSED = 130, 141


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"depotair {version('depotair')}")
        raise typer.Exit


def _depotair(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """Live emission monitor for bus, truck and railway depots.

    Exit status: 0 done; 1 done, but some input was rejected; 2 could not run.
    """


def command_line(only: str | None = None) -> Any:
    """The parser, with one subcommand or all. Every option gets its DEPOTAIR_* variable here."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode="markdown")
    app.callback()(_depotair)
    for name in [only] if only in COMMANDS else COMMANDS:
        function = getattr(import_module(f"services.cli.{name}"), name)
        app.command(name, rich_help_panel=COMMANDS[name])(with_language(function))
    group: Any = typer.main.get_command(app)
    for command in group.commands.values():
        for option in command.params:
            if option.param_type_name == "option" and not option.envvar:
                option.envvar = "DEPOTAIR_" + max(option.opts, key=len).lstrip("-").replace("-", "_").upper()
    return group


def _run() -> None:
    group = command_line(sys.argv[1] if sys.argv[1:] else None)
    invoke = group.invoke

    def invoke_and_flush(context: typer.Context) -> Any:
        try:
            try:
                return invoke(context)
            finally:
                sys.stdout.flush()
        except OSError as error:
            # Python flushes once more at exit, and would then fail with a status of its own.
            try:
                sys.stdout.flush()
            except OSError:
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if isinstance(error, BrokenPipeError):
                # Typer would exit with 1, which here means rejects.
                sys.exit(PIPE_CLOSED)
            raise

    group.invoke = invoke_and_flush
    group(prog_name="depotair")


def main() -> None:
    # numpy's thread pool slows start-up, and our arrays are too small to gain from it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("depotair").setLevel(logging.INFO)
    try:
        _run()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except DepotairError as error:
        print(f"depotair: {render(error.message)}", file=sys.stderr)
        sys.exit(CANNOT_RUN)
    except OSError as error:
        print(
            f"depotair: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}",
            file=sys.stderr,
        )
        sys.exit(CANNOT_RUN)
    except Exception:
        # Python's own status for a crash is 1, which here means that the work was done.
        logging.getLogger("depotair").exception("unexpected failure; please report it")
        sys.exit(CANNOT_RUN)
