"""Meter readings that could not be refused, since the slip may be their predecessor's."""

from collections.abc import Iterator

from phrases import Message, msg
from services.figures.series import TALLY
from services.ledger.database import Database
from services.ledger.sites import stored_sites
from services.queries.selection import Selection, summary_of

_DOUBTS = ("meter_went_back", "meter_leapt")


def meter_notices(db: Database, selection: Selection) -> Iterator[Message]:
    for site in stored_sites(db, selection.site):
        doubts = {
            number: series
            for number, series in enumerate(site.catalogue.series)
            if series.flags & TALLY
            and series.pollutant in _DOUBTS
            and selection.source in (None, series.source)
        }
        totals = summary_of(db, site, selection.period).totals[0] if doubts else ()
        for number, series in doubts.items():
            if totals[number] > 1e-9:
                yield _notice(series.pollutant, series.source).coded(series.pollutant).at(site.id)


def _notice(doubt: str, source: str) -> Message:
    if doubt == "meter_went_back":
        return msg(
            "A reading of {source!r} is below the one before it, so the fuel between them is not counted. "
            "Correct the reading, or name the new meter and enter that fuel by itself.",
            source=source,
        )
    return msg(
        "Two readings of {source!r} differ by far more than it can burn, and that fuel is counted. "
        "Check them for a slip.",
        source=source,
    )
