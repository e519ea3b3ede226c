"""The phrases that stand as literals in the page's scripts."""

from collections.abc import Iterator

from services.api.page.phrases import uses
from services.wording import ROOT, Found


def gather() -> Iterator[Found]:
    for script, text, plural, context in uses():
        yield Found(script.relative_to(ROOT).as_posix(), text, plural, context, has_fields=True)
