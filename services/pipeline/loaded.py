"""The sites that a pipeline has at hand: each loaded when it is first needed, within a bound on memory."""

import sys
import threading
from collections import OrderedDict
from dataclasses import dataclass, fields, replace
from typing import Any
from weakref import WeakValueDictionary

from calculators.core.depot import Depot
from services.ledger.database import Database
from services.ledger.sites import StoredSite, site_version
from services.pipeline.entries import Calculation
from services.pipeline.lean import Packed, PackedDepot, Untraced
from services.site.essence import digest_of
from services.site.site import Epoch, Site

MOST_BYTES = 700_000_000
ROOMY_BYTES = 40_000_000
"""Beyond this, further sites' registers are packed."""
_SITE_BYTES, _VEHICLE_BYTES, _PACKED_BYTES = 25_000, 140, 25
_PART_BYTES, _ENTRY_BYTES = 1_000, 1_900
"""Of a group or source, and of a profile or anything else in a depot's memo."""
_FEW_EPOCHS = 4
_BY_THEIR_TEXT = {"sources": "sources", "substances": "substances", "tables": "overrides", "fuels": "fuels"}
"""Fields of a depot that are quicker to compare by their sections of the file."""


@dataclass(slots=True)
class _Held:
    calculation: Calculation
    fixed_bytes: int
    memos: list[Untraced]
    """Those that it was the first to need. They grow with its events."""
    counted_bytes: int = 0


class Loaded:
    """Sites that differ in their registers alone share their profiles."""

    def __init__(self) -> None:
        self._sites: OrderedDict[str, _Held] = OrderedDict()
        self._rules: WeakValueDictionary[str, Depot] = WeakValueDictionary()
        self._bytes, self._guard = 0, threading.Lock()

    def calculation(self, db: Database, stored: StoredSite) -> Calculation:
        """What was worked out for earlier batches, unless the file or the series have changed since."""
        with self._guard:
            held = self._sites.pop(stored.id, None)
            self._bytes -= held.counted_bytes if held else 0
        if held is None or held.calculation.version != stored.version:
            held = self._bare(site_version(db, stored.id, stored.version, keep=False), stored)
        elif held.calculation.catalogue.text != stored.series_text:
            held.calculation = Calculation(held.calculation.site, stored.version, stored.catalogue)
        held.counted_bytes = held.fixed_bytes + _ENTRY_BYTES * sum(map(len, held.memos))
        with self._guard:
            self._sites[stored.id] = held
            self._bytes += held.counted_bytes
            while self._bytes > MOST_BYTES and len(self._sites) > 1:
                self._bytes -= self._sites.popitem(last=False)[1].counted_bytes
        return held.calculation

    def _bare(self, site: Site, stored: StoredSite) -> _Held:
        """With only what calculation reads. Many epochs keep the one register that they already share."""
        is_few, epochs, memos = len(site.epochs) <= _FEW_EPOCHS, [], list[Untraced]()
        packs = is_few and self._bytes > ROOMY_BYTES
        size = _SITE_BYTES + 3 * _VEHICLE_BYTES * len(site.depot.spells)
        size += 0 if is_few else _FEW_EPOCHS * _VEHICLE_BYTES * len(site.depot.vehicles)
        for epoch in site.epochs:
            own = epoch.depot
            key = _rules_digest(epoch) if is_few else site.digest + str(epoch.since)
            if (rules := self._rules.get(key)) is None:
                rules = replace(own, vehicles={}, spells={})
                rules.memo = memo = Untraced()
                self._rules[key] = rules
                memos.append(memo)
                size += _PART_BYTES * (len(own.groups) + len(own.sources) if is_few else 1)
            vehicles = own.vehicles
            if is_few:
                size += len(vehicles) * (_PACKED_BYTES if packs else _VEHICLE_BYTES)
                vehicles = Packed(vehicles) if packs else {n: sys.intern(str(g)) for n, g in vehicles.items()}
            parts: dict[str, Any] = {**_parts(rules), "vehicles": vehicles, "spells": own.spells}
            depot = (PackedDepot if packs else Depot)(**parts)
            depot.memo = rules.memo
            # It lives for as long as a site uses it.
            vars(depot)["rules"] = rules
            epochs.append(Epoch(epoch.since, depot, (), epoch.header))
        bare = replace(site, epochs=epochs, imports={}, text="", register={}, register_warnings=())
        return _Held(Calculation(bare, stored.version, stored.catalogue), size, memos)


def _parts(depot: Depot) -> dict[str, Any]:
    return {each.name: getattr(depot, each.name) for each in fields(depot)}


def _rules_digest(epoch: Epoch) -> str:
    """Of all that its depot holds but the register."""
    parts = _parts(epoch.depot) | {"vehicles": 0, "spells": 0}
    parts |= {name: epoch.document.get(section) for name, section in _BY_THEIR_TEXT.items()}
    parts["groups"] = {name: group.model_dump() for name, group in epoch.depot.groups.items()}
    return digest_of(parts)
