"""The `depotair` command. It imports only the subcommand that runs, so that queries start quickly."""

import gc
import logging
import os
import sys
from importlib import import_module
from typing import Annotated, Any

import typer

from phrases import DepotairError, current_language, msg, msgc, render, set_language
from services.cli.language import asked_language, with_language
from services.errors import system_fault

_SET_UP = msgc("help", "Set up")
_TAKE_IN = msgc("help", "Take in events")
_LOOK_AFTER = msgc("help", "Look after the ledger")
_RESULTS = msgc("help", "Results")
_WHAT_TO_DO = msgc("help", "What to do")
# Each is the function of that name in the module of that name, under its heading in `--help`.
COMMANDS = {
    "start": _SET_UP,
    "demo": _SET_UP,
    "init": _SET_UP,
    "check": _SET_UP,
    "sources": _SET_UP,
    "estimate": _SET_UP,
    "ingest": _TAKE_IN,
    "imports": _TAKE_IN,
    "gaps": _TAKE_IN,
    "serve": _TAKE_IN,
    "worker": _TAKE_IN,
    "simulate": _TAKE_IN,
    "recalculate": _LOOK_AFTER,
    "backup": _LOOK_AFTER,
    "positions": _LOOK_AFTER,
    "totals": _RESULTS,
    "peaks": _RESULTS,
    "explain": _RESULTS,
    "limits": _RESULTS,
    "checks": _RESULTS,
    "fuel": _RESULTS,
    "rejects": _RESULTS,
    "report": _RESULTS,
    "fees": _RESULTS,
    "whatif": _WHAT_TO_DO,
    "schedule": _WHAT_TO_DO,
    "air": _WHAT_TO_DO,
    "weather": _WHAT_TO_DO,
}
CANNOT_RUN = 2
# As shells report a death by SIGINT and by SIGPIPE.
INTERRUPTED, PIPE_CLOSED = 130, 141


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("depotair", version("depotair"))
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
    if current_language() == "en":
        group(prog_name="depotair")
        return
    from services.cli.help import translate_help, translated_mistakes

    translate_help(group)
    group.invoke = translated_mistakes()(invoke_and_flush)
    group(prog_name="depotair")


def main() -> None:
    # numpy's thread pool slows start-up, and our arrays are too small to gain from it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Loading the program, sites and batches makes many objects and few cycles: a tenth of a start-up.
    gc.set_threshold(20_000)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("depotair").setLevel(logging.INFO)
    set_language(asked_language(sys.argv[1:]))
    try:
        _run()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except DepotairError as error:
        print(f"depotair: {render(error.message)}", file=sys.stderr)
        sys.exit(CANNOT_RUN)
    except OSError as error:
        print(f"depotair: {render(system_fault(error).at(error.filename))}", file=sys.stderr)
        sys.exit(CANNOT_RUN)
    except Exception:
        # Python's own status for a crash is 1, which here means that the work was done.
        logging.getLogger("depotair").exception(render(msg("unexpected failure; please report it")))
        sys.exit(CANNOT_RUN)
