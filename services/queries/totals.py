"""Gross emissions by period."""

from collections import defaultdict
from collections.abc import Callable

from services.basis import basis_names
from services.figures.series import CAPTURED, OFF_SITE, Series
from services.figures.summary import Summary
from services.ledger.database import Database
from services.ledger.sites import StoredSite
from services.queries.selection import Row, Selection, selected

FIELDS = ("site", "source", "period", "pollutant", "code", "grams", "basis")
CLEANING_FIELDS = (*FIELDS, "generated_grams", "captured_grams")


def totals(db: Database, selection: Selection, cleaning: bool = False) -> list[Row]:
    """One row for each source, period and pollutant. `cleaning` adds what was generated and captured."""
    rows = []
    for site, period, summary in selected(db, selection):
        grams = by_source(site, summary)
        captured = by_source(site, summary, lambda series: bool(series.flags & CAPTURED)) if cleaning else {}
        basis = _basis(site, summary)
        for key in sorted(grams.keys() | captured.keys()):
            if selection.takes(site, *key):
                emitted, taken = grams.get(key, 0.0), captured.get(key, 0.0)
                values = (
                    site.id,
                    key[0],
                    period,
                    key[1],
                    site.code(key[1]),
                    emitted,
                    basis_names(basis[key]),
                    emitted + taken,
                    taken,
                )
                rows.append(dict(zip(CLEANING_FIELDS if cleaning else FIELDS, values, strict=False)))
    rows.sort(key=lambda row: (row["site"], row["source"]))
    return rows


def by_source(
    site: StoredSite, summary: Summary, counts: Callable[[Series], bool] = lambda series: series.is_emitted
) -> dict[tuple[str, str], float]:
    """The sums of the series that count, by source and pollutant. By default: grams emitted."""
    sums: defaultdict[tuple[str, str], float] = defaultdict(float)
    for series, amount in zip(site.catalogue.series, summary.totals[0].tolist(), strict=True):
        if amount and counts(series):
            sums[series.source, series.pollutant] += amount
    return dict(sums)


def on_site(site: StoredSite, summary: Summary) -> dict[str, float]:
    """The grams that count against the whole site's limits, by pollutant."""
    sums: defaultdict[str, float] = defaultdict(float)
    inside = by_source(site, summary, lambda series: series.is_emitted and not series.flags & OFF_SITE)
    for (_, pollutant), grams in inside.items():
        sums[pollutant] += grams
    return dict(sums)


def _basis(site: StoredSite, summary: Summary) -> defaultdict[tuple[str, str], int]:
    flags: defaultdict[tuple[str, str], int] = defaultdict(int)
    for series, amount in zip(site.catalogue.series, summary.totals[0].tolist(), strict=True):
        if amount and series.is_emitted:
            flags[series.source, series.pollutant] |= series.flags
    return flags
