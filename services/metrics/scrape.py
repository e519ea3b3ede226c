"""One scrape. It is read from the ledger in one transaction, so there is no second count to lose."""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from time import monotonic, thread_time
from weakref import WeakKeyDictionary
from zlib import crc32

from phrases import DepotairError, message_of, msg, render
from services.errors import Unavailable
from services.figures.series import Catalogue
from services.ledger.database import Database
from services.ledger.ledger import Ledger
from services.ledger.sites import MOST_LOADED, StoredSite, site_version, sites_named, stamps
from services.metrics.air import air_lines, weather_lines
from services.metrics.checks import check_lines
from services.metrics.emissions import Emissions, LastEvents, prepare
from services.metrics.gauges import Text, exposition, gauge
from services.metrics.intake import ledger_lines, site_intake_lines
from services.metrics.outline import Outline
from services.metrics.outlook import doubt_lines, fee_lines, forecast_lines
from services.metrics.shards import Shard
from services.readers.limits import check_wanted, until

Part = Callable[[Database, StoredSite, float], Iterable[Text]]
"""Gives one site's lines at this time."""
Stamp = tuple[int, float]
"""A site's count of changes, and the minute."""

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
AIR_PARTS: list[Part] = [air_lines, weather_lines]
SLOW_PARTS: list[Part] = [check_lines, forecast_lines, fee_lines, doubt_lines]
"""With more than FEW_SITES, each is repeated so as to take SLOW_SHARE of a core, within SLOW_S seconds."""
FEW_SITES, SLOW_SHARE, SLOW_S = 20, 0.02, (15.0, 3600.0)
FEW_EVENTS, CHEAP_S = 2000, 0.03
"""With fewer sites too, once a site has more events and its part would cost a scrape more seconds."""
LOADING_S = 1.0
"""For files, and then slow parts. After that a scrape renews none, and a shard's leaves out what it lacks."""
RELOAD_S = 0.005
"""What a part costs besides, where there are too many files to stay loaded."""
MOST_KEPT = 1000
"""With more sites, scrapes are over a minute apart, and rates would never be of use twice."""

BROKEN = gauge("broken_site_files", "Site files whose latest edit could not be loaded.")
INCOMPLETE = gauge(
    "incomplete_sites", "Sites with series missing: their files are still loading, or fail to."
)

_NEVER = threading.Event()
_log = logging.getLogger("depotair")
_catalogue = lru_cache(maxsize=1024)(Catalogue)


@dataclass
class _Kept:
    stamp: Stamp = (-1, 0)
    lines: list[Text] = field(default_factory=list)
    at: float = 0.0
    cost_s: float = 0.0


@dataclass
class _Memory:
    """One site's, from scrape to scrape. Scrapes that run together only ever replace its fields."""

    outline: Outline | None = None
    figures: tuple[_Kept, LastEvents] = field(default_factory=lambda: (_Kept(), {}))
    slow: dict[Part, _Kept] = field(default_factory=dict)
    faults: dict[object, str] = field(default_factory=dict)
    """By the part that fails."""


_memories: WeakKeyDictionary[Ledger, dict[str, _Memory]] = WeakKeyDictionary()


def scrape(ledger: Ledger, now: float, broken_files: int = 0, shard: Shard = Shard()) -> bytes:  # noqa: B008
    """The series that are no site's are in shard 0."""
    with ledger.reading() as db:
        every = list(stamps(db))
        sites = sites_named(db, [site for site in every if shard.has(site)])
        reading = _Reading(db, now, len(every), may_omit=shard.of > 1)
        memories = _memories.setdefault(ledger, {})
        for site in sites:
            check_wanted()
            site.catalogue = _catalogue(site.series_text)
            reading.outline(site, memories.setdefault(site.id, _Memory()))
        prepare(db, [site for site in sites if memories[site.id].figures[0].stamp != reading.stamp(site)])
        texts: list[Text] = []
        for site in sites:
            check_wanted()
            # A site's lines are kept for later scrapes, so they are never cut short.
            with until(_NEVER):
                texts += reading.lines(site, memories[site.id])
        texts += site_intake_lines(db, sites)
        if shard.number == 0:
            texts += [*ledger_lines(db), BROKEN.line((), broken_files)]
    return exposition([*texts, INCOMPLETE.line((), len(reading.incomplete))])


class _Reading:
    def __init__(self, db: Database, now: float, sites: int, may_omit: bool) -> None:
        self._db, self._now, self._sites, self._may_omit = db, now, sites, may_omit
        self._left_s = LOADING_S
        self.incomplete: set[str] = set()

    def stamp(self, site: StoredSite) -> Stamp:
        return site.changes, self._now // 60

    def lines(self, site: StoredSite, memory: _Memory) -> Iterator[Text]:
        stamp, outline = self.stamp(site), memory.outline if site.retired is None else None
        kept, last = memory.figures
        if kept.stamp != stamp:
            emissions = Emissions(self._db, site, self._now)
            kept, last = _Kept(stamp, list(emissions.lines())), emissions.last_events()
            if outline and outline.watches_air:
                kept.lines += self._run(AIR_PARTS, site, memory)
            if self._sites <= MOST_KEPT and outline:
                memory.figures = kept, last
        yield from kept.lines
        if outline:
            yield from outline.lines(last, self._now)
            for part in SLOW_PARTS:
                yield from self._slow(part, site, memory, stamp)
        if memory.faults:
            self.incomplete.add(site.id)

    def outline(self, site: StoredSite, memory: _Memory) -> None:
        """Bring it up to date. Of a retired site nothing is expected any more."""
        if site.retired is not None or (memory.outline and memory.outline.holds(site.version, self._now)):
            return
        if self._omits(site):
            return
        began = monotonic()
        try:
            memory.outline = Outline(site_version(self._db, site.id, site.version), site.version, self._now)
            memory.slow, memory.faults = {}, {}
        except DepotairError as error:
            memory.outline = None
            self._note(site, memory, Outline, error)
        self._left_s -= monotonic() - began

    def _slow(self, part: Part, site: StoredSite, memory: _Memory, stamp: Stamp) -> list[Text]:
        kept = memory.slow.get(part)
        if kept is None and self._omits(site):
            return []
        if kept is None or (kept.stamp != stamp and self._is_due(site, kept)):
            began, used = monotonic(), thread_time()
            lines = self._run([part], site, memory)
            kept = memory.slow[part] = _Kept(stamp, lines, self._now, thread_time() - used)
            self._left_s -= monotonic() - began
        return kept.lines

    def _omits(self, site: StoredSite) -> bool:
        if is_late := self._may_omit and self._left_s < 0:
            self.incomplete.add(site.id)
        return is_late

    def _is_due(self, site: StoredSite, kept: _Kept) -> bool:
        is_cheap = site.accepted < FEW_EVENTS or self._sites * kept.cost_s < CHEAP_S
        if self._sites <= FEW_SITES and is_cheap:
            return True
        cost_s = kept.cost_s + (RELOAD_S if self._sites > MOST_LOADED else 0)
        period = min(max(self._sites * cost_s / SLOW_SHARE, SLOW_S[0]), SLOW_S[1])
        # Each site has its own phase, so that they never all fall due in one scrape.
        phase = crc32(site.id.encode()[::-1]) / 2**32 * period
        is_old = (self._now + phase) // period != (kept.at + phase) // period
        return is_old and self._left_s > 0

    def _run(self, parts: list[Part], site: StoredSite, memory: _Memory) -> list[Text]:
        """One site's fault must not blind the alerts of all the others."""
        lines: list[Text] = []
        for part in parts:
            try:
                lines += part(self._db, site, self._now)
                memory.faults.pop(part, None)
            except Exception as error:
                self._note(site, memory, part, error)
        return lines

    def _note(self, site: StoredSite, memory: _Memory, part: object, error: Exception) -> None:
        if isinstance(error, Unavailable | self._db.ERROR):
            raise error
        if memory.faults.get(part) != str(error):
            said = msg("site {site} lacks some metrics: {fault}", site=site.id, fault=message_of(error))
            _log.error("%s", render(said), exc_info=not isinstance(error, DepotairError))
        memory.faults[part] = str(error)
