"""The names and comments of the example site files."""

from collections.abc import Iterator

from services.simulation import DEMO_SITES
from services.simulation.examples import DEMO_ADDITIONS, TEMPLATES, phrases_in
from services.wording import ROOT, Found


def gather() -> Iterator[Found]:
    for folder in (DEMO_SITES, DEMO_ADDITIONS, TEMPLATES):
        for path in sorted(folder.glob("*.toml")):
            for each in phrases_in(path.read_text(encoding="utf-8")):
                yield Found(path.relative_to(ROOT).as_posix(), each.template, context=each.context)
