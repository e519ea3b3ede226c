"""What makes up a total, a peak or any window."""

import math
from collections.abc import Callable

from calculators.core.model import Invalid
from factors.names import suggest
from services.errors import CannotRun
from services.figures.series import BOOKKEEPING, OFF_SITE, WHOLE_SITE, Series
from services.figures.windows import TIE, WINDOW_MINUTES
from services.ledger.database import Database
from services.ledger.sites import StoredSite, one_site, site_version
from services.periods import local_time
from services.pipeline.assess import instant
from services.queries.explain.parts import Figure
from services.queries.peaks import peaks_in
from services.queries.rates import minute_rates
from services.queries.selection import Row, Selection, summary_of
from services.queries.totals import by_source

TOP = 20


def explain_total(db: Database, selection: Selection, most: int | None = TOP, on_site: bool = False) -> Row:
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
    answer = _answer("total", figure, selection, pollutant, {}, most)
    outside = by_source(site, summary, lambda series: counts(series) and bool(series.flags & OFF_SITE))
    if outside and source is None:
        names = ", ".join(sorted(name for name, _ in outside))
        answer["notes"].append(
            f"It includes what is off site, and so counts in no limit of the site: {names}."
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
) -> Row:
    """The period's peak; or the window that stops at `end`; or the highest whose last minute is among
    the `step` minutes from `time`, as in a row of `series`."""
    site = one_site(db, selection.site)
    pollutant, source = _subject(db, site, selection), selection.source
    if window is None:
        known = [epoch.depot.sources for epoch in site_version(db, site.id, site.version).epochs]
        window = next((each[source].window for each in reversed(known) if source and source in each), "20m")
    key, seconds = (source or WHOLE_SITE, pollutant), WINDOW_MINUTES[window] * 60

    def counts(series: Series) -> bool:
        inside = series.source == source if source else not series.flags & OFF_SITE
        return (
            inside and series.is_emitted and series.pollutant == pollutant and not series.flags & BOOKKEEPING
        )

    if end is not None and time is not None:
        raise CannotRun("give the window's end or its time, not both")
    if end is not None:
        kind, (stop, rate) = (
            "window",
            _highest(db, site, key, window, _minute(site, end, "end", math.ceil) - 1, 1),
        )
    elif time is not None:
        kind, (stop, rate) = (
            "window",
            _highest(db, site, key, window, _minute(site, time, "time", math.floor), step),
        )
    else:
        peaks = peaks_in(site, summary_of(db, site, selection.period))
        if (peak := next((each for each in peaks if each[:3] == (*key, window)), None)) is None:
            raise CannotRun(
                f"{source or 'the site'} has no peak of {pollutant} in that period: it has no such events, "
                "or only bookkeeping, which counts in no rate"
            )
        kind, stop, rate = "peak", peak.end, peak.grams_per_second
    figure = Figure(db, site, source, counts, stop - seconds, stop, rate * seconds, is_rate=True)
    times = {"start": local_time(figure.low, site.timezone), "end": local_time(stop, site.timezone)}
    about = {"window": window, **times, "grams_per_second": rate} | (
        {} if kind == "peak" else {"period": None}
    )
    return _answer(kind, figure, selection, pollutant, about, most)


def _answer(
    kind: str, figure: Figure, selection: Selection, pollutant: str, about: Row, most: int | None
) -> Row:
    lists = figure.lists(most)
    parts = sum(row["grams"] for row in lists["sources"])
    notes = []
    if not math.isclose(parts, figure.grams, rel_tol=TIE):
        notes.append(
            f"The events add up to {parts!r} g, and the ledger's sums say {figure.grams!r} g. "
            "The ledger is damaged or depotair is at fault; please report it."
        )
    return {
        "kind": kind,
        "site": figure.site.id,
        "source": selection.source,
        "period": selection.period.name,
        "pollutant": pollutant,
        "code": figure.site.code(pollutant),
        "grams": figure.grams,
        **dict.fromkeys(("window", "start", "end", "grams_per_second")),
        **about,
        "notes": notes,
        **lists,
    }


def _subject(db: Database, site: StoredSite, selection: Selection) -> str:
    """The one pollutant that is asked about. A misspelt name must not pass for a figure of 0."""
    depots = [epoch.depot for epoch in site_version(db, site.id, site.version).epochs]
    series = site.catalogue.series
    sources = {each.source for each in series}.union(*(depot.sources for depot in depots))
    if selection.source is not None and selection.source not in sources:
        raise CannotRun(
            f"site {site.id} has no source {selection.source!r}; {suggest(selection.source, sorted(sources))}"
        )
    emitted = sorted({s.pollutant for s in series if s.is_emitted and selection.source in (None, s.source)})
    if selection.pollutant is None:
        if len(emitted) == 1:
            return emitted[0]
        choices = suggest("", emitted, most=30) if emitted else "nothing has been emitted yet"
        raise CannotRun(f"say which pollutant to explain, or give an event's id; {choices}")
    known = [*emitted, *(name for depot in depots for name in depot.substances)]
    if selection.pollutant in known:
        return selection.pollutant
    for name in known:
        if selection.takes_pollutant(site, name):
            return name
    raise CannotRun(
        f"unknown pollutant {selection.pollutant!r}; {suggest(selection.pollutant, emitted or known)}"
    )


def _minute(site: StoredSite, text: str, field: str, rounded: Callable[[float], int]) -> int:
    try:
        return rounded(instant(text, site.timezone, field) / 60)
    except Invalid:
        raise CannotRun(
            f"{field}: {text[:80]!r} is not a time since 2000; write 2026-01-15T08:20, and in a URL, + as %2B"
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
