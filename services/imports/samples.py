"""A recorder's samples as one `loco_duty` event for each vehicle and clock minute."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from math import ceil
from typing import Any

import msgspec
import numpy as np

from calculators.core.model import Invalid
from calculators.core.source import VehicleSource
from calculators.traction.events import LocoDuty
from factors.names import by_look
from factors.traction import MODES
from services.imports.batches import Batch
from services.imports.target import Target
from services.imports.values import OFF
from services.pipeline.assess import instant, parse_event
from services.readers.errors import unreadable
from services.site.mapping_checks import SAMPLED
from services.site.site import Site

_STATES = (*MODES, OFF)


@dataclass
class _Track:
    """One engine's samples, packed: a month of them is millions."""

    fields: dict[str, Any]
    times: "array[float]" = field(default_factory=lambda: array("d"))
    states: "array[int]" = field(default_factory=lambda: array("b"))
    lines: "array[int]" = field(default_factory=lambda: array("q"))


@dataclass
class _Minute:
    start: int
    line: int
    seconds: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    new_rows: int = 0
    changed: bool = False


class Recorder:
    """An event's revision is the seconds that it covers, so the fullest download of a minute wins."""

    def __init__(self, target: Target, done: int) -> None:
        assert target.site and target.mapping.samples
        self._site: Site = target.site
        self._longest, self._done = target.mapping.samples.max_gap_s, done
        self._tracks: dict[tuple[str, ...], _Track] = {}
        self._states: dict[tuple[Any, ...], int] = {}

    def add(self, fields: dict[str, Any], line: int) -> None:
        """Raises Invalid for a sample that gives no mode."""
        try:
            moment = instant(fields.pop("time"), self._site.timezone)
            key = (self._site.at(moment).since, *fields.items())
            if key not in self._states:
                self._states[key] = self._state(fields, moment)
        except Invalid as error:
            # The row is kept as text, which `recalculate` cannot count.
            raise unreadable(str(error)) from None
        engine = tuple(by_look(str(fields.get(name, ""))) for name in ("vehicle", "section", "device"))
        if (track := self._tracks.get(engine)) is None:
            track = self._tracks[engine] = _Track({k: v for k, v in fields.items() if k not in SAMPLED})
        track.times.append(moment)
        track.states.append(self._states[key])
        track.lines.append(line)

    def _state(self, fields: dict[str, Any], moment: float) -> int:
        if "vehicle" not in fields:
            raise unreadable("vehicle: is empty")
        if any(fields.get(name) == OFF for name in SAMPLED):
            return _STATES.index(OFF)
        event, source, depot = parse_event(
            {**fields, "id": "-", "time": moment, "end": moment + 1}, self._site
        )
        assert isinstance(event, LocoDuty) and isinstance(source, VehicleSource)
        notches = None
        if event.notch is not None:
            notches = getattr(depot.group(source.group_of(event, depot)[0]), "notches", None)
        if not (modes := event.by_mode(notches)):
            raise unreadable("the sample has no notch, mode or load")
        return _STATES.index(next(iter(modes)))

    def batches(self, place: Callable[[int], str]) -> Iterator[Batch]:
        """Grouped by how many rows an event stands for, so that each row is counted as its event is."""
        batches: dict[int, Batch] = {}
        unused = 0
        for (vehicle, section, _), track in self._tracks.items():
            for minute in self._minutes(track):
                if not minute.seconds or not (minute.changed or minute.new_rows):
                    unused += minute.new_rows
                    continue
                batch = batches.setdefault(minute.new_rows, Batch(place, minute.new_rows))
                batch.add(_event(f"{vehicle}/{section}" if section else vehicle, track, minute), minute.line)
                if batch.is_full:
                    yield batches.pop(minute.new_rows)
        yield from batches.values()
        yield Batch(place, skipped=unused)

    def _minutes(self, track: _Track) -> Iterator[_Minute]:
        order = np.lexsort((track.states, track.times))
        minute, before = None, None
        for index in map(int, order):
            moment, line = track.times[index], track.lines[index]
            if minute and before is not None and moment - track.times[before] <= self._longest:
                start, state = track.times[before], _STATES[track.states[before]]
                while start < moment:
                    if start >= minute.start + 60:
                        yield minute
                        minute = _Minute(minute.start + 60, track.lines[before])
                    stop = min(moment, minute.start + 60)
                    minute.seconds[state] += stop - start
                    minute.changed |= max(line, track.lines[before]) > self._done
                    start = stop
            if minute is None or moment >= minute.start + 60:
                yield from [minute] if minute else []
                minute = _Minute(int(moment // 60 * 60), line)
            minute.new_rows += line > self._done
            before = index
        yield from [minute] if minute else []


def _event(engine: str, track: _Track, minute: _Minute) -> bytes:
    start, end = (datetime.fromtimestamp(each, UTC) for each in (minute.start, minute.start + 60))
    running = {mode: round(minute.seconds[mode], 4) for mode in MODES if mode in minute.seconds}
    event = {
        **track.fields,
        "id": f"{engine} {start:%Y-%m-%dT%H:%MZ}",
        "revision": ceil(round(sum(minute.seconds.values()), 3)),
        "time": start,
        "end": end,
        "mode_seconds": running or {"idle": 0},
    }
    return msgspec.json.encode(event, order="sorted")
