"""The parser's own words in the reader's language: `--help`, and what it says of a wrong command line."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from factors.names import suggest
from phrases import Message, joined, msg, msgc, phrase, render
from services.errors import CannotRun


def help_phrases(text: str) -> list[Message]:
    """Paragraph by paragraph, so that the source's line breaks do not matter."""
    return [phrase(" ".join(each.split())) for each in inspect.cleandoc(text).split("\n\n")]


def described(group: Any) -> Iterator[Any]:
    """The commands and options that have a help text."""
    for command in (group, *group.commands.values()):
        yield from (each for each in (command, *command.params) if each.help)


def translate_help(group: Any) -> None:
    from typer import rich_utils

    for each in described(group):
        each.help = render(joined(help_phrases(each.help), "\n\n"))
    for command in (group, *group.commands.values()):
        command.options_metavar = render(msgc("help", "[OPTIONS]"))
        if panel := getattr(command, "rich_help_panel", None):
            command.rich_help_panel = render(panel)
        command.get_help_option = partial(_help_option, command.get_help_option)
    rich_utils.OPTIONS_PANEL_TITLE = render(msgc("help", "Options"))
    rich_utils.ARGUMENTS_PANEL_TITLE = render(msgc("help", "Arguments"))
    rich_utils.REQUIRED_LONG_STRING = render(msgc("help", "[required]"))
    rich_utils.DEFAULT_STRING = render(msgc("help", "[default: {value}]", value="{}"))
    rich_utils.ENVVAR_STRING = render(msgc("help", "[variable: {name}]", name="{}"))


def _help_option(built_in: Callable[[Any], Any], context: Any) -> Any:
    option = built_in(context)
    option.help = render(msg("Show this message and exit."))
    return option


@contextmanager
def translated_mistakes() -> Iterator[None]:
    """The parser words its faults in English alone, so they are said afresh from what each one holds."""
    try:
        yield
    except Exception as error:
        if (said := _mistake(error)) is None:
            raise
        raise CannotRun(msg("{fault}. See --help", fault=said)) from None


def _mistake(error: Any) -> Message | None:
    kinds = {each.__name__ for each in type(error).__mro__}
    if "UsageError" not in kinds or "NoArgsIsHelpError" in kinds:
        return None
    if "NoSuchOption" in kinds:
        options = [name for each in error.ctx.command.params for name in each.opts] if error.ctx else []
        advice = suggest(error.option_name, options)
        return msg("unknown option {name}; {advice}", name=error.option_name, advice=advice)
    if "BadOptionUsage" in kinds:
        return msg("the option {name} lacks its value, or takes none", name=error.option_name)
    if parameter := getattr(error, "param", None):
        name = max(parameter.opts, key=len)
        if "MissingParameter" in kinds:
            return msg("{name} is required", name=name)
        return msg("{name} does not take this value", name=name)
    return msg("the command or one of its arguments is not known")
