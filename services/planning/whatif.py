"""The real events replayed under other settings, beside what they did emit."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from factors.names import suggest
from phrases import Message, message_of, msg, msgn
from services.errors import CannotRun
from services.fees.pricing import price
from services.figures.series import ACTIVITY, WHOLE_SITE, Series
from services.ledger.database import Database
from services.ledger.sites import one_site, site_version
from services.periods import Period
from services.pipeline.replay import read_history, replay
from services.queries.answers import Rows
from services.queries.limits import usage
from services.queries.notices import mixed_sites
from services.queries.peaks import peaks_in
from services.queries.selection import Row, Selection, current_site, summaries_by, summary_of
from services.queries.totals import by_source, on_site
from services.readers.encodings import decode_whole
from services.readers.limits import check_wanted
from services.readers.messages import decode
from services.site.build import with_overlay
from services.site.errors import SiteError
from services.site.parsing import parse_toml
from services.site.site import Site

FIELDS = (
    *("site", "source", "pollutant", "code"),
    *("grams", "new_grams", "grams_per_second", "new_grams_per_second"),
)
LIMIT_FIELDS = (
    *("site", "source", "pollutant", "code", "window", "first_day"),
    *("share", "new_share", "status", "new_status", "minutes_above", "new_minutes_above"),
)
FEE_FIELDS = ("site", "year", "amount", "new_amount", "currency")
MOST_EVENTS = 1_000_000
MOST_OVERLAY_BYTES = 1024 * 1024

Key = tuple[str, str]
"""A source, or WHOLE_SITE, and a pollutant."""
Transform = Callable[[dict[str, Any]], dict[str, Any] | None]
"""An event as it would have been, or None if it would not have happened."""


@dataclass(frozen=True)
class Difference:
    site: str
    source: str | None
    """None for the whole site, which leaves out what is off site."""
    pollutant: str
    code: str | None
    grams: float
    new_grams: float
    grams_per_second: float | None
    new_grams_per_second: float | None
    """The 20-minute peak. Both are None where there is only bookkeeping."""


@dataclass(frozen=True)
class LimitDifference:
    """A yearly limit's share is of the year up to the period's end, with only the period changed."""

    site: str
    source: str | None
    pollutant: str
    code: str | None
    window: str
    first_day: str
    share: float | None
    new_share: float | None
    status: str | None
    new_status: str | None
    minutes_above: int | None
    new_minutes_above: int | None


@dataclass(frozen=True)
class FeeDifference:
    """The fee on a year's tonnes so far, with only the period changed."""

    site: str
    year: int
    amount: Decimal
    new_amount: Decimal
    currency: str


@dataclass
class WhatIf(Rows[Difference]):
    rows: list[Difference]
    limits: list[LimitDifference]
    fees: list[FeeDifference]
    lost_events: int
    """Those that count now and could not under the overlay. Their grams are missing from the new figures."""
    notices: list[Message] = field(default_factory=list)


@dataclass(frozen=True)
class _Figures:
    site: Site
    grams: Mapping[Key, float]
    peaks: Mapping[Key, float]
    years: Mapping[int, Mapping[Key, float]]
    limits: list[Row]
    codes: Mapping[str, str | None]


class Study:
    """One site's events of one period, read once and replayed any number of times."""

    def __init__(self, db: Database, selection: Selection, now: float) -> None:
        self.db, self.now, self.stored = db, now, one_site(db, selection.site)
        self.selection = replace(selection, site=self.stored.id, by=None)
        self.site = site_version(db, self.stored.id, self.stored.version)
        counts = by_source(self.stored, summary_of(db, self.stored, selection.period), _is_count)
        if sum(counts.values()) > MOST_EVENTS:
            raise CannotRun(
                msg("a what-if takes at most {most:,} events; choose a shorter period", most=MOST_EVENTS)
            )
        self.history = read_history(db, self.stored.id, selection.period)
        self._is_mixed = bool(mixed_sites(db, self.stored.id))

    @contextmanager
    def as_it_is(self) -> Iterator[Database]:
        """A mixed ledger is replayed too, or a pending correction would pass for the overlay's effect."""
        if self._is_mixed:
            with replay(self.history, self.site) as replayed:
                yield replayed.db
        else:
            yield self.db

    @cached_property
    def before(self) -> _Figures:
        with self.as_it_is() as db:
            return self._figures(db, self.site)

    def under(self, site: Site, transform: Transform | None = None, types: Collection[str] = ()) -> WhatIf:
        check_wanted()
        with replay(self.history, site, transform, types=types or None) as replayed:
            after, lost = self._figures(replayed.db, site), replayed.rejects
        found = WhatIf(self._rows(after), list(self._limits(after)), [], len(lost))
        if lost:
            found.notices.append(
                msgn(
                    "{count:,} event cannot be counted under the overlay, so the new figures lack it: "
                    "{reason}",
                    "{count:,} events cannot be counted under the overlay, so the new figures lack them. "
                    "The first: {reason}",
                    len(lost),
                    reason=lost[0].reason,
                )
            )
        if self._is_mixed:
            found.notices.append(
                msg("The ledger is mixed, so both sides are replayed with the current site file.")
            )
        try:
            found.fees = list(self._fees(after))
        except CannotRun as error:
            found.notices.append(msg("The fee is not shown: {reason}.", reason=error.message))
        return found

    def _figures(self, db: Database, site: Site) -> _Figures:
        stored, period = one_site(db, site.id), self.selection.period
        summary = summary_of(db, stored, period)
        grams = by_source(stored, summary) | {(WHOLE_SITE, p): g for p, g in on_site(stored, summary).items()}
        years = {
            y.start.year: by_source(stored, s) for y, s in summaries_by(db, stored, period, "year").items()
        }
        return _Figures(
            site=site,
            grams=grams,
            peaks={p[:2]: p.grams_per_second for p in peaks_in(stored, summary) if p.window == "20m"},
            years=years,
            limits=usage.limits(db, self.selection, self.now),
            codes={pollutant: stored.code(pollutant) for _, pollutant in grams},
        )

    def _rows(self, after: _Figures) -> list[Difference]:
        before, rows, asked = self.before, [], self.selection
        codes = {**after.codes, **before.codes}
        keys = {*before.grams, *after.grams}
        for key in sorted(keys, key=lambda key: (key[0] == WHOLE_SITE, key)):
            if asked.takes(self.stored, *key):
                none = 0.0 if key in before.peaks or key in after.peaks else None
                grams = (each.grams.get(key, 0.0) for each in (before, after))
                peaks = (each.peaks.get(key, none) for each in (before, after))
                rows.append(Difference(self.site.id, key[0] or None, key[1], codes[key[1]], *grams, *peaks))
        return rows

    @cached_property
    def _rest_of_years(self) -> dict[tuple[Any, ...], float]:
        """For each yearly limit, the grams of its year that came before the period."""
        rows = usage.limits(self.db, self.selection, self.now) if self._is_mixed else self.before.limits
        return {_key(r): r["used_grams"] - r["period_grams"] for r in rows if r["window"] == usage.YEAR}

    def _limits(self, after: _Figures) -> Iterator[LimitDifference]:
        sides = [{_key(row): row for row in each.limits} for each in (self.before, after)]
        for key in {**sides[0], **sides[1]}:
            (share, status, above), (new_share, new_status, new_above) = (
                self._standing(key, side.get(key)) for side in sides
            )
            if key in sides[1] and new_status == "no_data" and share:
                new_share, new_status, new_above = 0.0, "within", 0
            source, pollutant, window, first_day = key
            about = (self.site.id, source, pollutant, self.stored.code(pollutant), window, first_day)
            yield LimitDifference(*about, share, new_share, status, new_status, above, new_above)

    def _standing(self, key: tuple[Any, ...], row: Row | None) -> tuple[float | None, str | None, int | None]:
        if row is None or row["window"] != usage.YEAR:
            return (row["share"], row["status"], row["minutes_above"]) if row else (None, None, None)
        if key not in self._rest_of_years:
            start = date.fromisoformat(row["first_day"])
            summary = summary_of(self.db, self.stored, Period(start, max(start, self.selection.period.start)))
            of_site = on_site(self.stored, summary).get(row["pollutant"], 0.0)
            of_source = by_source(self.stored, summary).get((row["source"], row["pollutant"]), 0.0)
            self._rest_of_years[key] = of_source if row["source"] else of_site
        share = (self._rest_of_years[key] + row["period_grams"]) / row["limit_grams"]
        return share, "exceeded" if share > 1 + 1e-9 else "within", None

    def _fees(self, after: _Figures) -> Iterator[FeeDifference]:
        period = self.selection.period
        for year in sorted(self.before.years):
            whole = Period.around(date(year, 1, 1), "year")
            others = (Period(whole.start, period.start), Period(period.stop, whole.stop))
            rest = [
                by_source(self.stored, summary_of(self.db, self.stored, p))
                for p in others
                if p.start < p.stop
            ]
            # The rest of the year keeps the standing that its sources had, such as being mobile.
            old, new = (
                price(
                    side.site,
                    year,
                    _added(*_charged(self.site, side.site, year, rest), side.years.get(year, {})),
                )
                for side in (self.before, after)
            )
            yield FeeDifference(self.site.id, year, old.amount, new.amount, old.currency)


def what_if(
    db: Database, selection: Selection, overlay: Mapping[str, Any], now: float, file: str = "overlay"
) -> WhatIf:
    """The overlay's keys merge as those of a `[[changes]]` entry do, on all the site's dates."""
    site = current_site(db, selection.site)
    if slips := list(_unknown_names(site, overlay)):
        raise SiteError(file, slips)
    site = with_overlay(site, overlay, file)
    return Study(db, selection, now).under(site)


def _unknown_names(site: Site, overlay: Mapping[str, Any]) -> Iterator[Message]:
    """A mistyped name would otherwise be taken for a new source or group that lacks its settings."""
    for part, kinds in (("sources", {"type"}), ("groups", {"category", "model", "series"})):
        known = {name for epoch in site.epochs for name in getattr(epoch.depot, part)}
        given = overlay.get(part)
        for name, settings in given.items() if isinstance(given, Mapping) else ():
            if name not in known and isinstance(settings, Mapping) and kinds.isdisjoint(settings):
                advice = suggest(str(name), sorted(known))
                yield msg("the site has no {name!r}; {advice}", name=name, advice=advice).at(key=part)


def read_overlay(content: bytes, file: str = "overlay") -> dict[str, Any]:
    """TOML as any editor saves it, or a JSON object, in which null takes a setting away."""
    if len(content) > MOST_OVERLAY_BYTES:
        raise SiteError(file, [msg("an overlay may hold at most {most:,} bytes", most=MOST_OVERLAY_BYTES)])
    text = decode_whole(content)
    if not text.lstrip().startswith("{"):
        return parse_toml(text, file)
    try:
        return decode(text.encode())
    except ValueError as error:
        raise SiteError(file, [message_of(error)]) from None


def _is_count(series: Series) -> bool:
    return bool(series.flags & ACTIVITY)


def _key(row: Row) -> tuple[Any, ...]:
    return row["source"], row["pollutant"], row["window"], row["first_day"]


def _charged(real: Site, site: Site, year: int, parts: list[dict[Key, float]]) -> list[dict[Key, float]]:
    """Without the sources that only the overlay makes stationary."""
    was, would = (each.on(date(year, 12, 31)).depot.sources for each in (real, site))
    turned = {n for n, s in would.items() if s.is_stationary and n in was and not was[n].is_stationary}
    return [{key: grams for key, grams in part.items() if key[0] not in turned} for part in parts]


def _added(*parts: Mapping[Key, float]) -> dict[Key, float]:
    return {key: sum(part.get(key, 0.0) for part in parts) for each in parts for key in each}
