"""The topics that sites' mappings name, whose messages are devices' own JSON."""

import threading
from collections.abc import Callable

from services.ledger import kafka
from services.ledger.ledger import Ledger
from services.ledger.sites import site_version
from services.site.site import Site

Translate = Callable[[Site, str, bytes | None], list[bytes]]
"""The raw events in a message, by the site's mapping of that name. What it cannot read becomes a reject."""

Readers = dict[str, list[tuple[Site, str]]]
"""For each topic, the sites that read it and their mappings' names."""


class MappedTopics:
    """As the ledger's current sites have them, so that every worker agrees. Threads may share it."""

    def __init__(self, ledger: Ledger, translate: Translate | None) -> None:
        self._ledger, self._translate = ledger, translate
        self._versions: dict[str, int] = {}
        self._sites: dict[str, Site] = {}
        self._lock = threading.Lock()
        self.readers: Readers = {}
        """As of the last `refresh`."""

    def refresh(self) -> Readers:
        if self._translate is None:
            return self.readers
        with self._lock, self._ledger.reading() as db:
            if (versions := kafka.current_versions(db)) != self._versions:
                changed = [site for site, version in versions.items() if self._versions.get(site) != version]
                sites = {name: site for name, site in self._sites.items() if self._is_kept(name, versions)}
                for name in kafka.naming_a_topic(db, changed):
                    sites[name] = site_version(db, name, versions[name])
                readers: Readers = {}
                for site in sites.values():
                    for name, mapping in site.imports.items():
                        if mapping.topic:
                            readers.setdefault(mapping.topic, []).append((site, name))
                self._versions, self._sites, self.readers = versions, sites, readers
            return self.readers

    def _is_kept(self, site: str, versions: dict[str, int]) -> bool:
        return versions.get(site) == self._versions[site]

    def events_in(self, message: bytes | None, readers: list[tuple[Site, str]]) -> list[bytes]:
        assert self._translate is not None
        return [raw for site, mapping in readers for raw in self._translate(site, mapping, message)]
