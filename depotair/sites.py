"""What needs a site and no ledger."""

import time
from collections import Counter
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from calculators.core.result import emitted
from depotair.arguments import File, encoded
from services.periods import local_day
from services.pipeline.assess import results
from services.queries.rows import Estimate
from services.readers.messages import decode
from services.site.estimate import estimate_rows
from services.site.files import read_site
from services.site.site import Site


def load_site(path: File) -> Site:
    """A site file with its register. Raises SiteError, whose `faults` lists all that is wrong."""
    return read_site(Path(path))[0]


def calculate(site: Site, event: Mapping[str, Any]) -> dict[str, float]:
    """The grams that one event emits, by substance. It needs no `id` or `site`. Raises Invalid."""
    grams: Counter[str] = Counter()
    for part in results(decode(encoded(event, id="event", site=site.id)), site):
        grams.update({name: float(each) * part.share for name, each in emitted(part.result.terms).items()})
    return dict(grams)


def estimate(site: Site, day: date | None = None) -> list[Estimate]:
    """The methods' own M and G from the sources' plans, as the site stands on that day or today."""
    return [Estimate(**row) for row in estimate_rows(site, day or local_day(time.time(), site.timezone))]
