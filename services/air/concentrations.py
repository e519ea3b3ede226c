"""The worst-case concentration at each receptor, from the sources' own rates in each 20-minute window."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import numpy as np

from factors.substances import substances
from phrases import Message, joined, msg
from services.air.search import Concentration, Rate, Search
from services.air.surroundings import TITLES, Surroundings, Target
from services.errors import CannotRun
from services.figures.series import BOOKKEEPING, OFF_SITE
from services.figures.windows import TIE
from services.ledger.database import Database
from services.ledger.sites import StoredSite, site_version, stored_sites
from services.periods import Period
from services.queries.answers import Rows
from services.queries.limits.seasons import epochs_between
from services.queries.rates import minute_rates
from services.queries.selection import Selection, summaries_by, summary_of
from services.queries.totals import by_source
from services.readers.limits import check_wanted
from services.site.air import AIR, RECEPTORS
from services.site.site import Site

FIELDS = (
    *("site", "receptor", "period", "pollutant", "code", "mg_per_m3", "share", "start", "end"),
    *("own_mg_per_m3", "background_mg_per_m3", "limit_mg_per_m3", "wind_from_deg", "wind_m_per_s", "parts"),
)
CAVEAT = msg(
    "This is the regulatory worst case over all winds, on flat ground with no buildings. It is not a "
    "measurement, and does not replace certified software. A building beside a low source can raise the true "
    "figure."
)


@dataclass(frozen=True)
class LeftOut:
    site: str
    source: str
    cause: str
    """no_place, no_rate_data or partly_rated."""
    text: Message


@dataclass
class AirAnswer(Rows[Concentration]):
    rows: list[Concentration] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    notices: list[Message] = field(default_factory=list)
    """All that a reader must know, `left_out` included."""


def concentrations(db: Database, selection: Selection, receptor: str | None = None) -> AirAnswer:
    """A row for each receptor, period and substance or group. Among several sites, those with `[air]`."""
    answer = AirAnswer()
    sites = [(each, site_version(db, each.id, each.version)) for each in stored_sites(db, selection.site)]
    with_air = [each for each in sites if any(epoch[AIR] for epoch in each[1].epochs)]
    for stored, site in with_air or sites[:1]:
        _add_site(answer, db, stored, site, selection, receptor)
    answer.left_out = list(dict.fromkeys(answer.left_out))
    found = [*(each.text for each in answer.left_out), *answer.notices, *_lacking(answer.rows), CAVEAT]
    answer.notices = list(dict.fromkeys(found))
    return answer


def at_rates(site: Site, instant: float, rates: Mapping[Rate, float]) -> list[Concentration]:
    """The rows for one set of rates in g/s, with no window. Empty for a site that is not set up for it."""
    epoch = site.at(instant)
    if epoch[AIR] is None or site.country is None:
        return []
    around = Surroundings(site, epoch)
    placed = [rate for rate in rates if around.is_on_site(rate[0]) and around.places(rate[0])]
    search = Search(site, around, placed, around.targets({name for _, name in placed}), around.receptors)
    search.offer(None, np.array([[rates[rate] for rate in placed]]))
    return search.rows()


def at_present(db: Database, stored: StoredSite, now: float) -> list[Concentration]:
    """The rows for the 20 minutes that end with this one."""
    site = site_version(db, stored.id, stored.version)
    if not site.at(now)[RECEPTORS]:
        return []
    return at_rates(site, now, window_rates(db, stored, now // 60 * 60 + 60))


def window_rates(db: Database, stored: StoredSite, end: float) -> dict[Rate, float]:
    """Each source's own g/s in the 20 minutes before `end`."""
    numbers = [number for number, (source, _) in enumerate(stored.catalogue.rates) if source]
    ((_, rates),) = minute_rates(db, stored, numbers, end - 60, end)
    return {stored.catalogue.rates[n]: rate for n, rate in zip(numbers, rates[0, 0].tolist(), strict=True)}


def receptor_names(site: Site) -> set[str]:
    """Those of any date."""
    return {name for epoch in site.epochs for name in epoch[RECEPTORS]}


def _add_site(
    answer: AirAnswer, db: Database, stored: StoredSite, site: Site, asked: Selection, receptor: str | None
) -> None:
    latest = next((each for each in reversed(site.epochs) if each[AIR]), site.epochs[-1])
    around = Surroundings(site, latest)
    answer.notices += [msg("Calculated by {method}.", method=TITLES[around.method]), *around.warnings()]
    names = receptor_names(site)
    if not names:
        fault = msg("site {site} has no receptors: add [receptors.NAME] with at = [x, y]", site=site.id)
        raise CannotRun(fault)
    if receptor is not None and receptor not in names:
        choices = joined(sorted(names))
        raise CannotRun(msg("unknown receptor {name!r}; choose from {names}", name=receptor, names=choices))
    periods = summaries_by(db, stored, asked.period, asked.by) if asked.by else [asked.period]
    for period in periods:
        highest: dict[tuple[str, str], Concentration] = {}
        start, stop = max(period.start, asked.period.start), min(period.stop, asked.period.stop)
        for since, until, epoch in epochs_between(site, start, stop):
            if epoch[AIR] is None:
                if not summary_of(db, stored, Period(since, until)).is_empty():
                    answer.notices.append(
                        msg("The days before {day} are left out: [air] is not in force then.", day=until)
                    )
                continue
            around = Surroundings(site, epoch)
            days = replace(asked, period=Period(since, until))
            for row in _epoch_rows(answer, db, stored, site, around, days, receptor):
                known = highest.setdefault((row.receptor, row.pollutant), row)
                if row.height > known.height * (1 + TIE):
                    highest[row.receptor, row.pollutant] = row
        answer.rows += [replace(row, period=period.name) for row in highest.values()]


def _epoch_rows(
    answer: AirAnswer,
    db: Database,
    stored: StoredSite,
    site: Site,
    around: Surroundings,
    asked: Selection,
    receptor: str | None,
) -> list[Concentration]:
    summary = summary_of(db, stored, asked.period)
    peaks = zip(stored.catalogue.rates, summary.peaks[0, 0].tolist(), strict=True)
    rated = [rate for rate, peak in peaks if peak and rate[0] and asked.source in (None, rate[0])]
    rated = [rate for rate in rated if rate[0] not in around.depot.sources or around.is_on_site(rate[0])]
    targets = [
        each for each in around.targets({name for _, name in rated}) if is_asked(each, asked.pollutant)
    ]
    wanted = {name for each in targets for name in each.weights}

    unplaced = {s for s, name in rated if name in wanted and not (around.is_on_site(s) and around.places(s))}
    kept = by_source(
        stored, summary, lambda s: s.is_emitted and s.flags & (BOOKKEEPING | OFF_SITE) == BOOKKEEPING
    )
    unrated = {s for s, name in kept if asked.takes(stored, s, name) or (name in wanted and not asked.source)}
    answer.left_out += left_out(site.id, around, unplaced, unrated, {source for source, _ in rated})

    rates = [rate for rate in rated if rate[1] in wanted and rate[0] not in unplaced]
    receptors = [name for name in around.receptors if receptor in (None, name)]
    search = Search(site, around, rates, targets, receptors)
    numbers = [stored.catalogue.rates.index(rate) for rate in rates]
    if numbers:
        for days in _runs(summaries_by(db, stored, asked.period, "day")):
            for minutes, values in minute_rates(db, stored, numbers, *days.instants(stored.timezone)):
                check_wanted()
                search.offer(minutes, values[:, 0])
    return search.rows()


def is_asked(target: Target, pollutant: str | None) -> bool:
    return pollutant is None or pollutant.lower() in (target.name.lower(), target.code)


def left_out(
    site: str, around: Surroundings, unplaced: set[str], unrated: set[str], rated: set[str]
) -> Iterator[LeftOut]:
    def label(source: str) -> str:
        name = source in around.depot.sources and around.depot.sources[source].name
        return f"{name} ({source})" if name else source

    for source in sorted(unplaced):
        yield LeftOut(
            site, source, "no_place", msg("{source} is left out: it has no place.", source=label(source))
        )
    for source in sorted(unrated - unplaced):
        if source in rated:
            text = msg(
                "{source} counts only in part: some of its records give no rate.", source=label(source)
            )
            yield LeftOut(site, source, "partly_rated", text)
        else:
            text = msg("{source} is left out: it has no rate data.", source=label(source))
            yield LeftOut(site, source, "no_rate_data", text)


def _lacking(rows: Sequence[Concentration]) -> Iterator[Message]:
    def names(lacks: Callable[[Concentration], bool]) -> Message:
        found = sorted({row.pollutant for row in rows if row.mg_per_m3 is not None and lacks(row)})
        return joined((substances()[name].label if name in substances() else name for name in found), "; ")

    if lacking := names(lambda row: row.share is None):
        yield msg(
            "These have no built-in one-off limit, so give yours in `air.limits`: {names}.", names=lacking
        )
    if lacking := names(lambda row: row.background_mg_per_m3 is None):
        yield msg("These are without background, which `air.background` takes: {names}.", names=lacking)
    if any(row.mg_per_m3 is None for row in rows):
        yield msg(
            "The summation groups rest on one source or on memory: check them against the rules in force."
        )


def _runs(days: Iterable[Period]) -> Iterator[Period]:
    """Days in order, joined where they follow one another."""
    start = stop = date.min
    for day in days:
        if day.start > stop + timedelta(1):
            if start < stop:
                yield Period(start, stop)
            start = day.start
        stop = day.stop
    if start < stop:
        yield Period(start, stop)
