"""The sites that a pipeline has at hand: each loaded when it is first needed, within a bound on memory."""

import sys
import threading
from collections import OrderedDict
from dataclasses import fields, replace
from weakref import WeakValueDictionary

from calculators.core.depot import Depot
from services.ledger.database import Database
from services.ledger.sites import StoredSite, site_version
from services.pipeline.entries import Calculation
from services.site.essence import digest_of
from services.site.site import Epoch, Site

MOST_BYTES = 700_000_000
_SITE_BYTES, _VEHICLE_BYTES, _RULES_BYTES = 30_000, 140, 600_000
"""A site's own, each name in its register, and rules with the profiles that they come to hold."""
_FEW_EPOCHS = 4
_BY_THEIR_TEXT = {"sources": "sources", "substances": "substances", "tables": "overrides", "fuels": "fuels"}
"""Fields of a depot that are quicker to compare by their sections of the file."""


class Loaded:
    """Sites of one railway mostly differ in their registers alone. Such sites share their profiles."""

    def __init__(self) -> None:
        self._sites: OrderedDict[str, tuple[Calculation, int]] = OrderedDict()
        self._rules: WeakValueDictionary[str, Depot] = WeakValueDictionary()
        self._bytes, self._guard = 0, threading.Lock()

    def calculation(self, db: Database, stored: StoredSite) -> Calculation:
        """What was worked out for earlier batches, unless the file or the series have changed since."""
        with self._guard:
            known, size = self._sites.pop(stored.id, (None, 0))
            self._bytes -= size
        if known is None or known.version != stored.version:
            site, size = self._bare(site_version(db, stored.id, stored.version, keep=False))
            known = Calculation(site, stored.version, stored.catalogue)
        elif known.catalogue.text != stored.series_text:
            known = Calculation(known.site, stored.version, stored.catalogue)
        with self._guard:
            self._sites[stored.id] = known, size
            self._bytes += size
            while self._bytes > MOST_BYTES and len(self._sites) > 1:
                self._bytes -= self._sites.popitem(last=False)[1][1]
        return known

    def _bare(self, site: Site) -> tuple[Site, int]:
        """With only what calculation reads, and about how many bytes that adds."""
        size = _SITE_BYTES + _VEHICLE_BYTES * (len(site.depot.vehicles) + 3 * len(site.depot.spells))
        if len(site.epochs) > _FEW_EPOCHS:
            return site, 4 * size + _FEW_EPOCHS * _RULES_BYTES
        epochs, size = [], size * len(site.epochs)
        for epoch in site.epochs:
            own = epoch.depot
            if (rules := self._rules.get(key := _rules_digest(epoch))) is None:
                rules, size = replace(own, vehicles={}, spells={}), size + _RULES_BYTES
                self._rules[key] = rules
            vehicles = {name: sys.intern(str(group)) for name, group in own.vehicles.items()}
            depot = replace(rules, vehicles=vehicles, spells=own.spells)
            depot.memo = rules.memo
            # It lives for as long as a site uses it.
            vars(depot)["rules"] = rules
            epochs.append(Epoch(epoch.since, depot, (), epoch.header))
        return replace(site, epochs=epochs, imports={}, text="", register={}, register_warnings=()), size


def _rules_digest(epoch: Epoch) -> str:
    """Of all that its depot holds but the register."""
    depot = epoch.depot
    parts = {each.name: getattr(depot, each.name) for each in fields(depot)} | {"vehicles": 0, "spells": 0}
    parts |= {name: epoch.document.get(section) for name, section in _BY_THEIR_TEXT.items()}
    parts["groups"] = {name: group.model_dump() for name, group in depot.groups.items()}
    return digest_of(parts)
