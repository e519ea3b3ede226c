"""What the ledger already holds for a file's hours, and which of it may be the same events in other words."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from math import ceil
from typing import Any

from calculators.core.model import Invalid
from phrases import Message, msg, msgn
from services.imports.batches import Batch
from services.imports.extent import DAY_S, Extent, Track, unix_time, wall_time
from services.ledger.database import Database
from services.ledger.events import StoredEvent, events_between
from services.ledger.identities import aliases
from services.ledger.imports import FORMAT_1, import_records
from services.readers.messages import decode
from services.site import row_ids
from services.site.site import Site

_MINUTE_S = 60


@dataclass
class Overlap:
    """Earlier events, in a file's own hours, that the file lacks."""

    number: int | None
    """Their import. None for a live feed, and for rows read before imports were recorded."""
    file: str | None
    mapping: str | None
    events: int
    replaceable: bool
    """Whether a replace by this file would withdraw them."""

    @property
    def note(self) -> Message:
        if self.number is not None:
            whose = msg("import {number} ({file})", number=self.number, file=self.file)
        else:
            whose = msg("an earlier import") if self.replaceable else msg("a live feed")
        if self.replaceable:
            advice = msg("If this file supersedes it, import it with --replace, or both will count.")
        elif self.number is not None:
            advice = msg(
                "It has another mapping, so --replace leaves it; if this file supersedes it, "
                "run `depotair imports --undo {number}`.",
                number=self.number,
            )
        else:
            advice = msg("If these are the same events, undo this import, or both will count.")
        return msgn(
            "This file overlaps {whose}, which gave {count:,} event in the same hours that the file lacks. "
            "{advice}",
            "This file overlaps {whose}, which gave {count:,} events in the same hours that the file lacks. "
            "{advice}",
            self.events,
            whose=whose,
            advice=advice,
        )


def shared_minutes(db: Database, site: Site, extent: Extent) -> int:
    """How many of a recorder's minutes lose seconds to a part that format 1 stored as the whole minute.

    Such a part says how many seconds it holds, as its revision, but not which.
    """
    low, high = (unix_time(each, site.timezone) for each in (extent.first, extent.last))
    former: dict[str, int] = {}
    seconds: defaultdict[str, float] = defaultdict(float)
    for page in events_between(db, site.id, low - _MINUTE_S, high + _MINUTE_S):
        for event in page:
            if event.type != "loco_duty" or event.revision >= _MINUTE_S:
                continue
            if event.repeat_s is None:
                former[event.id] = event.revision
            elif event.repeat_s == 0:
                seconds[event.id.rpartition(" ")[0]] += event.ends - event.starts
    return sum(name in seconds and ceil(round(seconds[name], 3)) != held for name, held in former.items())


class Earlier:
    """For a table whose rows have made ids."""

    def __init__(self, db: Database, site: Site, extent: Extent, mapping: str, merges: bool = False) -> None:
        """If the mapping `merges` a camera's repeats, the same rows read without that are other events."""
        self._zone, self._extent, self._mapping = site.timezone, extent, mapping
        self._records = {record.number: record for record in import_records(db, site.id)}
        self._low, self._high = (unix_time(each, self._zone) for each in (extent.first, extent.last + 1))
        self._vehicles, self._is_card = extent.vehicles, extent.is_card
        self._lacking = Counter[int]()
        """By the holder that a person knows them under."""
        self._former: defaultdict[tuple[int, Track], list[StoredEvent]] = defaultdict(list)
        self._aliases: dict[str, str] | None = None
        self._is_misread = False
        held: set[str] = set()
        for event in (each for page in self._alike(db, site.id) for each in page):
            if (is_former := row_ids.is_format_1(event.id)) and self._aliases is None:
                self._aliases = aliases(db, site.id, extent.ids())
                held = set(self._aliases.values())
            if merges and event.repeat_s is None and (event.id in held or extent.holds(event.id)):
                self._lack(event, 1)
                self._is_misread = True
            elif event.id not in held and not extent.holds(event.id):
                self._lack(event, 1)
                if is_former:
                    self._former[self._key(event)].append(event)

    def _alike(self, db: Database, site: str) -> Iterator[list[StoredEvent]]:
        kinds = {(each.source, each.device, each.type) for each in self._extent.tracks if each.site == site}
        for page in events_between(db, site, self._low - DAY_S, self._high + _MINUTE_S):
            yield [
                event for event in page if (event.source, event.device, event.type) in kinds and event.share
            ]

    def _key(self, event: StoredEvent) -> tuple[int, Track]:
        start = wall_time(event.starts, self._zone)
        return start, Track(event.site, event.source, event.device, event.type, "")

    def _lack(self, event: StoredEvent, count: int) -> None:
        is_own = row_ids.vehicle_key(event.vehicle) in self._vehicles
        # Excel drops the seconds of a time, and a day's or a month's row stands for all its hours.
        margin = _MINUTE_S if is_own else 0
        ends = event.starts + DAY_S if is_own and not self._key(event)[0] % DAY_S else event.starts
        within = event.starts < self._high + margin and (
            event.starts >= self._low - margin or max(ends, event.ends) > self._low
        )
        if within and (is_own or not self._is_card):
            known = [
                each
                for each in event.holders
                if each in self._records and self._records[each].state != "undone"
            ]
            holder = known[-1] if known else FORMAT_1 if FORMAT_1 in event.holders else 0
            if holder <= 0 or self._records[holder].kind != "estimated":
                self._lacking[holder] += count

    def recognise(self, batch: Batch) -> None:
        """A row of a format-1 ledger may now be read with more fields, or on its right day."""
        for index, raw in enumerate(batch.raws if self._former else ()):
            with suppress(Invalid, KeyError, ValueError):
                if (fields := decode(raw))["id"] not in (self._aliases or ()) and (
                    event := self._former_of(fields)
                ):
                    batch.raws[index] = event.raw
                    self._lack(event, -1)
                    # One on the wrong day is still told of, since only a replace can move it.
                    self._lacking[FORMAT_1] += "row_day" in (fields.get("meta") or ())

    def _former_of(self, fields: dict[str, Any]) -> StoredEvent | None:
        start = row_ids.wall_seconds(datetime.fromisoformat(fields["time"]), self._zone)
        rolled_over = f"{fields['id'].rpartition('-')[0]}-" in self._extent.rolled_over
        candidates = self._former.get(
            (start - DAY_S * rolled_over, Track.of(fields)._replace(vehicle="")), []
        )
        said = row_ids.said(fields)
        for index, event in enumerate(candidates):
            if all(said.get(name) == value for name, value in row_ids.said(decode(event.raw)).items()):
                return candidates.pop(index)
        return None

    def overlaps(self, brings_more: bool) -> list[Overlap]:
        """A file that adds nothing doubles nothing, but an older reading of it may have."""
        found = []
        for holder, events in (+self._lacking).most_common(5):
            if not (brings_more or self._is_misread or holder == FORMAT_1):
                continue
            if record := self._records.get(holder):
                alike = record.mapping == self._mapping and record.kind in ("file", "watch")
                found.append(Overlap(holder, record.file, record.mapping or None, events, alike))
            else:
                found.append(Overlap(None, None, None, events, holder == FORMAT_1))
        return found
