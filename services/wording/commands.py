"""The command line's help, and the headings of its tables."""

import inspect
import pkgutil
from collections.abc import Iterator
from importlib import import_module

from services import cli
from services.cli.help import described, help_phrases
from services.cli.main import command_line
from services.cli.output import COLUMNS
from services.wording import Found


def gather() -> Iterator[Found]:
    for each in described(command_line()):
        yield from (Found("services/cli/main.py", text.template) for text in help_phrases(each.help))
    for field in sorted(_fields()):
        heading = COLUMNS[field].heading if field in COLUMNS else field.replace("_", " ")
        if heading == field.replace("_", " "):
            yield Found("services/cli/output.py", str(heading), context="column")


def _fields() -> set[str]:
    """Those that the commands' modules, and the modules that they name, list under a name like FIELDS."""
    commands = [import_module(f"{cli.__name__}.{each.name}") for each in pkgutil.iter_modules(cli.__path__)]
    named = [each for module in commands for each in vars(module).values() if inspect.ismodule(each)]
    return {
        field
        for module in (*commands, *named)
        for name, value in vars(module).items()
        if name.endswith(("FIELDS", "COUNTS"))
        and module.__name__.startswith("services.")
        and isinstance(value, tuple | list)
        for field in value
    }
