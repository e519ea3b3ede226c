"""The methods' own yearly figures, from a site's plans."""

from datetime import date
from typing import Any

from calculators.core.trace import basis_of
from services.basis import basis_names
from services.errors import CannotRun
from services.site.site import Site

FIELDS = ("site", "source", "pollutant", "code", "tonnes_per_year", "grams_per_second", "basis")


def estimate_rows(site: Site, day: date) -> list[dict[str, Any]]:
    """M and G for each source with a plan, as the site stands on that day."""
    depot, rows = site.on(day).depot, []
    for name, source in depot.sources.items():
        try:
            estimates = source.estimate(depot)
        except ValueError as error:
            raise CannotRun(f"site {site.id}: sources.{name}.plan: {error}") from None
        for pollutant, (tonnes, peak) in sorted(estimates.items()):
            if tonnes or peak:
                figures = (float(tonnes), None if peak is None else float(peak))
                basis = basis_names(basis_of(tonnes) | basis_of(peak or 0))
                values = (site.id, name, pollutant, depot.substances[pollutant].code, *figures, basis)
                rows.append(dict(zip(FIELDS, values, strict=True)))
    return rows


def warnings(site: Site) -> list[str]:
    """What its sources want a user to know, such as an unresolved misprint."""
    found = (
        f"sources.{name}: {warning}"
        for epoch in site.epochs
        for name, source in epoch.depot.sources.items()
        for warning in source.warnings(epoch.depot)
    )
    return list(dict.fromkeys(found))
