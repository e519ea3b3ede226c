"""A calculated event as the ledger stores it, with the cells that it adds."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import fields as fields_of
from typing import Any

import numpy as np
from msgspec.structs import replace

from calculators.core.events import Event
from calculators.core.result import Timing, Verdict
from calculators.core.trace import Basis
from phrases import to_data
from services.figures.packing import CELL
from services.figures.series import BOOKKEEPING, SPANNING, Catalogue
from services.ledger.blocks import DAY, StoredEvent
from services.ledger.database import Record
from services.ledger.imports import LIVE, Holders
from services.pipeline import assess
from services.pipeline.delivery import Delivery
from services.pipeline.recipes import CellMaker
from services.pipeline.runs import calculate_plain
from services.readers.messages import decode
from services.site.site import Site

_ESTIMATED = int(Basis.ESTIMATED)
_ENDS = Timing.ENDS

Entry = tuple[StoredEvent, Record | None]
"""An event, and a row of `verdicts` if it was a check."""


class Calculation:
    """Turns one site's events into entries, under one version of its file."""

    def __init__(self, site: Site, version: int, catalogue: Catalogue) -> None:
        self.site, self.version, self.catalogue = site, version, catalogue
        self._maker = CellMaker(catalogue)

    def prepare(self, deliveries: Iterable[Delivery], holders: Holders) -> None:
        """Calculate the plain ones together, which is several times quicker than `entry`."""
        calculate_plain(deliveries, self.site, self.version, self._maker, holders)

    def entry_of(self, delivery: Delivery, received: float, holders: Holders) -> Entry:
        """As `entry`, unless it has been prepared."""
        event = delivery.event
        if event is None or not event.cells or received != event.received:
            return self.entry(delivery.fields, delivery.raw, received, holders)
        event.holders = holders
        return event, None

    def entry(
        self,
        fields: dict[str, Any],
        raw: bytes,
        received: float,
        holders: Holders = (LIVE,),
        previous: bytes | None = None,
    ) -> Entry:
        """Raise Invalid if the event cannot be counted. `previous` is the reading before a meter's."""
        site, kind = self.site, fields.get("type")
        if kind == "void":
            void = assess.parse_void(fields, site)
            about = site.id, void.device, void.id, void.revision, self.version, received, raw, "void"
            return StoredEvent(received, received, 0, b"", (), *about, "", "", "", holders), None

        is_dated = assess.is_date(fields.get("time")) and assess.is_date(fields.get("end"), or_absent=True)
        event, source, depot = assess.parse_event(fields, site)
        assess.check_clock(event, received)
        meter = None
        if kind == assess.READING:
            meter, event = assess.since(event, previous, site)
        starts, name = event.time, event.source
        ends = event.end or starts
        flags = BOOKKEEPING if is_dated else 0
        if event.estimated is not None:
            flags |= _ESTIMATED | BOOKKEEPING
        result = assess.calculate(event, source, depot)
        is_long, halves = ends - starts > DAY, result.timing is _ENDS and not is_dated
        if is_long and not halves:
            flags |= BOOKKEEPING | SPANNING
        vehicle = fields.get("vehicle") or ""
        stored = StoredEvent(
            starts,
            ends,
            1 if halves else 0,
            self._maker.cells(result, depot, name, event.device, flags),
            (),
            site.id,
            event.device,
            event.id,
            event.revision,
            self.version,
            received,
            raw,
            event.type,
            name,
            result.group,
            vehicle and (depot.registered(vehicle, starts) or vehicle),
            holders,
            (),
            None if is_long else event.repeat_s,
        )
        if meter is not None:
            stored.meter, stored.previous = meter, previous
        if flags & SPANNING or name in depot.sharers:
            self._add_shares(stored, assess.shares(event, source, depot, result, site), flags)
        return stored, _verdict_record(stored, event, result.verdict) if result.verdict else None

    def again(self, event: StoredEvent) -> Entry:
        """A stored event as it would be calculated now, beside the same neighbours."""
        fields = decode(event.raw) | {"id": event.id}
        fresh, verdict = self.entry(fields, event.raw, event.received, event.holders, event.previous)
        return cut_to(fresh, event.share), verdict

    def _add_shares(self, stored: StoredEvent, shares: list[assess.Share], flags: int) -> None:
        """For an event that emits at several sources, or otherwise in each month."""
        whole: defaultdict[tuple[float, float], bytes] = defaultdict(bytes)
        for each in shares:
            whole[each.starts, each.ends] += self._maker.cells(
                each.result, each.depot, each.source, stored.device, flags
            )
        stored.sharers = tuple(sorted({each.source for each in shares} - {stored.source}))
        if len(set(whole.values())) == 1:
            stored.cells = next(iter(whole.values()))
            return
        length = stored.ends - stored.starts
        stored.parts = tuple((s, e, _scaled(cells, (e - s) / length)) for (s, e), cells in whole.items())
        sums: defaultdict[int, float] = defaultdict(float)
        for series, amount in np.frombuffer(b"".join(part[2] for part in stored.parts), CELL).tolist():
            sums[series] += amount
        stored.cells = np.array(list(sums.items()), CELL).tobytes()


def cut_to(event: StoredEvent, share: float) -> StoredEvent:
    """The event, counting for this share of its whole."""
    if share == event.share:
        return event
    whole = event.cells if event.uncut is None else event.uncut
    if share == 1:
        return replace(event, cells=whole, share=1.0, uncut=None)
    return replace(event, cells=_scaled(whole, share) if share else b"", share=share, uncut=whole)


def _scaled(cells: bytes, share: float) -> bytes:
    scaled = np.frombuffer(cells, CELL).copy()
    scaled["amount"] *= share
    return scaled.tobytes()


def _verdict_record(stored: StoredEvent, event: Event, verdict: Verdict) -> Record:
    found = [{f.name: to_data(getattr(each, f.name)) for f in fields_of(each)} for each in verdict.findings]
    findings = json.dumps(found, ensure_ascii=False)
    due = None if verdict.due is None else float(verdict.due)
    about = verdict.kind, verdict.subject, event.time, verdict.status, due, findings
    return stored.site, stored.device, stored.id, stored.source, *about, stored.type
