"""What makes up a total, a peak or any window."""

import math
from collections.abc import Callable
from dataclasses import replace

from calculators.core.depot import Depot
from calculators.core.model import Invalid
from factors.names import suggest
from phrases import msg
from services.errors import CannotRun
from services.figures.series import BOOKKEEPING, OFF_SITE, WHOLE_SITE, Series
from services.figures.windows import TIE, WINDOW_MINUTES
from services.ledger.database import Database
from services.ledger.sites import StoredSite, one_site, site_version
from services.periods import local_time
from services.pipeline.assess import instant
from services.queries.explain.parts import Figure, Narrowing
from services.queries.peaks import peaks_in
from services.queries.rates import minute_rates
from services.queries.selection import Row, Selection, summary_of
from services.queries.totals import by_source

TOP = 20

_WHOLE = Narrowing()
_LONGEST_S = 31 * 86_400


def explain_total(
    db: Database,
    selection: Selection,
    most: int | None = TOP,
    on_site: bool = False,
    narrowing: Narrowing = _WHOLE,
) -> Row:
    """The sum of the rows of `totals` for one pollutant. `on_site` keeps what the site's limits count.

    With `most` None, `events` is an iterator in order of time, to be used up within the transaction.
    """
    site = one_site(db, selection.site)
    pollutant, source = _subject(db, site, selection), selection.source

    def counts(series: Series) -> bool:
        wanted = series.is_emitted and series.pollutant == pollutant and source in (None, series.source)
        return wanted and not (on_site and series.flags & OFF_SITE)

    summary = summary_of(db, site, selection.period)
    grams = sum(by_source(site, summary, counts).values(), 0.0)
    figure = Figure(db, site, source, counts, *selection.period.instants(site.timezone), grams)
    answer = _answer("total", figure, selection, pollutant, {}, most, narrowing)
    outside = by_source(site, summary, lambda series: counts(series) and bool(series.flags & OFF_SITE))
    if outside and source is None and narrowing.is_whole:
        called = _names(_depots(db, site))
        names = ", ".join(sorted(called.get(name, name) for name, _ in outside))
        answer["notes"].append(
            msg("It includes what is off site, and so counts in no limit of the site: {names}.", names=names)
        )
    return answer


def explain_peak(
    db: Database,
    selection: Selection,
    window: str | None = None,
    most: int | None = TOP,
    end: str | None = None,
    time: str | None = None,
    step: int = 1,
    narrowing: Narrowing = _WHOLE,
) -> Row:
    """The period's peak; or the window that stops at `end`; or the highest whose last minute is among
    the `step` minutes from `time`, as in a row of `series`."""
    site = one_site(db, selection.site)
    pollutant, source = _subject(db, site, selection), selection.source
    if window is None:
        known = [depot.sources for depot in _depots(db, site)]
        window = next((each[source].window for each in reversed(known) if source and source in each), "20m")
    key, seconds = (source or WHOLE_SITE, pollutant), WINDOW_MINUTES[window] * 60
    if end is not None and time is not None:
        raise CannotRun(msg("give the window's end or its time, not both"))
    kind = "window"
    if end is not None:
        stop, rate = _highest(db, site, key, window, _minute(site, end, "end", math.ceil) - 1, 1)
    elif time is not None:
        stop, rate = _highest(db, site, key, window, _minute(site, time, "time", math.floor), step)
    else:
        peaks = peaks_in(site, summary_of(db, site, selection.period))
        if (peak := next((each for each in peaks if each[:3] == (*key, window)), None)) is None:
            raise CannotRun(
                msg(
                    "{where} has no peak of {pollutant} in that period: it has no such events, "
                    "or only bookkeeping, which counts in no rate",
                    where=_names(_depots(db, site)).get(source, source) if source else msg("the site"),
                    pollutant=pollutant,
                )
            )
        kind, stop, rate = "peak", peak.end, peak.grams_per_second
    figure = Figure(
        db, site, source, _in_rate(source, pollutant), stop - seconds, stop, rate * seconds, is_rate=True
    )
    about: Row = {"window": window} | ({"grams_per_second": rate} if narrowing.is_whole else {})
    return _answer(kind, figure, selection, pollutant, about, most, narrowing)


def explain_span(
    db: Database,
    selection: Selection,
    start: str,
    end: str,
    most: int | None = TOP,
    narrowing: Narrowing = _WHOLE,
) -> Row:
    """The mean rate over any whole minutes, such as the hour that autumn's clocks repeat."""
    site = one_site(db, selection.site)
    pollutant, source = _subject(db, site, selection), selection.source
    low, high = _minute(site, start, "start", math.floor) * 60, _minute(site, end, "end", math.ceil) * 60
    if not 0 < high - low <= _LONGEST_S:
        raise CannotRun(msg("the window must end after it starts, and within 31 days"))
    figure = Figure(db, site, source, _in_rate(source, pollutant), low, high, None, is_rate=True)
    minutes = (high - low) // 60
    window = next((name for name, each in WINDOW_MINUTES.items() if each == minutes), f"{minutes}m")
    return _answer("window", figure, selection, pollutant, {"window": window}, most, narrowing)


def _in_rate(source: str | None, pollutant: str) -> Callable[[Series], bool]:
    def counts(series: Series) -> bool:
        inside = series.source == source if source else not series.flags & OFF_SITE
        return (
            inside and series.is_emitted and series.pollutant == pollutant and not series.flags & BOOKKEEPING
        )

    return counts


def _depots(db: Database, site: StoredSite) -> list[Depot]:
    return [epoch.depot for epoch in site_version(db, site.id, site.version).epochs]


def _names(depots: list[Depot]) -> dict[str, str]:
    """What people call each source."""
    return {name: source.name or name for depot in depots for name, source in depot.sources.items()}


def _answer(
    kind: str,
    figure: Figure,
    selection: Selection,
    pollutant: str,
    about: Row,
    most: int | None,
    narrowing: Narrowing,
) -> Row:
    site, depots = figure.site, _depots(figure.db, figure.site)
    if narrowing.vehicle:
        known = (depot.registered(narrowing.vehicle) for depot in reversed(depots))
        narrowing = narrowing._replace(vehicle=next(filter(None, known), narrowing.vehicle))
    figure = replace(
        figure,
        grams=figure.grams if narrowing.is_whole else None,
        narrowing=narrowing,
        source_names=_names(depots),
    )
    lists = figure.lists(most)
    grams = figure.grams or 0.0
    if figure.is_rate:
        times = {
            "start": local_time(figure.low, site.timezone),
            "end": local_time(figure.high, site.timezone),
        }
        about = {**times, "grams_per_second": grams / (figure.high - figure.low), **about}
    parts = sum(row["grams"] for row in lists["sources"])
    notes = []
    if not math.isclose(parts, grams, rel_tol=TIE, abs_tol=1e-9):
        notes.append(
            msg(
                "The events add up to {parts} g, and the ledger's sums say {grams} g. "
                "The ledger is damaged or depotair is at fault; please report it.",
                parts=parts,
                grams=grams,
            )
        )
    return {
        "kind": kind,
        "site": figure.site.id,
        "source": selection.source,
        "source_name": figure.source_names.get(selection.source or ""),
        "group": narrowing.group,
        "vehicle": narrowing.vehicle,
        "offset": narrowing.offset,
        "period": None if kind == "window" else selection.period.name,
        "pollutant": pollutant,
        "code": figure.site.code(pollutant),
        "grams": grams,
        **dict.fromkeys(("window", "start", "end", "grams_per_second")),
        **about,
        "notes": notes,
        **lists,
    }


def _subject(db: Database, site: StoredSite, selection: Selection) -> str:
    """The one pollutant that is asked about. A misspelt name must not pass for a figure of 0."""
    depots = _depots(db, site)
    series = site.catalogue.series
    sources = {each.source for each in series}.union(*(depot.sources for depot in depots))
    if selection.source is not None and selection.source not in sources:
        raise CannotRun(
            msg(
                "site {site} has no source {name!r}; {hint}",
                site=site.id,
                name=selection.source,
                hint=suggest(selection.source, sorted(sources)),
            )
        )
    emitted = sorted({s.pollutant for s in series if s.is_emitted and selection.source in (None, s.source)})
    if selection.pollutant is None:
        if len(emitted) == 1:
            return emitted[0]
        choices = suggest("", emitted, most=30) if emitted else msg("nothing has been emitted yet")
        raise CannotRun(msg("say which pollutant to explain, or give an event's id; {hint}", hint=choices))
    known = [*emitted, *(name for depot in depots for name in depot.substances)]
    if selection.pollutant in known:
        return selection.pollutant
    for name in known:
        if selection.takes_pollutant(site, name):
            return name
    raise CannotRun(
        msg(
            "unknown pollutant {name!r}; {hint}",
            name=selection.pollutant,
            hint=suggest(selection.pollutant, emitted or known),
        )
    )


def _minute(site: StoredSite, text: str, field: str, rounded: Callable[[float], int]) -> int:
    try:
        return rounded(instant(text, site.timezone, field) / 60)
    except Invalid:
        raise CannotRun(
            msg(
                "{field}: {text!r} is not a time since 2000; write 2026-01-15T08:20, and in a URL, + as %2B",
                field=field,
                text=text[:80],
            )
        ) from None


def _highest(
    db: Database, site: StoredSite, key: tuple[str, str], window: str, first: int, step: int
) -> tuple[int, float]:
    """The end and the rate of the earliest highest window among those with these last minutes."""
    best, rate = first, 0.0
    if key in site.catalogue.rates:
        number, index = site.catalogue.rates.index(key), list(WINDOW_MINUTES).index(window)
        for minutes, rates in minute_rates(db, site, [number], first * 60, (first + step) * 60):
            values = rates[:, index, 0]
            if values.max() * (1 - TIE) > rate:
                place = (values >= values.max() * (1 - TIE)).argmax()
                best, rate = int(minutes[place]), float(values[place])
    return (best + 1) * 60, rate
