"""Each locomotive's fuel dispensed beside the fuel that its duty logs account for."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from factors.names import by_look
from services.figures.cells import Cells
from services.figures.days import FIRST_DAY, midnights
from services.figures.series import TALLY
from services.ledger.database import Database
from services.ledger.events import StoredEvent, events_between
from services.ledger.sites import StoredSite, stored_sites
from services.periods import Period
from services.queries.selection import Row, Selection

TALLIES = ("fuel_dispensed_kg", "fuel_modelled_kg", "fuel_tested_kg")
FIELDS = ("site", "period", "vehicle", "group", *TALLIES, "gap_kg", "gap_pct")

_Unit = tuple[str, str]
"""A vehicle, or "" for events that name none, and its group."""


@dataclass
class _Account:
    vehicles: set[str] = field(default_factory=set)
    groups: set[str] = field(default_factory=set)
    kg: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))


def fuel(db: Database, selection: Selection, vehicle: str | None = None) -> list[Row]:
    """One row for each period and locomotive, over all sources: its fuel and logs may come to different ones.

    Events that name no vehicle make one row for each group. A kind of record that is absent is None, not 0,
    and the gap needs both kinds.
    """
    rows = []
    for site in stored_sites(db, selection.site):
        accounts: defaultdict[tuple[str, str, str], _Account] = defaultdict(_Account)
        for (name, group), day, tally, kg in _daily(db, site, selection):
            key = by_look(name) or name
            if vehicle is None or key == (by_look(vehicle) or vehicle):
                period = Period.around(day, selection.by) if selection.by else selection.period
                account = accounts[period.name or "", key, "" if name else group]
                account.vehicles.add(name)
                account.groups.add(group)
                account.kg[tally] += kg
        rows += [_row(site.id, key[0], accounts[key]) for key in sorted(accounts)]
    return rows


def fuel_series(site: StoredSite) -> list[int]:
    """The numbers of the series that tally locomotives' fuel."""
    series = site.catalogue.series
    return [n for n, each in enumerate(series) if each.flags & TALLY and each.pollutant in TALLIES]


def _row(site: str, period: str, account: _Account) -> Row:
    dispensed, modelled, tested = (account.kg.get(tally) for tally in TALLIES)
    gap = None if dispensed is None or modelled is None else dispensed - modelled
    share = 100 * gap / dispensed if gap is not None and dispensed else None
    names = (site, period or None, min(account.vehicles) or None, ", ".join(sorted(account.groups)))
    return dict(zip(FIELDS, (*names, dispensed, modelled, tested, gap, share), strict=True))


def _daily(db: Database, site: StoredSite, selection: Selection) -> Iterator[tuple[_Unit, date, str, float]]:
    """Parts of each unit's tallies, by local day within the period."""
    catalogue, period, wanted = site.catalogue, selection.period, fuel_series(site)
    low, high = period.instants(site.timezone)
    for source in sorted({catalogue.series[number].source for number in wanted}):
        if selection.source not in (None, source):
            continue
        for page in events_between(db, site.id, low, high, source):
            for unit, day, series, kg in _page_sums(site, page, wanted):
                if period.start <= day < period.stop:
                    yield unit, day, catalogue.series[series].pollutant, kg


def _page_sums(
    site: StoredSite, page: list[StoredEvent], wanted: list[int]
) -> Iterator[tuple[_Unit, date, int, float]]:
    numbers: dict[_Unit, int] = {}
    unit_of_event = np.array(
        [numbers.setdefault((event.vehicle, event.vehicle_group), len(numbers)) for event in page]
    )
    units = list(numbers)
    cells, owners = Cells.with_owners(page)
    kept = np.flatnonzero(np.isin(cells.series, wanted))
    if not len(kept):
        return
    cells, unit_of_cell = cells[kept], unit_of_event[owners[kept]]
    edges = midnights(site.timezone, cells.ends.max())
    shape = (len(units), len(edges), len(site.catalogue.series))
    for cell, day, amounts in cells.pieces(edges):
        flat = np.ravel_multi_index((unit_of_cell[cell], day, cells.series[cell]), shape)
        keys, inverse = np.unique(flat, return_inverse=True)
        columns = (*np.unravel_index(keys, shape), np.bincount(inverse, amounts))
        for unit, number, series, kg in zip(*(column.tolist() for column in columns), strict=True):
            yield units[unit], date.fromordinal(FIRST_DAY + number), series, kg
