"""The methods' own yearly figures from a site's plans, and what its user should know of it."""

from datetime import date
from typing import Any

from calculators.core.trace import basis_of
from phrases import Message, joined, message_of, msg
from services.basis import basis_names
from services.errors import CannotRun
from services.site.checker import OUT_OF_RANGE
from services.site.filing import REQUISITES, doubts_in
from services.site.site import Site, with_new_settings

FIELDS = ("site", "source", "pollutant", "code", "tonnes_per_year", "grams_per_second", "basis", "peak_basis")


def estimate_rows(site: Site, day: date) -> list[dict[str, Any]]:
    """M and G for each source with a plan, as the site stands on that day."""
    depot, rows = site.on(day).depot, []
    for name, source in depot.sources.items():
        try:
            estimates = source.estimate(depot)
        except (ValueError, ArithmeticError) as error:
            fault = (message_of(error) if isinstance(error, ValueError) else OUT_OF_RANGE).at(
                key=f"sources.{name}.plan"
            )
            raise CannotRun(msg("site {site}: {fault}", site=site.id, fault=fault)) from None
        for pollutant, (tonnes, peak) in sorted(estimates.items()):
            if tonnes or peak:
                figures = (float(tonnes), None if peak is None else float(peak))
                bases = basis_names(basis_of(tonnes)), basis_names(basis_of(peak or 0))
                values = (site.id, name, pollutant, depot.substances[pollutant].code, *figures, *bases)
                rows.append(dict(zip(FIELDS, values, strict=True)))
    return rows


def plan_faults(site: Site) -> list[Message]:
    """Why a plan gives no estimate. Events are counted all the same."""
    found = []
    for epoch in with_new_settings(site.epochs):
        try:
            estimate_rows(site, epoch.since)
        except CannotRun as error:
            found.append(error.message)
    return list(dict.fromkeys(found))


def warnings(site: Site) -> list[str]:
    """What its register, groups and sources want a user to know, such as an unresolved misprint."""
    found = list(site.register_warnings)
    for epoch in with_new_settings(site.epochs):
        depot = epoch.depot
        found += depot.fleet_warnings()
        for name, source in depot.sources.items():
            found += [_said(warning).at(key=f"sources.{name}") for warning in source.warnings(depot)]
    found += [doubt for epoch in site.epochs for doubt in doubts_in(epoch[REQUISITES])]
    return list(dict.fromkeys(found))


def _said(text: str) -> Message:
    return text if isinstance(text, Message) else joined([text])
