"""What a reader of an answer should know besides its rows."""

from functools import partial

from factors.names import suggest
from phrases import Message, msg
from services.ledger.database import Database
from services.ledger.sites import stored_sites
from services.pipeline.mixed import outdated_events
from services.queries.fuel_doubts.glance import glance
from services.queries.meters import meter_notices
from services.queries.selection import Selection


def mixed_sites(db: Database, site: str | None = None) -> dict[str, int]:
    """The sites, or the one asked for, that hold events calculated with an earlier file; and how many."""
    return outdated_events(db, site)


def mixed_notices(db: Database, site: str | None = None) -> list[Message]:
    return _of_mixed(mixed_sites(db, site))


def _of_mixed(mixed: dict[str, int]) -> list[Message]:
    return [
        msg(
            "The ledger is mixed: {count:,} of the events of {site} were calculated with another version "
            "of its site file. `depotair recalculate` applies the current one.",
            count=count,
            site=name,
        ).coded("mixed")
        for name, count in mixed.items()
    ]


def notices(db: Database, selection: Selection, mixed: dict[str, int] | None = None) -> list[Message]:
    """What the selected figures leave out, or may have wrong. Each has a code.

    `mixed` is what `mixed_sites` gives, for a caller that has it already.
    """
    mixed = mixed_sites(db, selection.site) if mixed is None else mixed
    return [*_of_mixed(mixed), *fuel_notices(db, selection), *meter_notices(db, selection)]


def fuel_notices(db: Database, selection: Selection) -> list[Message]:
    """One sentence for each site and kind of doubt that touches the selected figures."""
    found, sites = [], stored_sites(db, selection.site)
    for site in sites:
        periods, own = glance(db, site, selection.period)
        if periods:
            # It loads the calculators, which a site with no locomotives' fuel need not wait for.
            from services.queries.fuel_doubts.doubts import notices_of, site_doubts

            doubts = [each for period in periods for each in site_doubts(db, site, period)]
            doubts = [each for each in doubts if selection.source in (None, each.source)]
            own = [*notices_of(doubts, partial(selection.takes_pollutant, site)), *own]
        found += [each.at(site.id) if len(sites) > 1 else each for each in own]
    return found


def why_empty(db: Database, selection: Selection) -> Message:
    """The likeliest reason for an answer with no rows."""
    known = [(site, series) for site in stored_sites(db, selection.site) for series in site.catalogue.series]
    sources = sorted({series.source for _, series in known})
    pollutants = {series.pollutant: site for site, series in known if series.is_emitted}
    if not known:
        return msg("No events have been counted yet.")
    if selection.source is not None and selection.source not in sources:
        advice = suggest(selection.source, sources)
        return msg("No source {name!r} has events; {advice}.", name=selection.source, advice=advice)
    asked = selection.pollutant
    if asked and not any(selection.takes_pollutant(site, name) for name, site in pollutants.items()):
        return msg(
            "Nothing has emitted {name!r}; {advice}.", name=asked, advice=suggest(asked, sorted(pollutants))
        )
    return msg("No figures match.")
