"""What a scrape needs of a site's file, small enough to keep for every site of a railway."""

from collections.abc import Iterator
from math import inf

from services.figures.series import WHOLE_SITE
from services.metrics.emissions import LastEvents
from services.metrics.gauges import Text, gauge
from services.periods import midnight
from services.site.air import ADVERSE_WEATHER, RECEPTORS
from services.site.site import Site

GROSS_LIMIT = gauge(
    "limit_grams", "Permitted in a year. The whole site's has no source.", "site source pollutant period"
)
RATE_LIMIT = gauge(
    "limit_grams_per_second",
    "Permitted rate. The whole site's has no source.",
    "site source pollutant window",
)
SOURCE_INFO = gauge("source_info", "1 for each source in the site file.", "site source type")
LAST = gauge("last_event_timestamp_seconds", "When the source's latest event ended.", "site source")
DEVICE_LAST = gauge(
    "device_last_event_timestamp_seconds",
    "When a declared device's latest event ended; 0 if it has sent none.",
    "site source device",
)


class Outline:
    """Of one version of a site, between two of its `changes`."""

    def __init__(self, site: Site, version: int, now: float) -> None:
        epoch, starts = site.at(now), [midnight(each.since, site.timezone) for each in site.epochs[1:]]
        self._site, self._version = site.id, version
        self._since = max((start for start in starts if start <= now), default=-inf)
        self._until = min((start for start in starts if start > now), default=inf)
        self._devices = {
            name: tuple(dict.fromkeys(each.devices)) for name, each in epoch.depot.sources.items()
        }
        self.watches_air = bool(epoch[RECEPTORS] or site.epochs[0][ADVERSE_WEATHER])
        self._lines = [
            SOURCE_INFO.line((site.id, name, source.TYPE), 1) for name, source in epoch.depot.sources.items()
        ]
        for limit in epoch.limits:
            labels = (site.id, limit.source or WHOLE_SITE, limit.pollutant)
            if limit.tonnes_per_year is not None:
                self._lines.append(GROSS_LIMIT.line((*labels, "year"), limit.tonnes_per_year * 1e6))
            if limit.grams_per_second is not None:
                self._lines.append(RATE_LIMIT.line((*labels, str(limit.window)), limit.grams_per_second))

    def holds(self, version: int, now: float) -> bool:
        return version == self._version and self._since <= now < self._until

    def lines(self, last: LastEvents, now: float) -> Iterator[Text]:
        """A span that runs into the future counts as now."""
        yield from self._lines
        for source, devices in self._devices.items():
            if (source, None) in last:
                yield LAST.line((self._site, source), min(last[source, None], now))
            for device in devices:
                yield DEVICE_LAST.line(
                    (self._site, source, device), min(last.get((source, device), 0.0), now)
                )
