"""Which deliveries count.

An event or a reject counts while one of its holders does. An import holds what it delivered until it is
undone, or a later import of the same mapping that covers the event replaces it. That is a function of the
imports' records, so any undo leaves what there would have been without that import.
"""

from contextlib import suppress
from typing import Any, Protocol
from zoneinfo import ZoneInfo

from calculators.core.model import Invalid
from services.ledger import imports
from services.ledger.database import Database
from services.ledger.imports import FORMAT_1, LIVE, Holders, ImportRecord
from services.ledger.rejects import StoredReject
from services.ledger.sites import stored_sites
from services.pipeline.delivery import key_in, time_in
from services.readers.messages import decode
from services.site.row_ids import vehicle_key

_FILES = ("file", "watch")


class Held(Protocol):
    """A stored event, one set aside, or a reject."""

    site: str
    raw: bytes


def merged(*holders: Holders) -> Holders:
    return tuple(dict.fromkeys(each for some in holders for each in some))


class Claims:
    """For one transaction. `current` is the import that is delivering, and None a live feed."""

    def __init__(self, db: Database, current: ImportRecord | None = None, explicit: bool = False) -> None:
        self._db, self._current, self._explicit = db, current, explicit
        self.holder = current.number if current else LIVE
        self.is_replacing = bool(current and current.cover)
        self.has_admitted = False
        """Whether the import has become a holder of anything that was there before."""
        self._records = {current.number: current} if current else {}
        self._replacing: dict[str, list[ImportRecord]] = {}
        self._zones: dict[str, ZoneInfo] = {}

    def admit(self, earlier: Holders, held: Held | None) -> Holders:
        """The holders of something once it has been delivered again now."""
        if not earlier or held is None:
            return (self.holder,)
        if self.holder in earlier:
            return earlier
        if self._current is None:
            if min(earlier) < FORMAT_1:
                return earlier
            bars = [] if self.active(earlier, held) else self._bars(earlier, held)
            return (*earlier, -1 - max(bars) if bars else LIVE)
        if not self._explicit:
            files = {self._record(each).file for each in earlier if each > 0}
            if self._current.file in files or not self.active(earlier, held):
                return earlier
        self.has_admitted = True
        return (*earlier, self.holder)

    def active(self, holders: Holders, held: Held) -> list[int]:
        """Those whose deliveries count."""
        return [each for each in holders if self._counts(each, holders, held)]

    def hides(self, reject: StoredReject) -> bool:
        active = self.active(reject.holders, reject)
        if reject.dismissed is None:
            return not active
        return not any(each > reject.dismissed and self._record(each).kind != "watch" for each in active)

    def _counts(self, holder: int, holders: Holders, held: Held) -> bool:
        if holder < FORMAT_1:
            return not any(number <= -1 - holder for number in self._bars(holders, held))
        if holder > 0 and self._record(holder).state == "undone":
            return False
        return holder == LIVE or not self._bars((holder,), held)

    def _bars(self, holders: Holders, held: Held) -> list[int]:
        """The imports that replace what any of these delivered."""
        found = []
        for holder in holders:
            earlier = self._record(holder) if holder > 0 else None
            if holder == FORMAT_1 or (earlier and earlier.state != "undone"):
                site = held.site if earlier is None or held.site in earlier.sites else earlier.site
                found += [
                    later.number
                    for later in self._replacing_at(site or "")
                    if _follows(later, earlier) and self._covers(later, earlier, held)
                ]
        return found

    def _covers(self, later: ImportRecord, earlier: ImportRecord | None, held: Held) -> bool:
        cover, fields = later.cover, _fields(held.raw)
        assert cover and later.site
        if cover.ids is not None and key_in(fields, "id") not in cover.ids:
            return False
        source, vehicle = key_in(fields, "source"), key_in(fields, "vehicle")
        # A waybill's return after midnight belongs to the file that holds the waybill's day.
        row_day = meta.get("row_day") if isinstance(meta := fields.get("meta"), dict) else None
        time = time_in({"time": row_day} if row_day else fields, self._zone(later.site))
        is_sender = (source, key_in(fields, "device")) in cover.senders
        is_vehicle = cover.vehicles is None or vehicle_key(vehicle) in cover.vehicles
        if earlier is None and cover.types is not None and "type" in fields:
            # Its mapping is not known, and another may have brought the source's other events.
            is_sender &= key_in(fields, "type") in cover.types
        if not isinstance(held, StoredReject):
            return time is not None and cover.low <= time < cover.high and is_sender and is_vehicle
        # What a bad row does not say, or says wrongly, is judged by the file that it came in.
        is_same_file = earlier.file == later.file if earlier else (held.place or "").startswith(later.file)
        if time is not None and held.code != "broken_clock":
            is_then = cover.low <= time < cover.high
        elif earlier is None or earlier.first is None or earlier.last is None:
            is_then = is_same_file
        else:
            overlaps = earlier.first < cover.high and earlier.last >= cover.low
            is_then = overlaps and (is_same_file or cover.low <= earlier.first <= earlier.last < cover.high)
        is_unsourced = (not source or held.code == "unknown_source") and (earlier is not None or is_same_file)
        is_unnamed = is_same_file and (not vehicle or held.code == "unknown_vehicle")
        return is_then and (is_sender or is_unsourced) and (is_vehicle or is_unnamed)

    def _record(self, number: int) -> ImportRecord:
        if number not in self._records:
            self._records[number] = imports.import_record(self._db, number)
        return self._records[number]

    def _replacing_at(self, site: str) -> list[ImportRecord]:
        if site not in self._replacing:
            own = (
                [self._current]
                if self._current and self._current.cover and self._current.site == site
                else []
            )
            self._replacing[site] = [*imports.replacing(self._db, site), *own]
        return self._replacing[site]

    def _zone(self, site: str) -> ZoneInfo:
        if site not in self._zones:
            self._zones[site] = stored_sites(self._db, site)[0].timezone
        return self._zones[site]


def _follows(later: ImportRecord, earlier: ImportRecord | None) -> bool:
    """Whether one import may replace another's rows. None stands for the tables of format 1."""
    if earlier is None:
        return later.kind in _FILES
    is_alike = earlier.kind == later.kind or (earlier.kind in _FILES and later.kind in _FILES)
    return is_alike and earlier.number < later.number and earlier.mapping == later.mapping


def _fields(raw: bytes) -> dict[str, Any]:
    with suppress(Invalid):
        return decode(raw)
    return {}
